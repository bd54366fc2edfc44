"""What ten times the points, cells or unknowns cost in time and in memory."""

import json
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import meshio
import numpy as np
import pandas as pd

from analytic.spiral.rational import rational
from benchmarks.memory import Cost, Task, cost_of
from benchmarks.rows import Row
from benchmarks.samples import in_spiral
from fem.cases.spiral import in_the_plane
from heatproof._cli.app import app
from meshes.structured import rectangle
from problems.cases.spiral import Spiral

# The first size of each only loads the modules.
_POINTS = (100, 100_000, 1_000_000)
_CELLS = (100, 100_000, 1_000_000)
_LEVELS = (1, 4, 6)


def rows() -> Iterator[Row]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        small, large = _costs(*(partial(_evaluate, _table(folder, count)) for count in _POINTS))
        yield from _growth("eval", "points", small, large)

        small, large = _costs(*(partial(_check, *_result(folder, count)) for count in _CELLS))
        yield from _growth("check", "cells", small, large)
        summary = f"{large.peak / 1e9:.2f} GB of 2 GB for {large.answer:,} cells"
        yield Row("check-peak-memory", large.peak / 2e9, 1, summary, {"bytes": large.peak})

    yield from _growth("solve", "unknowns", *_costs(*(partial(_solve, each) for each in _LEVELS)))


def _costs(tiny: Task, small: Task, large: Task) -> tuple[Cost, Cost]:
    """Each task returns its size. Start-up would flatter the ratios, and is left out."""
    return cost_of(small, tiny, repeats=3), cost_of(large, tiny, repeats=2)


def _growth(name: str, unit: str, small: Cost, large: Cost) -> Iterator[Row]:
    """Mesh levels are not ten times apart, so a power law takes their ratios to ten times."""
    power = 1 / np.log10(large.answer / small.answer)
    sizes = {f"small_{unit}": small.answer, f"large_{unit}": large.answer}
    span = f"for {small.answer:,} and {large.answer:,} {unit}"
    yield Row(
        f"{name}-time-x10",
        (large.seconds / small.seconds) ** power,
        15,
        f"{small.seconds:.2f} s and {large.seconds:.2f} s {span}",
        sizes | {"small_seconds": small.seconds, "large_seconds": large.seconds},
    )
    yield Row(
        f"{name}-memory-x10",
        (large.growth / small.growth) ** power,
        12,
        f"{small.growth / 1e6:.0f} MB and {large.growth / 1e6:.0f} MB {span}",
        sizes | {"small_bytes": small.growth, "large_bytes": large.growth},
    )


def _table(folder: Path, count: int) -> Path:
    path = folder / f"{count}.csv"
    pd.DataFrame(in_spiral(count)).to_csv(path, index=False)
    return path


def _result(folder: Path, count: int) -> tuple[Path, int]:
    """Linear triangles with the right temperature at their nodes, and how many there are."""
    spiral, path = Spiral(), folder / f"{count}.vtu"
    fractions = np.linspace(0, 1, int(np.ceil(np.sqrt(count / 2))) + 1)
    grid = rectangle(fractions, fractions, ("inner", "outer", "start", "end"))
    points = spiral.place(*grid.p)
    r, phi = points["r"], points["phi"]
    nodes = np.column_stack([r * np.cos(phi), r * np.sin(phi), np.zeros_like(r)])
    temperature = rational(spiral, r, phi).temperature
    meshio.Mesh(nodes, [("triangle", grid.t.T)], {"T": temperature}).write(path)
    return path, grid.nelements


def _evaluate(table: Path) -> int:
    with _heatproof(table, "eval", "spiral", "--at", str(table), "--format", "csv").open() as file:
        return sum(1 for _ in file) - 1


def _check(result: Path, cells: int) -> int:
    printed = _heatproof(result, "check", "spiral", str(result), "--format", "json")
    (level,) = json.loads(printed.read_text(encoding="utf-8"))["levels"]
    if not 0 < level["l2"] < 1 / cells:  # h² or so
        raise ArithmeticError(f"check finds the error {level['l2']} on {cells} cells")
    return cells


def _solve(level: int) -> int:
    return len(in_the_plane(Spiral(), level, 2, graded=True).values)


def _heatproof(source: Path, *arguments: str) -> Path:
    """Run a command, and keep what it prints beside the file that it reads."""
    printed = source.with_suffix(".out")
    with printed.open("w", encoding="utf-8") as file, redirect_stdout(file):
        app(arguments, standalone_mode=False)
    return printed
