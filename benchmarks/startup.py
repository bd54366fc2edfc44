"""How soon the command line answers, against the import of NumPy."""

import shutil
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterator

from benchmarks.rows import Row

_REPEATS = 15


def rows() -> Iterator[Row]:
    script = shutil.which("heatproof", path=sysconfig.get_path("scripts"))
    program = [script] if script else [sys.executable, "-m", "heatproof"]
    commands = [sys.executable, "-c", "import numpy"], [*program, "--help"], [*program, "list"]
    turns = [list(map(_wait_for, commands)) for _ in range(_REPEATS)]
    numpy, *ours = map(min, zip(*turns, strict=True))
    for name, seconds in zip(("help", "list"), ours, strict=True):
        summary = f"{1e3 * seconds:.0f} ms against {1e3 * numpy:.0f} ms"
        details = {"seconds": seconds, "numpy_seconds": numpy}
        yield Row(f"startup-{name}", seconds / numpy, 3, summary, details)


def _wait_for(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start
