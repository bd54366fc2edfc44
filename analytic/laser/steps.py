"""The steps of the absorptivity: the times (15) at which the spot reaches each threshold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from problems.arrays import Array
from problems.cases.laser import Laser


@dataclass(frozen=True)
class AbsorptionSteps:
    """The steps of the absorptivity. The first, at U = 0, is the beam being turned on."""

    starts: Array  # Fourier numbers
    strengths: Array  # Δγ

    def ages(self, time: Array) -> Array:
        """Return the time since each step, as (step, n). It is negative before the step."""
        return time - self.starts[:, None]

    def youngest_age(self, time: Array) -> Array:
        """Return the time since the last step before each time, or 0 at the start."""
        return time - self.starts[np.maximum(np.searchsorted(self.starts, time) - 1, 0)]

    def nonzero(self) -> "AbsorptionSteps":
        """Return the steps without those at which only the conductivity changes."""
        return AbsorptionSteps(self.starts[self.strengths > 0], self.strengths[self.strengths > 0])


UNIT_STEP = AbsorptionSteps(np.zeros(1), np.ones(1))


def steps_until(laser: Laser, centre: Callable[[Array], Array], latest: float) -> AbsorptionSteps:
    """Return the steps up to the Fourier number `latest`, given W at the centre of the spot."""
    strengths = np.diff(laser.absorptivity, prepend=0.0)
    starts = np.zeros(1)

    # W starts as a square root of time, so the unknown is the root of the wait.
    def excess(root: float, target: float) -> float:
        return strengths[: len(starts)] @ centre(starts[-1] - starts + root**2) - target

    for target in laser.kirchhoff.knots[1:] / (laser.flux * laser.radius):
        longest = np.sqrt(max(latest - starts[-1], 0))
        if excess(longest, target) < 0:
            break
        reached = excess(0, target) >= 0
        root = 0 if reached else brentq(excess, 0, longest, (target,), xtol=1e-30, maxiter=1000)
        starts = np.append(starts, starts[-1] + root**2)
    return AbsorptionSteps(starts, strengths[: len(starts)])
