"""What a file holds, in one form for all formats, before anything is chosen or checked."""

from collections.abc import Callable, Iterable, Mapping, Sequence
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
class Faces:
    """The faces of polyhedra, one after another."""

    cells: Array  # the row of the cell that each face bounds
    sizes: Array  # how many corners each face has
    corners: Array  # their places in that cell's row of nodes


@dataclass(frozen=True)
class Cells:
    """Cells of one type and one number of nodes, and the fields that have a value for each."""

    name: str  # as meshio names the shapes
    nodes: Array  # (cell, node)
    fields: Mapping[str, Array] = field(default_factory=dict)
    faces: Faces | None = None


@dataclass(frozen=True)
class Snapshot:
    """One time step. A table of points has no cells. A field is masked where it has no value."""

    coordinates: Points
    fields: Mapping[str, Array]  # with a value for each point
    cells: Sequence[Cells] | None = None
    # The coordinates whose unit the file stated. They are SI by now.
    converted: frozenset[str] = frozenset()
    steady: bool = False  # whether the file says that this is a steady state
    runs: int = 1  # of a table's rows, between empty lines, comments or headers

    @property
    def size(self) -> int:
        """The number of points."""
        return len(next(iter(self.coordinates.values())))


@dataclass(frozen=True)
class StoredSteps:
    """What every reader returns: the times in a file, and a function that loads the nth step.

    A file that states no time has one step, numbered 0.
    """

    times: Sequence[float]
    load: Callable[[int], Snapshot]
    time_digits: int = 6  # the fewest significant digits that the times may have been cut to
    unfinished: str = ""  # the evidence, if the solver stopped before the end of its run
    doubt: str = ""  # why the last step may not be the result, so that a time must be chosen
    is_table: bool = False

    @classmethod
    def single(cls, snapshot: Snapshot, time: float | None = None) -> "StoredSteps":
        return cls([] if time is None else [time], lambda _: snapshot)


def unless_lone_zero(times: list[float]) -> list[float]:
    """Return the times of a format that demands one, in which a single 0 says nothing."""
    return [] if times == [0] else times


def along_axes(points: Any) -> Points:
    """Return the coordinates by name, from an array with a row for each point."""
    rows = np.asarray(points, dtype=float)
    if rows.ndim == 1:
        rows = rows[:, None]
    if rows.ndim != 2 or not 1 <= rows.shape[1] <= 3:
        raise InputError(f"the points have the shape {rows.shape}: give a row of x, y, z for each")
    return dict(zip(AXES, rows.T, strict=False))


def joined(pieces: Sequence[Snapshot]) -> Snapshot:
    """Join the pieces that a parallel solver wrote into one snapshot."""
    if len(pieces) > 1:
        pieces = _without_repeats([piece for piece in pieces if piece.size]) or pieces[:1]
    if len(pieces) == 1:
        return pieces[0]
    starts = np.cumsum([0, *(piece.size for piece in pieces)])
    cells = [
        replace(block, nodes=block.nodes.astype(np.int64) + start)
        for piece, start in zip(pieces, starts, strict=False)
        for block in piece.cells or ()
    ]
    require_size(sum(len(block.nodes) for block in cells), starts[-1])
    coordinates = concatenated([piece.coordinates for piece in pieces], np.diff(starts))
    fields = concatenated([piece.fields for piece in pieces], np.diff(starts))
    return replace(pieces[0], coordinates=coordinates, fields=fields, cells=cells)


def _without_repeats(snapshots: Sequence[Snapshot]) -> list[Snapshot]:
    """Merge the snapshots that have the same mesh, as for another field or after a restart."""
    kept: dict[tuple[int, ...], Snapshot] = {}
    for snapshot in snapshots:
        if old := kept.get(key := mesh_hash(snapshot)):
            blocks = zip(old.cells or (), snapshot.cells or (), strict=True)
            cells = [replace(new, fields={**before.fields, **new.fields}) for before, new in blocks]
            snapshot = replace(snapshot, fields={**old.fields, **snapshot.fields}, cells=cells)
        kept[key] = snapshot
    return list(kept.values())


def mesh_hash(snapshot: Snapshot) -> tuple[int, ...]:
    """Hash a mesh with its ghost marks, by which two pieces with the same cells may differ."""
    arrays = list(snapshot.coordinates.values())
    for block in snapshot.cells or ():
        arrays += [block.nodes, *(a for name, a in block.fields.items() if "Ghost" in name)]
    return tuple(hash(array.tobytes()) for array in arrays)


def concatenated(parts: Sequence[Mapping[str, Array]], sizes: Iterable[int]) -> dict[str, Array]:
    """Join the parts' arrays by name. An array is masked in the parts that lack it."""
    sized = list(zip(parts, sizes, strict=True))
    examples = {name: values for part in parts for name, values in part.items()}

    def whole(name: str, like: Array) -> Array:
        if all(name in part for part in parts):
            masked = any(np.ma.is_masked(part[name]) for part in parts)
            return (np.ma if masked else np).concatenate([part[name] for part in parts])
        return np.ma.concatenate(
            [
                part.get(name, np.ma.masked_all((n, *like.shape[1:]), like.dtype))
                for part, n in sized
            ]
        )

    return {name: whole(name, like) for name, like in examples.items()}


class Numbering:
    """The ids that a file gives its nodes or its cells, which may have gaps and any order."""

    def __init__(self, ids: Array, what: str) -> None:
        self._rows, self._what = np.argsort(ids, kind="stable"), what
        self._ids = ids[self._rows]
        if (repeated := self._ids[1:] == self._ids[:-1]).any():
            raise InputError(
                f"it lists the {what} {self._ids[repeated.argmax()]} twice. Write it again"
            )

    def rows(self, ids: Array) -> Array:
        """Return the row that each id has in the file's list."""
        places = np.searchsorted(self._ids, ids)
        if (unknown := self._ids.take(places, mode="clip") != ids).any():
            raise InputError(
                f"it refers to the {self._what} {ids[unknown][0]}, which it does not list. Save "
                "the mesh and the results together"
            )
        return np.asarray(self._rows[places])

    def field(self, runs: Sequence[tuple[Array, Array]]) -> Array:
        """Return a row of values for each id in the file's list, from runs of (ids, rows).

        Where two runs have the same id the later counts, and what none has is masked.
        """
        width = max((values.shape[1] for _, values in runs), default=1)
        require_size(points=len(self._ids) * width // 10)
        ordered = np.ma.masked_all((len(self._ids), width))
        for ids, values in runs:
            ordered[self.rows(ids), : values.shape[1]] = values
        return ordered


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
