"""Parsed views (.pos), where each cell is a record such as ST(corners){values, step by step};."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meshes.results.formats.records import damaged, numbers_in
from meshes.results.snapshot import (
    Cells,
    Snapshot,
    StoredSteps,
    along_axes,
    joined,
    unless_lone_zero,
)
from problems.arrays import Array
from problems.errors import InputError

_SHAPES = {
    **{b"P": "vertex", b"L": "line", b"T": "triangle", b"Q": "quad", b"S": "tetra"},
    **{b"H": "hexahedron", b"I": "wedge", b"Y": "pyramid"},
}
_VIEW = re.compile(rb'\bView\s*"([^"]*)"\s*\{')
_SCALARS = re.compile(rb"\bS([PLTQSHIY])2?\s*\(([^(){}]*)\)\s*\{([^{}]*)\}")
_TIMES = re.compile(rb"\bTIME\s*\{([^{}]*)\}")


@dataclass(frozen=True)
class _View:
    name: str
    times: list[float]
    # For each shape and size: the points as (cell, node, axis), the values as (cell, step, node).
    blocks: list[tuple[str, Array, Array]]

    def at(self, time: float) -> Snapshot:
        step = len(self.times) - 1 - self.times[::-1].index(time)
        return joined(
            [
                Snapshot(
                    along_axes(x.reshape(-1, 3)),
                    {self.name: values[:, step].ravel()},
                    [Cells(name, np.arange(x.size // 3).reshape(len(x), -1))],
                )
                for name, x, values in self.blocks
            ]
        )


def read_views(path: Path) -> StoredSteps:
    """Return the steps of the scalar views in a file."""
    parts = _VIEW.split(re.sub(rb"//[^\n]*", b"", path.read_bytes()))[1:]
    views = [_view(name, text) for name, text in zip(parts[::2], parts[1::2], strict=True)]
    if not (views := [view for view in views if view.blocks]):
        raise InputError("it has no view of a scalar field. Write the temperature into it")
    times = sorted({time for view in views for time in view.times})

    def load(index: int) -> Snapshot:
        return joined([view.at(times[index]) for view in views if times[index] in view.times])

    return StoredSteps(unless_lone_zero(times), load)


def _view(name: bytes, text: bytes) -> _View:
    if not re.search(rb"(^|\};)\s*\};", text.replace(b"} ;", b"};")):
        raise damaged("a view has no end")
    if b"INTERPOLATION_SCHEME" in text:
        raise InputError("its view has shape functions of its own. Save it as .msh or .vtu")
    stated = _TIMES.search(text)
    times = _numbers([stated[1]])[0].tolist() if stated else [0.0]
    groups: dict[tuple[bytes, int], list[tuple[bytes, bytes]]] = {}
    for shape, points, values in _SCALARS.findall(text):
        groups.setdefault((shape, points.count(b",")), []).append((points, values))
    blocks = []
    for (shape, _), records in groups.items():
        x = _numbers([points for points, _ in records]).reshape(len(records), -1, 3)
        values = _numbers([values for _, values in records])
        if values.shape[1] != len(times) * x.shape[1]:
            raise InputError(
                f"it gives {len(times)} time(s), but {values.shape[1] / x.shape[1]:g} values at "
                "each node. Save one step, or save the view as .msh, which keeps the times"
            )
        blocks.append((_SHAPES[shape], x, values.reshape(len(x), len(times), -1)))
    return _View(name.decode(errors="replace"), times, blocks)


def _numbers(lists: list[bytes]) -> Array:
    """Return a row for each list of numbers with commas between them."""
    return numbers_in(b" ".join(lists).replace(b",", b" ")).reshape(len(lists), -1)
