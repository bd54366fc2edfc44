"""What one face does at short times, before the opposite face is felt."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx

from problems.arrays import Array

# A face is felt at the distance d once d² < REACH·a·u. Until then its effect is under exp(−40).
REACH = 160.0

_ROOT_PI = np.sqrt(np.pi)
# Above this, the closed form of the scaled ierfc cancels.
_ASYMPTOTIC = 30.0


@dataclass(frozen=True)
class Face:
    """The condition −∂θ/∂d = H (datum − θ) on the rise θ, where d is the depth below the face.

    H is film/λ, and infinite if the face is held. With H = 0 the condition is −∂θ/∂d = datum.
    Below, `spread` is the diffusion length √(au) after the time u.
    """

    H: float
    datum: float

    @property
    def is_held(self) -> bool:
        return np.inf == self.H

    @property
    def is_flux(self) -> bool:
        return self.H == 0

    def step_response(self, depth: Array, spread: Array) -> Array:
        """Return the rise W under a unit datum and u ∂W/∂u, then the slopes of both in depth."""
        xi = depth / (2 * spread)
        bell = np.exp(-(xi**2))
        if self.is_flux:
            unused = np.zeros_like(xi)
            rise = 2 * spread * bell * _scaled_ierfc(xi, erfcx(xi))
            return np.array([[rise, unused], [-bell * erfcx(xi), unused]])
        if self.is_held:
            slope = -bell / (_ROOT_PI * spread)
            return np.array(
                [[bell * erfcx(xi), xi * bell / _ROOT_PI], [slope, slope * (xi**2 - 0.5)]]
            )
        biot = self.H * spread
        scaled = erfcx(xi + biot)
        pulse, pulse_slope = _pulse_shapes(xi, biot, scaled)
        return bell * np.array(
            [[erfcx(xi) - scaled, biot * pulse], [-self.H * scaled, self.H * pulse_slope]]
        )

    def pulse_response(self, depth: Array, spread: Array) -> Array:
        """Return the Green's function for a source on the face, and its slope in depth."""
        xi, biot = depth / (2 * spread), self.H * spread
        pulse, slope = _pulse_shapes(xi, biot, erfcx(xi + biot))
        return np.exp(-(xi**2)) / spread * np.array([pulse, slope / spread])

    def reflection(self, distance: Array, spread: Array) -> Array:
        """Return the strength of a source's image at a distance from that image, and its slope."""
        if self.is_held or self.is_flux:
            return np.multiply.outer([-1.0 if self.is_held else 1.0, 0.0], np.ones_like(distance))
        y = distance / (2 * spread) + self.H * spread
        scaled, factor = erfcx(y), 2 * _ROOT_PI * self.H
        return np.array([1 - factor * spread * scaled, factor * _scaled_ierfc(y, scaled)])


def _pulse_shapes(xi: Array, biot: Array, scaled: Array) -> tuple[Array, Array]:
    """Return the pulse response and its slope, without exp(−ξ²) and the powers of the spread."""
    integral = _scaled_ierfc(xi + biot, scaled)
    return integral + xi * scaled, (biot - xi) * integral - xi**2 * scaled


def _scaled_ierfc(y: Array, scaled_erfc: Array) -> Array:
    """Return exp(y²) times the integral of erfc from y on, given erfcx(y)."""
    result = 1 / _ROOT_PI - y * scaled_erfc
    if (large := y > _ASYMPTOTIC).any():
        v = 0.5 / y[large] / y[large]
        result[large] = v / _ROOT_PI * np.polyval([-10395, 945, -105, 15, -3, 1], v)
    return result
