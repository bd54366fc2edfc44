"""The plate's equations δ²(u″ + u′/r) = (N + σ)u − F for u = (T, T*), split into two modes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from analytic.rod.modified_bessel import scaled_i, scaled_k
from problems.arrays import Array
from problems.cases.pin import Pin


@dataclass(frozen=True)
class PlateModes:
    """The general solution u(r) = far_field + vectors·(x₁φ₁(r), x₂φ₂(r)), with unknown x."""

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
        """Return φ and φ′ of each mode. φ is 1 at the rod, and has no slope at the rim."""
        kappa = self._nonzero_kappa
        fade = np.exp(-kappa * (r - self.pin.rod_radius)) / self._at_rod
        value, slope = fade * self._bessel(0, r), -kappa * fade * self._bessel(1, r)
        return np.where(self.kappa == 0, 1, value), np.where(self.kappa == 0, 0, slope)

    def slopes_at_rod(self) -> Array:
        """Return φ′ of each mode at the rod."""
        return -self.kappa * self._bessel(1, self.pin.rod_radius) / self._at_rod

    def combined(self, modes: Array) -> Array:
        """Return T and T* of the two modes together."""
        return np.tensordot(self.vectors, modes, 1)

    @cached_property
    def _nonzero_kappa(self) -> Array:
        return np.where(self.kappa == 0, 1, self.kappa)

    @cached_property
    def _at_rod(self) -> Array:
        return self._bessel(0, self.pin.rod_radius)

    @cached_property
    def _reflection(self) -> Array:
        at_rim = self._nonzero_kappa * self.pin.plate_radius
        return scaled_k(1, at_rim) / scaled_i(1, at_rim)

    def _bessel(self, order: int, r: Array | float) -> Array:
        """Return exp(κr)·(K(κr) ± ηI(κr)), where η = K₁(κb)/I₁(κb) is the rim's reflection."""
        kappa, rim = self._nonzero_kappa, self.pin.plate_radius
        outgoing = scaled_k(order, kappa * r)
        if np.isinf(rim):
            return outgoing
        reflected = self._reflection * np.exp(-2 * kappa * (rim - r)) * scaled_i(order, kappa * r)
        return outgoing + (-1) ** order * reflected
