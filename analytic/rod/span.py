"""The equation T″ = γ²T between two ends, to which every rod model reduces."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from problems.arrays import Array
from problems.surfaces import FixedTemperature, Flux, Surface

# Added to γ, it gives the limit γ → 0 without a special case, and changes no other result.
_NEARLY_ZERO = 1e-100


@dataclass(frozen=True)
class End:
    """The condition a·T + b·∂T/∂n = c, with n pointing out of the rod."""

    a: float
    b: float
    c: float

    @classmethod
    def of(cls, surface: Surface, conductivity: float) -> Self:
        if isinstance(surface, FixedTemperature):
            return cls(1.0, 0.0, surface.temperature)
        if isinstance(surface, Flux):
            return cls(0.0, 1.0, surface.flux / conductivity)
        h = surface.film / conductivity
        return cls(h, 1.0, h * surface.ambient)

    def load(self, level: Array | float) -> Array | float:
        """Return the c of the same condition written for T − level."""
        return self.c - self.a * level


@dataclass(frozen=True)
class Span:
    """The interval 0 ≤ x ≤ length, with a condition at each end."""

    length: float
    start: End
    stop: End

    def responses(self, gamma_squared: Array, x: Array | float) -> tuple[Array, Array]:
        """Return the solutions for c = 1 at the start alone, and at the stop alone.

        Each holds the value and the slope along its first axis. Only decaying exponentials appear,
        so no length overflows.
        """
        gamma = np.sqrt(gamma_squared) + _NEARLY_ZERO
        start, stop = self.start, self.stop
        _, sinh, cosh = _hyperbolic(gamma, self.length)
        determinant = (start.a * stop.a + start.b * stop.b * gamma**2) * sinh
        determinant = determinant + (start.a * stop.b + start.b * stop.a) * cosh

        def meeting(end: End, sinh: Array, cosh: Array) -> Array:
            """Return the solution that meets this end's condition with c = 0, and its slope."""
            return np.array([end.a * sinh + end.b * cosh, end.a * cosh + end.b * gamma**2 * sinh])

        fade_from_start, *at_x = _hyperbolic(gamma, x)
        fade_from_stop, *at_rest = _hyperbolic(gamma, self.length - x)
        from_start = meeting(stop, *at_rest) * (fade_from_start / determinant)
        from_start[1] *= -1
        return from_start, meeting(start, *at_x) * (fade_from_stop / determinant)

    def excess(self, gamma_squared: Array, x: Array | float, level: Array | float) -> Array:
        """Return T − level and its slope, where T″ = γ²(T − level) and T meets both conditions."""
        from_start, from_stop = self.responses(gamma_squared, x)
        return self.start.load(level) * from_start + self.stop.load(level) * from_stop


def _hyperbolic(gamma: Array, x: Array | float) -> tuple[Array, Array, Array]:
    """Return exp(−γx), and that times sinh(γx)/γ and times cosh(γx)."""
    fade = np.exp(-gamma * x)
    fall = np.expm1(-2 * gamma * x)
    return fade, -fall / (2 * gamma), 1 + fall / 2
