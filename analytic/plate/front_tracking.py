"""The reference: the true solution of the banded plate, to a tolerance."""

from functools import lru_cache

import numpy as np

from analytic.batches import in_batches
from analytic.plate.history import Track, end_of_linear_phase, track
from analytic.plate.limits import steady_profile
from analytic.plate.linear_slab import in_first_band
from analytic.plate.moving_bands import Scheme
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
    """The temperature within `tolerance` (K). It is exact before the first event and at t = inf."""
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
    """The faces' changes of band up to the end time, and when they happen (s)."""
    solution = _track(plate, _RESOLUTIONS[1], plate.end_time)
    times = [(event, time * solution.scaled.time_unit) for event, time in solution.events]
    return [(event, time) for event, time in times if time <= plate.end_time]


def _tracked(plate: Plate, z: Array, time: Array, end: float, tolerance: float) -> Array:
    kelvin = plate.flux * plate.thickness / min(plate.conductivity)
    coarse = in_batches(_track(plate, _RESOLUTIONS[0], end).profile, z, time)
    for resolution in _RESOLUTIONS[1:]:
        solution = _track(plate, resolution, end)
        fine = in_batches(solution.profile, z, time)
        # Both solutions place an event only so nearly, which their difference cannot show.
        error = np.abs(fine[0] - coarse[0]) + solution.error_of_events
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
def _track(plate: Plate, resolution: tuple[int, int], end: float) -> Track:
    scaled = Scaled.of(plate)
    return track(scaled, Scheme(*resolution), end / scaled.time_unit)
