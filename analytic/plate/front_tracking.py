"""The reference: the true solution of the banded plate, to a tolerance."""

from functools import lru_cache

import numpy as np

from analytic.batches import in_batches
from analytic.plate.collocation import CollocationRule
from analytic.plate.history import PlateHistory, end_of_linear_phase, track
from analytic.plate.limits import steady_profile
from analytic.plate.linear_slab import in_first_band
from analytic.plate.scaling import Scaled, in_kelvin
from analytic.values import Values
from problems.arrays import Array
from problems.cases.plate import Plate
from problems.errors import UnsolvedError

# The degree in space and the stages in time. Each is tried in turn, and judged by the one before.
_RESOLUTIONS = ((22, 4), (30, 5), (44, 6), (64, 7), (96, 7))


def front_tracking(
    plate: Plate, z: Array, t: Array, *, tolerance: float = 1e-3, gradient: bool = False
) -> Values:
    """Return the temperature within `tolerance` (K); exact before any event and at t = inf."""
    scaled = Scaled.of(plate)
    z, time = z / plate.thickness, t / scaled.time_unit
    steady = np.isinf(t)
    linear = ~steady & (time <= _end_of_linear_phase(plate))
    tracked = ~steady & ~linear

    result = np.empty((3, len(z)))
    result[:, linear] = in_first_band(scaled, z[linear], time[linear])
    if steady.any():
        plate.require_steady_state()
        result[:, steady] = steady_profile(scaled, z[steady])
    if tracked.any():
        end = max(plate.end_time, t[tracked].max())
        result[:, tracked] = _tracked(plate, z[tracked], time[tracked], end, tolerance)
    return in_kelvin(plate, *result)


def event_times(plate: Plate) -> list[tuple[str, float]]:
    """Return the faces' changes of band up to the end time, and when they happen (s)."""
    history = _history(plate, _RESOLUTIONS[1], plate.end_time)
    times = [(event, time * history.scaled.time_unit) for event, time in history.events]
    return [(event, time) for event, time in times if time <= plate.end_time]


def _tracked(plate: Plate, z: Array, time: Array, end: float, tolerance: float) -> Array:
    """Return θ, its slope and its error, from the first resolution that meets the tolerance."""
    kelvin = plate.flux * plate.thickness / min(plate.conductivity)
    coarse = in_batches(_history(plate, _RESOLUTIONS[0], end).profile, z, time)
    for resolution in _RESOLUTIONS[1:]:
        history = _history(plate, resolution, end)
        fine = in_batches(history.profile, z, time)
        # Both solutions share the error in the events, so their difference cannot show it.
        error = np.abs(fine[0] - coarse[0]) + history.error_of_events
        if kelvin * error.max() <= tolerance:
            return np.vstack([fine, error])
        coarse = fine
    raise UnsolvedError(
        f"front tracking reaches only {kelvin * error.max():.2g} K for these data, not "
        f"{tolerance:g} K. Use the method fem"
    )


@lru_cache(maxsize=16)
def _end_of_linear_phase(plate: Plate) -> float:
    return end_of_linear_phase(Scaled.of(plate))


@lru_cache(maxsize=16)
def _history(plate: Plate, resolution: tuple[int, int], end: float) -> PlateHistory:
    scaled = Scaled.of(plate)
    return track(
        scaled, CollocationRule(*resolution), _end_of_linear_phase(plate), end / scaled.time_unit
    )
