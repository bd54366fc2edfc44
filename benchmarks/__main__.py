"""python -m benchmarks [NAME…]"""

import argparse
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from benchmarks.rows import Row, write_rows

_AGAINST_NGSOLVE = ("spiral", "laser", "body", "digits")
_NAMES = (
    *_AGAINST_NGSOLVE,
    "scaling",
    "formats",
    "points",
    "block",
    "wall",
    "startup",
    "verdicts",
    "estimate",
    "release",
)


def main() -> int:
    """A missed target is a result. Only a comparison of unlike answers makes the run fail."""
    parser = argparse.ArgumentParser("python -m benchmarks", description="Measure on one thread.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(_NAMES)}")
    parser.add_argument("--out", type=Path, default=Path("results"), metavar="DIR")
    arguments = parser.parse_args()
    names = arguments.names or _NAMES
    if unknown := [name for name in names if name not in _NAMES]:
        parser.error(f"there is no benchmark {unknown[0]}: choose from {', '.join(_NAMES)}")
    if set(names) & set(_AGAINST_NGSOLVE) and not find_spec("ngsolve"):
        parser.error("NGSolve is missing: pip install -e '.[bench]'")

    # These count only if they are set before NumPy is imported.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"

    rows: list[Row] = []
    print(Row.HEADING, flush=True)
    for name in dict.fromkeys(names):
        for row in import_module(f"benchmarks.{name}").rows():
            print(row, flush=True)
            rows.append(row)
    write_rows(rows, arguments.out)
    return int(any(row.fault for row in rows))


if __name__ == "__main__":
    sys.exit(main())
