"""The plate's equations δ²(u″ + u′/r) = (N + σ)u − F for u = (T, T*), split into two modes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from analytic.rod.modified_bessel import scaled_i, scaled_k
from problems.arrays import Array
from problems.cases.pin import Pin


@dataclass(frozen=True)
class PlateModes:
    """u(r) = far_field + vectors·(x₁φ₁(r), x₂φ₂(r)), with the x still to be found."""

    pin: Pin
    vectors: Array  # V, whose columns are the eigenvectors of N
    kappa: Array  # (mode, ...)
    far_field: Array  # (2, ...)

    @classmethod
    def of(cls, pin: Pin, s: Array) -> Self:
        top, bottom = pin.faces
        scale = pin.half_thickness / pin.plate_conductivity
        b_top, b_bottom = top.film * scale, bottom.film * scale
        p, q = (b_top + b_bottom) / 2, (b_top - b_bottom) / 2
        fast = (3 + 4 * p + np.sqrt((3 + 2 * p) ** 2 + 12 * q**2)) / 2
        slow = 3 * (p + b_top * b_bottom) / fast  # from the determinant, which does not cancel
        k = q / (fast - p)
        vectors = np.array([[1, k], [-3 * k, 1]])

        rates = np.add.outer([slow, fast], s * pin.crossing_time)
        from_top, from_bottom = b_top * top.ambient, b_bottom * bottom.ambient
        forcing = np.array([from_top + from_bottom, 3 * (from_top - from_bottom)]) / 2
        # A rate of 0 belongs to insulated faces, which have no forcing either.
        per_forcing = 1 / np.where(rates == 0, 1, rates)
        far_field = np.tensordot(vectors * np.linalg.solve(vectors, forcing), per_forcing, 1)
        return cls(pin, vectors, np.sqrt(rates) / pin.half_thickness, far_field)

    def shapes(self, r: Array | float) -> tuple[Array, Array]:
        """φ and φ′ of each mode. φ is 1 at the rod, and level at the rim or fading without one."""
        rod, rim = self.pin.rod_radius, self.pin.plate_radius
        level = self.kappa == 0
        kappa = np.where(level, 1, self.kappa)

        def scaled(order: int, radius: Array | float) -> Array:
            """K ± ηI, over exp(−κ·radius), with η = K₁(κb)/I₁(κb)."""
            outgoing = scaled_k(order, kappa * radius)
            if np.isinf(rim):
                return outgoing
            echo = reflection * np.exp(-2 * kappa * (rim - radius))
            return outgoing + (-1) ** order * echo * scaled_i(order, kappa * radius)

        reflection = 0 if np.isinf(rim) else scaled_k(1, kappa * rim) / scaled_i(1, kappa * rim)
        fade = np.exp(-kappa * (r - rod)) / scaled(0, rod)
        value, slope = fade * scaled(0, r), -kappa * fade * scaled(1, r)
        return np.where(level, 1, value), np.where(level, 0, slope)

    def combined(self, modes: Array) -> Array:
        """T and T* of the two modes together."""
        return np.tensordot(self.vectors, modes, 1)
