"""The parts of the step response that are so near the surface that it may be taken as flat."""

import numpy as np
from scipy.special import erfc

from analytic.laser.panels import EARLIEST
from problems.arrays import Array

# The kink's harmonics are dropped once they have fallen by exp(−_FADED).
_FADED = 36
# erfc and its integral are below 1e-19 from here on.
_ERFC_VANISHES = 6.5


def first_instant(
    beta: float, depth: Array, phi: Array, zeta: Array, ages: Array, strengths: Array
) -> Array:
    """Return what the time before the first panel adds to W and to its gradient, as (4, n)."""
    root = np.sqrt(np.clip(ages, np.finfo(float).smallest_subnormal, EARLIEST))
    started = strengths[:, None] * (ages > 0)
    tail, integrated_tail = _erfc_and_ierfc(depth / (2 * root))
    rise = (started * 2 * root * integrated_tail).sum(axis=0)
    inflow = (started * tail).sum(axis=0)

    cos, sin = np.cos(phi), np.sin(phi)
    spot = np.exp(-beta * (sin**2 + zeta**2)) * (cos > 0)
    by_phi = -sin * (1 + 2 * beta * cos**2)
    return spot * np.array([cos * rise, cos * inflow, by_phi * rise, -2 * beta * zeta * cos * rise])


def first_instant_error(beta: float, ages: Array) -> Array:
    """Return a bound on what `first_instant` leaves out of W: curvature and sideways conduction."""
    u = np.clip(ages, 0, EARLIEST)
    return u * (1 + 2 * beta * np.sqrt(u))


class Kink:
    """The harmonics above `top`, which come from the kink of the flux at the shadow line.

    They fall only as exp(−β)/j². Their sum is that of all even harmonics, which is known in closed
    form, less those up to `top`.
    """

    def __init__(
        self, beta: float, top: int, depth: Array, phi: Array, cosines: Array, sines: Array
    ) -> None:
        """φ is from 0 to π, and `cosines` and `sines` hold cos jφ and sin jφ for j = 0…top."""
        self._beta, self._top = beta, top
        self._j = np.arange(2, top + 1, 2)
        self._past_the_line = phi - np.pi / 2
        shift_to_the_line = (-1.0) ** (self._j // 2)[:, None]
        self._cosines, self._sines = (
            waves[2 : top + 1 : 2] * shift_to_the_line for waves in (cosines, sines)
        )
        self._log_depth = -np.log1p(-depth)

    @staticmethod
    def matters(beta: float, top: int, depth: float, negligible: float) -> bool:
        """Tell whether these harmonics are more than negligible at a depth."""
        return bool(np.exp(-beta - top * depth) > negligible * top)

    def lasts_until(self, u: Array) -> Array:
        """Tell whether these harmonics are still felt at each time after a flash."""
        return self._top**2 * u < _FADED

    def flash(self, u: Array, gradient: bool) -> Array:
        """Return their part of D, and of any slopes along ρ and φ, as (1 or 3, time, n)."""
        u, chi = u[:, None], self._log_depth
        fading = 2 / np.pi * np.exp(-(self._j**2) * u) / self._j
        inwards = np.exp(-self._beta - chi**2 / (4 * u)) / np.sqrt(np.pi * u)
        all_even, slope_of_all_even = _even_sum(self._past_the_line, u)
        value = inwards * ((fading / self._j) @ self._cosines - all_even)
        if not gradient:
            return value[None]
        by_phi = -inwards * (fading @ self._sines + slope_of_all_even)
        rho = np.exp(-chi)
        return np.array([value, value * (chi / rho) / (2 * u), by_phi / rho])

    def curvature(self, place: Array, ages: Array, strengths: Array) -> Array:
        """Return what the surface's curvature adds to their part of W at ζ = 0.

        `place` gives, for each column of `ages`, the index of its depth and φ.
        """
        total, j = np.zeros(len(place)), self._j[:, None]
        for strength, age in zip(strengths, ages, strict=True):
            young = np.flatnonzero((age > 0) & self.lasts_until(age))
            if not len(young):
                continue
            u, here = age[young], place[young]
            chi = self._log_depth[here]
            tabulated = (
                2 / np.pi * (self._cosines[:, here] * np.exp(-(j**2) * u) / j**2).sum(axis=0)
            )
            all_even, _ = _even_sum(self._past_the_line[here], u)
            tail, integrated_tail = _erfc_and_ierfc(chi / (2 * np.sqrt(u)))
            bending = ((chi**2 + u) * tail + chi * np.sqrt(u) * integrated_tail) / 2
            total[young] += strength * bending * (tabulated - all_even)
        return np.exp(-self._beta) * total


def _even_sum(x: Array, u: Array) -> tuple[Array, Array]:
    """Return (2/π) Σ cos jx exp(−j²u)/j² over j = 2, 4, …, and its slope by x.

    The closed form holds for |x| ≤ π/2 and small u.
    """
    tail, integrated_tail = _erfc_and_ierfc(np.abs(x) / (2 * np.sqrt(u)))
    at_once = np.pi / 12 + x**2 / (2 * np.pi) - np.abs(x) / 2
    value = at_once + (u / np.pi - np.sqrt(u) * integrated_tail)
    return value, x / np.pi - np.sign(x) / 2 * (1 - tail)


def _erfc_and_ierfc(y: Array) -> tuple[Array, Array]:
    """Return erfc y and its integral from y to infinity, for y ≥ 0."""
    tail, integrated_tail = np.zeros((2, *y.shape))
    near = y < _ERFC_VANISHES
    y = y[near]
    tail[near] = values = erfc(y)
    integrated_tail[near] = np.exp(-(y**2)) / np.sqrt(np.pi) - y * values
    return tail, integrated_tail
