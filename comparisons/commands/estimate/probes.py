"""The user's probes in a mesh, with their names and places."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from comparisons.cases.points import Probes
from comparisons.commands.estimate.levels import Level, is_one_cell_thick
from comparisons.commands.estimate.quantities import OF_THE_BODY
from meshes.point_tables import COORDINATES
from meshes.results.interpolation import SLACK_IN_CELLS, are_among, interpolate_in_cells
from problems.arrays import Array, Points
from problems.errors import InputError
from problems.units import conversion_factor


@dataclass(frozen=True)
class PlacedProbe:
    name: str
    place: str  # in the user's units, and empty if the name says it
    x: Array  # along the axes of the levels


def placed_in(finest: Level, probes: Probes) -> list[PlacedProbe]:
    """Return the probes with a name each. Raise if one is outside the body."""
    axes, points, units = finest.result.axes, probes.points, probes.units
    if finest.axisymmetric and "r" in points and "x" in axes:
        renamed = {"r": "x", "z": "y"}
        points = {new: points[old] for old, new in renamed.items() if old in points}
        units = {new: units[old] for old, new in renamed.items() if old in units}
    points = {**_middle_planes(finest), **points}
    if missing := [axis for axis in axes if axis not in points]:
        raise InputError(f"the probes need the columns {', '.join(axes)}, and lack {missing[0]}")
    x = np.array([np.broadcast_to(points[axis], len(probes.names)) for axis in axes])
    places = [_described(dict(zip(axes, row, strict=True)), units) for row in x.T]
    if (outside := _are_outside(finest, x)).any():
        raise InputError(
            f"the probe at {places[outside.argmax()]} is outside the body of "
            f"{finest.result.name}. Give its coordinates in metres, or their unit in the header"
        )

    # One name may stand for a probe at several times, but not for two rows at one time.
    rows = list(zip(probes.names, probes.points.get("t", np.zeros(len(places))), strict=True))
    counts, placed = Counter(rows), []
    for index, ((name, time), place) in enumerate(zip(rows, places, strict=True)):
        is_unique = counts[name, time] == 1 and name not in ("", *OF_THE_BODY)
        label = name if is_unique else f"probe {index + 1} ({name or place})"
        placed.append(PlacedProbe(label, place if name else "", x[:, index]))
    return placed


def _described(point: dict[str, float], units: dict[str, str]) -> str:
    return ", ".join(
        f"{axis}={value / conversion_factor(units[axis], COORDINATES[axis]):.6g} {units[axis]}"
        if axis in units
        else f"{axis}={value:.6g}"
        for axis, value in point.items()
    )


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
        return ~(interpolate_in_cells(mesh, x)[1] <= SLACK_IN_CELLS)
    return ~are_among(result.x, x)
