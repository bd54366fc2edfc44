"""The field of each level at the user's own points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from comparisons.commands.estimate.levels import Level, is_one_cell_thick
from meshes.results.interpolation.in_cells import interpolate_in_cells
from problems.arrays import Array, Points
from problems.errors import InputError

# A point on a curved surface lies outside the mesh's chords, by less than this share of a cell.
_SLACK_IN_CELLS = 0.25


def probe_values(levels: Sequence[Level], points: Points) -> dict[str, Array]:
    """Return the values on the levels, by the name of each probe. The points are in metres."""
    finest = levels[-1]
    axes = finest.result.axes
    if finest.axisymmetric and "r" in points and "x" in axes:
        points = {"x": points["r"], **({"y": points["z"]} if "z" in points else {})}
    points = {**_middle_planes(finest), **points}
    if missing := [axis for axis in axes if axis not in points]:
        raise InputError(f"the probes need the columns {', '.join(axes)}, and lack {missing[0]}")
    x = np.array(np.broadcast_arrays(*(points[axis] for axis in axes)), dtype=float)
    places = [", ".join(f"{a}={c:.6g}" for a, c in zip(axes, row, strict=True)) for row in x.T]
    if (outside := _are_outside(finest, x)).any():
        raise InputError(
            f"the probe at {places[outside.argmax()]} is outside the body of "
            f"{finest.result.name}. Give its coordinates in metres"
        )
    values = np.array([level.values_at(x) for level in levels]).T
    return {f"probe {n + 1} ({place})": values[n] for n, place in enumerate(places)}


def _middle_planes(level: Level) -> Points:
    """Return the middle of each axis along which the model is one cell thick."""
    result = level.result
    if not result.blocks:
        return {}
    is_thin = is_one_cell_thick(result)
    is_thin[-1] |= level.axisymmetric and len(result.axes) == 3  # a sector tapers to its axis
    middles = (result.x.min(axis=1) + result.x.max(axis=1)).round(12) / 2
    return {result.axes[axis]: middles[[axis]] for axis in np.flatnonzero(is_thin)}


def _are_outside(level: Level, x: Array) -> Array:
    result = level.result
    if result.blocks:
        mesh = replace(result, values=np.zeros(result.x.shape[1]))
        return ~(interpolate_in_cells(mesh, x)[1] <= _SLACK_IN_CELLS)
    # With no cells to search, a probe may be about as far from a point as its neighbours are.
    spans = np.ptp(result.x, axis=1, keepdims=True)
    tree = cKDTree((result.x / spans).T)
    distances, nearest = tree.query((x / spans).T)
    neighbours = min(3 ** len(x), tree.n)
    gaps = tree.query(tree.data[nearest], [neighbours])[0][:, 0]
    return np.asarray(distances > gaps)
