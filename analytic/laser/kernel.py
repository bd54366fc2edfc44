"""The reference: the paper's solution in its fast form, to a tolerance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from analytic.batches import in_batches
from analytic.laser.response import Response
from analytic.laser.steps import AbsorptionSteps, steps_until
from analytic.laser.surface import first_instant_error
from analytic.laser.tables import TableResolution
from analytic.values import Values
from problems.arrays import Array
from problems.cases.laser import Laser
from problems.errors import InputError, UnsolvedError, warn
from problems.progress import watched_by

TOLERANCE = 1e-8

# Each is finer than the one before in every respect, and so can measure its error.
_RESOLUTIONS = (
    TableResolution(harmonics=64, depths=9, times=18, negligible=1e-9),
    TableResolution(harmonics=256, depths=14, times=28, negligible=1e-13),
    TableResolution(harmonics=512, depths=16, times=32, negligible=1e-14),
    TableResolution(harmonics=1024, depths=18, times=34, negligible=1e-15),
    TableResolution(harmonics=2048, depths=20, times=36, negligible=1e-16),
)
# The error is measured at a few hundred points, and may be a little larger between them.
_SAFETY = 3
# Between these Fourier numbers the switching times keep their digits.
_SOONEST, _LATEST = 1e-40, 1e30
# A narrower beam would spread noticeably before the first panel of time.
_LARGEST_BETA = 1e10


def kernel(
    laser: Laser,
    r: Array,
    phi: Array,
    z: Array,
    t: Array,
    *,
    gradient: bool = False,
    tolerance: float = TOLERANCE,
) -> Values:
    """Return the reference temperature, with an estimate of its error.

    The tolerance is a fraction of ∫λ dT at the centre of the spot, at each point's time.
    """
    b, time = laser.radius, t / laser.time_scale
    with watched_by(None):  # progress counts the user's points alone
        heating = _heating(laser, tolerance, max(float(t.max(initial=0)), laser.end_time))
    # So far along the axis every term is 0, and a larger number could overflow when squared.
    zeta = np.clip(z, -1e100 * laser.size, 1e100 * laser.size) / b
    w = heating.response((b - r) / b, phi, zeta, time, heating.steps.nonzero(), gradient)

    bands = laser.kirchhoff
    integral = laser.flux * b * np.maximum(w[0], 0)
    temperature = bands.temperature(integral)
    distinct, which = np.unique(time, return_inverse=True)
    error = laser.flux * b * in_batches(heating.error_estimate, distinct)[which]
    lowest, highest = bands.temperature(integral - error), bands.temperature(integral + error)
    return Values(
        temperature,
        error_estimate=np.maximum(temperature - lowest, highest - temperature),
        gradient=laser.flux * w[1:] / bands.at(temperature) if gradient else None,
    )


def switching_times(laser: Laser, tolerance: float = TOLERANCE) -> Array:
    """Return when (s) the centre reaches each threshold that it reaches by the end time."""
    return _heating(laser, tolerance, laser.end_time).steps.starts[1:] * laser.time_scale


@dataclass(frozen=True)
class _Heating:
    """The step response and the steps of one problem, with their errors."""

    response: Response
    accuracy: float  # of W, as a fraction of its value at the centre
    centre: Callable[[Array], Array]
    steps: AbsorptionSteps
    start_errors: Array  # how far the start of each step may be out

    def error_estimate(self, time: Array) -> Array:
        """Return the error of Σ Δγ W. Just after a step, the error of its start counts most."""
        ages = self.steps.ages(time)
        errors = self.accuracy * self.centre(ages) + first_instant_error(self.response.beta, ages)
        # The first step starts at exactly 0.
        ages, shifts = ages[1:], self.start_errors[1:, None]
        # W is concave, so it changes most over the earliest span that the shift allows.
        earlier = np.maximum(ages - shifts, 0)
        errors[1:] += np.abs(self.centre(earlier + shifts) - self.centre(earlier)) * (
            ages > -shifts
        )
        return self.steps.strengths @ errors


@lru_cache(maxsize=16)
def _heating(laser: Laser, tolerance: float, last_time: float) -> _Heating:
    """Find the steps up to `last_time` (s), and the error of the start of each."""
    if laser.beta > _LARGEST_BETA * (1 + 1e-9):
        raise UnsolvedError(
            f"the beam is too narrow: concentration × radius² is {laser.beta:.3g}, and the limit "
            f"is {_LARGEST_BETA:g}. So small a spot hardly feels the curvature, so lower the radius"
        )
    latest = last_time / laser.time_scale
    if latest > _LATEST:
        raise UnsolvedError(
            f"the time {last_time:g} s is over {_LATEST:g} times radius²/diffusivity: lower it"
        )
    response, accuracy = _response_within(laser.beta, tolerance)
    centre = response.centre(2 * latest)
    steps = steps_until(laser, centre, latest)
    if (steps.starts[1:] < _SOONEST).any():
        raise UnsolvedError(
            f"the first threshold is reached within {_SOONEST:g} times radius²/diffusivity: "
            "lower the flux, or leave that band out"
        )

    start_errors = np.zeros_like(steps.starts)
    for number, start in enumerate(steps.starts[1:], start=1):
        before = AbsorptionSteps(steps.starts[:number], steps.strengths[:number])
        times = start * np.array([1, 1 + 1e-4])
        rate = np.diff(before.strengths @ centre(before.ages(times))) / np.diff(times)
        so_far = _Heating(response, accuracy, centre, before, start_errors[:number])
        start_errors[number] = (so_far.error_estimate(times[:1]) / rate).item()
    return _Heating(response, accuracy, centre, steps, start_errors)


def _response_within(beta: float, tolerance: float) -> tuple[Response, float]:
    """Return the coarsest response that meets the tolerance, and its measured accuracy."""
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance must lie between 0 and 1, not {tolerance:g}")
    for coarse, fine in pairwise(_RESOLUTIONS):
        gap = np.abs(_at_test_points(beta, coarse) - _at_test_points(beta, fine))
        accuracy = _SAFETY * float(gap.max())
        if accuracy <= tolerance:
            break
    else:
        warn(f"kernel reaches an accuracy of {accuracy:.2g}, not the tolerance {tolerance:.2g}")
    return Response(beta, coarse), accuracy


@lru_cache(maxsize=64)
def _at_test_points(beta: float, resolution: TableResolution) -> Array:
    """Return W over its central value where errors are largest: the spot and the shadow line."""
    width = min(1.0, beta**-0.5)
    depth, phi, zeta, time = np.meshgrid(
        [0, 0.01 * width, 0.3 * width, 0.51],
        [0, width, np.pi / 2 - 0.01, np.pi / 2],
        [0, 2 / np.sqrt(beta)],
        np.geomspace(min(1e-11, 1e-5 / beta), 200, 40),
        indexing="ij",
    )
    w = Response(beta, resolution)(depth.ravel(), phi.ravel(), zeta.ravel(), time.ravel())
    by_time = w.reshape(-1, time.shape[-1])
    return by_time / by_time[0]
