"""The parts of the step response that live at the surface, where it may be taken as flat."""

import numpy as np
from scipy.special import erf, erfc

from analytic.laser.panels import EARLIEST
from problems.arrays import Array

# exp(−36) is round-off.
_FADED = 36


def ierfc(y: Array) -> Array:
    y = np.minimum(y, 30)  # it is 0 from there on, and y² could overflow
    return np.exp(-(y**2)) / np.sqrt(np.pi) - y * erfc(y)


def first_instant(
    beta: float, depth: Array, phi: Array, zeta: Array, ages: Array, strengths: Array
) -> Array:
    """What the time before the first panel adds to W and to its gradient, of shape (4, n)."""
    root = np.sqrt(np.clip(ages, np.finfo(float).smallest_subnormal, EARLIEST))
    started = strengths[:, None] * (ages > 0)
    rise = (started * 2 * root * ierfc(depth / (2 * root))).sum(axis=0)
    inflow = (started * erfc(depth / (2 * root))).sum(axis=0)

    cos, sin = np.cos(phi), np.sin(phi)
    spot = np.exp(-beta * (sin**2 + zeta**2)) * (cos > 0)
    turning = -sin * (1 + 2 * beta * cos**2)
    return spot * np.array(
        [cos * rise, cos * inflow, turning * rise, -2 * beta * zeta * cos * rise]
    )


class Kink:
    """The harmonics above `top`, which come from the kink of the flux at the shadow line.

    They fall only as exp(−β)/j². Their sum is that of all even harmonics, which is known in closed
    form, less those up to `top`.
    """

    def __init__(self, beta: float, top: int, depth: Array, phi: Array, waves: Array) -> None:
        """φ is from 0 to π, and `waves` holds exp(ijφ) for j = 0…top."""
        self._beta, self._top = beta, top
        self._j = np.arange(2, top + 1, 2)
        self._past_the_line = phi - np.pi / 2
        self._waves = waves[self._j] * (-1.0) ** (self._j // 2)[:, None]
        self._chi = -np.log1p(-depth)

    @staticmethod
    def matters(beta: float, top: int, depth: float, negligible: float) -> bool:
        return bool(np.exp(-beta - top * depth) > negligible * top)

    def lasts_until(self, u: float) -> bool:
        return self._top**2 * u < _FADED

    def flash(self, u: Array, gradient: bool) -> Array:
        """Their part of D, and of its slopes along ρ and φ, of shape (1 or 3, time, n)."""
        u = u[:, None]
        fading = 2 / np.pi * np.exp(-(self._j**2) * u) / self._j
        early = self._top**2 * u < _FADED
        inwards = early * np.exp(-self._beta - self._chi**2 / (4 * u)) / np.sqrt(np.pi * u)
        x = self._past_the_line
        value = inwards * ((fading / self._j) @ self._waves.real - _even_sum(x, u))
        if not gradient:
            return value[None]
        turning = inwards * (erf(x / (2 * np.sqrt(u))) / 2 - x / np.pi - fading @ self._waves.imag)
        rho = np.exp(-self._chi)
        return np.array([value, value * self._chi / (2 * u * rho), turning / rho])

    def curvature(self, ages: Array, strengths: Array) -> Array:
        """What the curvature of the surface adds to their part of W at ζ = 0."""
        total = np.zeros_like(self._chi)
        for strength, age in zip(strengths, ages, strict=True):
            young = np.flatnonzero((age > 0) & (self._top**2 * age < _FADED))
            u, chi, j = age[young], self._chi[young], self._j[:, None]
            kept = 2 / np.pi * (self._waves.real[:, young] * np.exp(-(j**2) * u) / j**2).sum(axis=0)
            xi = chi / (2 * np.sqrt(u))
            bending = ((chi**2 + u) * erfc(xi) + chi * np.sqrt(u) * ierfc(xi)) / 2
            total[young] += strength * bending * (kept - _even_sum(self._past_the_line[young], u))
        return np.exp(-self._beta) * total


def _even_sum(x: Array, u: Array) -> Array:
    """(2/π) Σ cos jx exp(−j²u)/j² over j = 2, 4, …, for |x| ≤ π/2 and small u."""
    rounded = np.abs(x) / 2 + np.sqrt(u) * ierfc(np.abs(x) / (2 * np.sqrt(u)))
    return np.pi / 12 + (x**2 + 2 * u) / (2 * np.pi) - rounded
