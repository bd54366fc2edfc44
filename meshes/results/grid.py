"""What a file holds, in one form for all formats, before anything is chosen or checked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from problems.arrays import Array, Points
from problems.errors import InputError

AXES = ("x", "y", "z")
MOST_CELLS = 20_000_000
MOST_POINTS = 50_000_000
MOST_GIGABYTES = 8


@dataclass(frozen=True)
class Cells:
    """Cells of one type, and the fields that have a value for each."""

    name: str
    nodes: Array  # (cell, node)
    fields: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Grid:
    """One time step. A table of points has no cells."""

    coordinates: Points
    fields: Mapping[str, Array]  # with a value for each point
    cells: Sequence[Cells] | None = None
    # The coordinates whose unit the file stated. They are SI by now.
    converted: frozenset[str] = frozenset()
    steady: bool = False  # whether the file says that this is a steady state


@dataclass(frozen=True)
class Steps:
    """`load` takes the index of a time. A file that states no time has one step, numbered 0."""

    times: Sequence[float]
    load: Callable[[int], Grid]
    time_digits: int = 6  # the fewest significant digits that the times may have been cut to

    @classmethod
    def single(cls, grid: Grid, time: float | None = None) -> "Steps":
        return cls([] if time is None else [time], lambda _: grid)


def along_axes(points: Any) -> Points:
    """The columns of an array with a row for each point."""
    rows = np.asarray(points, dtype=float)
    if rows.ndim == 1:
        rows = rows[:, None]
    if rows.ndim != 2 or not 1 <= rows.shape[1] <= 3:
        raise InputError(f"the points have the shape {rows.shape}: give a row of x, y, z for each")
    return dict(zip(AXES, rows.T, strict=False))


def joined(pieces: Sequence[Grid]) -> Grid:
    """The pieces that a parallel solver wrote, as one grid."""
    if len(pieces) > 1:
        pieces = _without_repeats([piece for piece in pieces if piece.cells]) or pieces[:1]
    if len(pieces) == 1:
        return pieces[0]
    starts = np.cumsum([0, *(len(piece.coordinates["x"]) for piece in pieces)])
    cells = [
        replace(block, nodes=block.nodes.astype(np.int64) + start)
        for piece, start in zip(pieces, starts, strict=False)
        for block in piece.cells or ()
    ]
    require_size(sum(len(block.nodes) for block in cells), starts[-1])
    coordinates = concatenated([piece.coordinates for piece in pieces])
    return Grid(coordinates, concatenated([piece.fields for piece in pieces]), cells)


def _without_repeats(grids: Sequence[Grid]) -> list[Grid]:
    """A mesh that one step holds twice, for another field or after a restart, counts once."""
    kept: dict[tuple[int, ...], Grid] = {}
    for grid in grids:
        if old := kept.get(key := _fingerprint(grid)):
            blocks = zip(old.cells or (), grid.cells or (), strict=True)
            cells = [replace(new, fields={**before.fields, **new.fields}) for before, new in blocks]
            grid = Grid(grid.coordinates, {**old.fields, **grid.fields}, cells)
        kept[key] = grid
    return list(kept.values())


def _fingerprint(grid: Grid) -> tuple[int, ...]:
    """Two pieces that have the same cells still differ, if other cells are their ghosts."""
    arrays = list(grid.coordinates.values())
    for block in grid.cells or ():
        arrays += [block.nodes, *(a for name, a in block.fields.items() if "vtkGhost" in name)]
    return tuple(hash(array.tobytes()) for array in arrays)


def concatenated(parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """The arrays that all the parts have, end to end."""
    shared = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in shared}


def require_size(cells: int = 0, points: int = 0) -> None:
    for count, most, what in ((cells, MOST_CELLS, "cells"), (points, MOST_POINTS, "points")):
        if count > most:
            raise InputError(
                f"it has {count:,} {what}, and the limit is {most:,}. Check a part of the body, "
                "or coarser meshes"
            )


def require_file(path: Path, named_in: Path | None = None) -> Path:
    subject = "it" if named_in is None else f"it needs the file {path}, which"
    if not path.is_file():
        state = "is not a file" if path.exists() else "does not exist"
        cure = "Check the path" if named_in is None else "Keep the two together"
        raise InputError(f"{subject} {state}. {cure}")
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{subject} is empty. Write it again")
    if size > MOST_GIGABYTES * 1e9:
        raise InputError(f"{subject} is larger than {MOST_GIGABYTES} GB. Export only one time step")
    return path
