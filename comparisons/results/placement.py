"""Matching a result's coordinates to the case's, and checking that it lies in the body."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.batches import in_batches
from comparisons.accuracy.frames import Frame, aligned, thickened
from comparisons.results.options import Reading
from comparisons.results.truth import Truth
from meshes.results.integration import spanned_axes, volumes_and_centroids
from meshes.results.result import Result
from meshes.results.sectors import straightened
from meshes.results.snapshot import AXES
from problems.arrays import Array
from problems.errors import InputError

# Straight edges can stick out of a curved body. A point may lie outside by these fractions of its
# cell's size and of the body's size together.
_SLACK_IN_CELLS = 0.25
_SLACK_IN_BODIES = 0.02
_POINTS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Placed:
    source: Result  # as it was read
    result: Result  # in metres, with the axes that the frame has
    frame: Frame

    @cached_property
    def volumes_and_centroids(self) -> tuple[Array, Array]:
        """The cells' volumes and centroids. A table's points count as cells of unit volume."""
        if not self.result.blocks:
            return np.ones(len(self.result.values)), self.result.x
        return volumes_and_centroids(self.result)

    @property
    def sites(self) -> Array:
        """Where the values are: the points, or the centroids of the cells."""
        return self.volumes_and_centroids[1] if self.result.centred else self.result.x


def place(source: Result, truth: Truth, reading: Reading) -> Placed:
    if reading.axisymmetric and (sector := straightened(source)):
        for frame in truth.frames:
            if frame.geometry == "axisymmetric" and 2 in frame.dimensions:
                return Placed(source, sector.in_metres(reading.metres_per_unit), thickened(frame))
    if source.axes in (("r",), ("z", "r")) and set(truth.coordinates) <= {"x", "y"}:
        # These cases call the radius x and the axis y, where a table may call them r and z.
        reading = reading.changed(axisymmetric=reading.axisymmetric or "z" in source.axes)
        source = _renamed(source, {"r": "x", "z": "y"})
    columns = dict(zip(source.axes, source.in_metres(reading.metres_per_unit).x, strict=True))
    if _has_own_coordinates(source, truth):
        axes = truth.coordinates
        frame = aligned(axes, "plane", (len(axes),), f"Points in {', '.join(axes)}")
    else:
        if not any(axis in columns for axis in AXES) or ("r" in columns and "x" not in columns):
            wanted = f"{', '.join(truth.coordinates)}, or " * (not _is_cartesian(truth))
            raise InputError(
                f"{source.name}: the points need the columns {wanted}x, y, z, and have "
                f"{', '.join(source.axes)}"
            )
        zero = np.zeros(source.x.shape[1])
        columns = {axis: columns.get(axis, zero) for axis in AXES}
        frame, dimension = _frame(source, np.array(list(columns.values())), truth, reading)
        axes = AXES[:dimension]
    x = np.array([columns[name] for name in axes])
    return Placed(source, replace(source, axes=axes, x=x), frame)


def farthest_outside(placed: Placed, truth: Truth) -> tuple[float, Array] | None:
    """Return the distance and position of the point farthest outside, if it is too far out."""
    x = placed.result.x
    distances = in_parts(lambda part: np.linalg.norm(truth.beyond(placed.frame, part), axis=0), x)
    farthest = int(distances.argmax())
    if distances[farthest] == 0:
        return None
    cell = 0.0
    for block in placed.result.blocks:
        around = block.nodes[(block.nodes == farthest).any(axis=1)]
        cell = max(cell, np.linalg.norm(np.ptp(x[:, around], axis=2), axis=0).max(initial=0))
    round_off = 1e-6 * np.abs(x).max()
    if distances[farthest] <= _SLACK_IN_CELLS * cell + _SLACK_IN_BODIES * truth.size + round_off:
        return None
    return float(distances[farthest]), x[:, farthest]


def in_parts(function: Callable[[Array], Array], x: Array) -> Array:
    """Evaluate a function of positions a part at a time, so that it needs little memory."""
    return in_batches(lambda *part: function(np.array(part)), *x, size=_POINTS_AT_ONCE)


def _renamed(table: Result, names: dict[str, str]) -> Result:
    converted = frozenset(names.get(axis, axis) for axis in table.converted)
    return replace(table, axes=tuple(names[axis] for axis in table.axes), converted=converted)


def _is_cartesian(truth: Truth) -> bool:
    return set(truth.coordinates) <= set(AXES)


def _has_own_coordinates(source: Result, truth: Truth) -> bool:
    """Return whether this is a table in the case's coordinates, such as r and z."""
    if source.blocks or not truth.size or not set(truth.coordinates) <= set(source.axes):
        return False
    return not _is_cartesian(truth) or len(source.axes) == len(truth.coordinates)


def _frame(source: Result, x: Array, truth: Truth, reading: Reading) -> tuple[Frame, int]:
    """Choose the frame and its dimension. Files pad points with zeros, or lift a plane along z."""
    tiny = 1e-7 * np.ptp(x, axis=1).max()
    nonzero = _axes_up_to_last(np.abs(x).max(axis=1) > tiny)
    if source.blocks:
        varying = 1 + max(spanned_axes(source))
        dimensions = list(range(max(nonzero, varying), varying - 1, -1))
    else:
        varying = _axes_up_to_last(np.ptp(x, axis=1) > tiny)
        given = 1 + max(AXES.index(axis) for axis in source.axes if axis in AXES)
        dimensions = [*range(given, varying - 1, -1)]

    fitting = [(frame, n) for n in dimensions for frame in truth.frames if n in frame.dimensions]
    axisymmetric = [pair for pair in fitting if pair[0].geometry == "axisymmetric"]
    plane = [pair for pair in fitting if pair[0].geometry == "plane"]
    chosen = axisymmetric if reading.axisymmetric else plane or fitting
    if not chosen:
        kind = "an axisymmetric" if reading.axisymmetric else "a"
        ways = "; ".join(frame.description for frame in truth.frames)
        raise InputError(
            f"{source.name}: {truth.name} has no place for {kind} model in "
            f"{', '.join(AXES[:varying])}. "
            + (f"It can lie in these ways: {ways}" if ways else "Give a table in its coordinates")
        )
    return chosen[0]


def _axes_up_to_last(marked: Array) -> int:
    """Return the number of axes up to the last one that is marked, and at least 1."""
    return 1 + int(np.flatnonzero(marked).max(initial=0))
