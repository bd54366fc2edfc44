"""The reference for a wall's data, and the times at which it is worth looking at."""

from functools import lru_cache

import numpy as np

from analytic.values import Values
from analytic.wall.laplace import laplace
from analytic.wall.spectral.reference import has_front, spectral
from fem.cases.wall import turning_times
from problems.arrays import Array
from problems.cases.wall import Wall
from problems.errors import InputError
from problems.formulas import Formula
from problems.surfaces import STEFAN_BOLTZMANN
from problems.varying import evaluate, sample_times

# The suite follows the loads through at most this many rows of their tables, or swings.
_MOST_TURNS = 24
# A formula has not begun to change while it keeps within this fraction of its first value.
_AT_REST = 1e-9
_MOST_DOUBLINGS = 16


def reference(wall: Wall, x: Array, t: Array, *, gradient: bool = False) -> Values:
    method = laplace if wall.is_linear_and_constant else spectral
    return method(wall, x, t, gradient=gradient)


@lru_cache(maxsize=32)
def time_scale(wall: Wall) -> float:
    """Return the time (s) over which the solution unfolds.

    With constant, linear data it is the diffusion time. Otherwise it also spans the tables, a late
    pulse and the slow warming of a thin body, but only as far as the data hold and the loads swing
    a few times.
    """
    if wall.is_linear_and_constant:
        return wall.diffusion_time
    settling = wall.diffusion_time + _warming_time(wall)
    end = max([_latest_onset(wall, settling) + settling, *wall.breaks])
    for _ in range(60):
        turns = turning_times(wall, end)
        if len(turns) > _MOST_TURNS + 1:
            end = turns[_MOST_TURNS]
            continue
        try:
            if not has_front(wall, np.array([end])):  # which has solved the wall if it is true
                spectral(wall, wall.edges[:1], np.array([end]), tolerance=1.0)
        except InputError:
            end /= 2
        else:
            break
    return end


def melts(wall: Wall) -> bool:
    """Tell whether a latent heat in the heat capacity makes a front while the solution unfolds."""
    return has_front(wall, time_scale(wall) * np.geomspace(1e-3, 1, 7))


def _latest_onset(wall: Wall, settling: float) -> float:
    """Return a time by which each formula has begun to change, or 0 if all do so by `settling`.

    Before a late pulse the wall may be at rest, and the studies would prove nothing.
    """
    onset = 0.0
    for formula in (datum for _, datum in wall.loads() if isinstance(datum, Formula)):
        for doublings in range(_MOST_DOUBLINGS):
            values = formula(t=sample_times(settling * 2**doublings, formula))
            if not np.ptp(values) <= _AT_REST * max(abs(values[0]), 1.0):
                onset = max(onset, settling * 2**doublings if doublings else 0.0)
                break
    return onset


def _warming_time(wall: Wall) -> float:
    """Return the heat capacity over what the surfaces exchange per kelvin; 0 if one is held."""
    if any(surface.temperature is not None for surface in wall.surfaces):
        return 0.0
    kelvin = wall.initial_temperature - wall.absolute_zero
    per_unit = {"film": 1.0, "emissivity": 4 * STEFAN_BOLTZMANN * kelvin**3}
    exchange = sum(
        factor * float(evaluate(surface.terms.get(name, 0.0), 0.0))
        for surface in wall.surfaces
        for name, factor in per_unit.items()
    )
    capacity = float(np.diff(wall.edges) @ wall.heat_capacities)
    return min(capacity / exchange, 1e4 * wall.diffusion_time) if exchange > 0 else 0.0
