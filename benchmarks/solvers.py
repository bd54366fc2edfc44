"""The score of each solver with each kind of cell: `python -m benchmarks.solvers [NAME…]`.

The FEniCSx example runs if FENICSX_PYTHON names a Python that has FEniCSx.
"""

import os
import shlex
import sys
import time
from pathlib import Path
from typing import Any

import heatproof
from fem.external.catalogue import SOLVERS

_EXAMPLE = Path(__file__).parents[1] / "examples" / "fenicsx_solver.py"
_VERDICTS = ("pass", "known", "inconclusive", "fail", "skipped")


def main(names: list[str]) -> None:
    """Print the rows of the table in docs/measurements.md, and then each failure."""
    runs: dict[str, dict[str, Any]] = {name: {"solver": name} for name in SOLVERS}
    if python := os.environ.get("FENICSX_PYTHON"):
        runs["fenicsx"] = {"command": shlex.join([python, str(_EXAMPLE)]), "can": "all"}
    failures = []
    for name in names or runs:
        version = SOLVERS[name].version() if name in SOLVERS else ""
        for cells in ("quad", "simplex"):
            start = time.perf_counter()
            table = heatproof.verify(**runs[name], cells=cells).table
            seconds = time.perf_counter() - start
            counts = " | ".join(str((table["verdict"] == each).sum()) for each in _VERDICTS)
            print(f"| `{name}` | {version} | {cells} | {counts} | {seconds:.0f} s |", flush=True)
            for row in table[table["verdict"].isin(["fail", "inconclusive"])].itertuples():
                failures.append(f"{name}, {cells}, {row.test}: {row.verdict}. {row.reason}")
    print(*failures, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
