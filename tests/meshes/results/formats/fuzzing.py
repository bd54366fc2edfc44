"""Reads damaged copies of files, under a cap on memory: python fuzzing.py ROUNDS SCRATCH FILE…

A FILE in an OpenFOAM case is given as CASE::NAME. It prints each copy that was not dealt with well.
"""

import random
import re
import resource
import shutil
import sys
import time
import warnings
from pathlib import Path

from meshes.results.reading import read_result
from problems.errors import InputError

HEADROOM = 500_000_000
SECONDS = 5
COUNTS = (b"0", b"-1", b"19999999", b"999999999", b"99999999999999999999")
BINARY_COUNTS = (b"\xff\xff\xff\x7f", b"\xff\xff\xff\xff", b"\x00\x00\x00\x01")


def damaged(whole, chance):
    place, other = chance.randrange(len(whole)), chance.randrange(len(whole))
    number = chance.choice(list(re.finditer(rb" *\b\d+\b", whole)))
    count = chance.choice(COUNTS).rjust(len(number[0]))
    return chance.choice(
        [
            whole[:place],
            whole[:place] + whole[other : other + 1] + whole[place + 1 :],
            whole[:place] + chance.choice(BINARY_COUNTS) + whole[place + 4 :],
            whole[: min(place, other)] + whole[max(place, other) :],
            whole[: number.start()] + count + whole[number.end() :],
        ]
    )


def fault_in_reading(path):
    start = time.process_time()
    try:
        read_result(path, "copy")
    except InputError as error:
        if "does not fit in memory" in str(error):
            return "it allocates what a count asks for"
    return "it is slow" if time.process_time() - start > SECONDS else None


def main(rounds, scratch, *names):
    warnings.simplefilter("ignore")
    copies = []
    for number, name in enumerate(names):
        source, _, member = name.partition("::")
        copy = Path(scratch, f"{number}-{Path(source).name}")
        (shutil.copytree if member else shutil.copyfile)(source, copy)
        read_result(copy, name)  # the whole file is sound, and its libraries get loaded
        copies.append((copy, copy / member))
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + HEADROOM, mapped + HEADROOM))
    for copy, file in copies:
        whole = file.read_bytes()
        for seed in range(int(rounds)):
            file.write_bytes(damaged(whole, random.Random(seed)))
            if fault := fault_in_reading(copy):
                print(f"{file.name}, seed {seed}: {fault}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
