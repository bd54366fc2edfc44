"""The modes F_k(ξ) = (2/d) ∫ U exp(iγη) dη of (8) to (11), and the two ways to add them up.

A mode has a forced part, which is a sum of waves in ξ, and a free part, which makes it meet the
temperatures of the sides and dies away from them.
"""

from dataclasses import dataclass

import numpy as np

from analytic.spiral.fourier.rectangle import Data, Profile, Rectangle, decayed, wave_moments
from problems.arrays import Array


class Modes:
    """The modes that the data and a given flux jump W(ξ) produce."""

    def __init__(self, data: Data, flux_jump: Profile) -> None:
        self._data, self._rectangle = data, data.rectangle
        start, end = data.ends
        # One list of waves in ξ serves the source, the jump J = S₀ − S of the temperature, and W.
        groups = (data.source_wavenumbers[0], start.wavenumbers, end.wavenumbers)
        self._omega = np.unique(np.concatenate([*groups, flux_jump.wavenumbers]))
        self._source = self._in_common_list(data.source, groups[0])
        self._jump = self._in_common_list(start.amplitudes, groups[1]) - self._in_common_list(
            end.amplitudes, groups[2]
        )
        self._flux_jump = self._in_common_list(flux_jump.amplitudes, flux_jump.wavenumbers)

    def truncated_series(self, xi: Array, eta: Array, terms: int) -> Array:
        """Return the series (12) to k = `terms`, as the paper sums it."""
        d = self._rectangle.d
        k = np.arange(terms + 1)
        gamma = self._rectangle.gamma(k)
        waves = np.exp(1j * np.outer(xi, self._omega))
        jump = (waves @ self._jump).real

        modes = waves @ self._forced(k).T
        for weights, shapes in zip(
            self.free_weights(k), free_shapes(self._rectangle, k, xi), strict=True
        ):
            modes += weights * shapes
        modes[:, 0] /= 2
        # The sawtooth that carries J is summed apart, which leaves terms that fall as 1/k².
        modes[:, 1:] -= 2j * np.outer(jump, 1 / (gamma[1:] * d))
        return (0.5 - eta / d) * jump + (modes * np.exp(-1j * np.outer(eta, gamma))).real.sum(1)

    def forced_sum(self, xi: Array, eta: Array) -> Array:
        """Return the forced parts of all the modes, added up in closed form.

        Their sum solves the equation between η = 0 and d, with the jumps J and W, for every ξ.
        """
        rectangle, omega, in_eta = self._rectangle, self._omega, self._data.source_wavenumbers[1]
        response = self._source / self._symbol(omega[:, None], -in_eta)
        across = 1 - np.exp(1j * in_eta * rectangle.d)
        jumps = self._jump - response @ across, self._flux_jump - response @ (1j * in_eta * across)
        profiles = np.exp(1j * np.outer(eta, in_eta)) @ response.T
        profiles += jump_response(rectangle, omega, eta, *jumps)
        return (np.exp(1j * np.outer(xi, omega)) * profiles).real.sum(axis=1)

    def free_weights(self, k: Array) -> Array:
        """Return the value that the free part of each mode must take at ξ = 0 and at ξ = c."""
        c, d = self._rectangle.c, self._rectangle.d
        held = [2 / d * side.moments(1j * self._rectangle.gamma(k)) for side in self._data.sides]
        return held - np.exp(1j * np.outer([0, c], self._omega)) @ self._forced(k).T

    def _forced(self, k: Array) -> Array:
        """Solve (9) and (10), F″ + 2iαγF′ − γ²F = (2/d)(H + W), for each mode and wave."""
        alpha, d, gamma = self._rectangle.alpha, self._rectangle.d, self._rectangle.gamma(k)
        source = wave_moments(1j * gamma, self._data.source_wavenumbers[1], d) @ self._source.T
        h = -source - 1j * (2 * alpha * self._omega + gamma[:, None]) * self._jump
        return -2 / d * (h + self._flux_jump) / self._symbol(self._omega, gamma[:, None])

    def _symbol(self, omega: Array, gamma: Array) -> Array:
        """Return minus the factor by which the equation's left side multiplies exp(iωξ − iγη)."""
        return (omega + self._rectangle.alpha * gamma) ** 2 + (self._rectangle.nu * gamma) ** 2

    def _in_common_list(self, amplitudes: Array, wavenumbers: Array) -> Array:
        """Return the amplitudes at their places in the common list of waves."""
        listed = np.zeros((len(self._omega), *amplitudes.shape[1:]), dtype=complex)
        listed[np.searchsorted(self._omega, wavenumbers)] = amplitudes
        return listed


def free_shapes(rectangle: Rectangle, k: Array, xi: Array) -> tuple[Array, Array]:
    """Return E⁰ and Eᶜ of (11) by point and mode. Each is 1 on its own side and 0 on the other."""
    gamma = rectangle.gamma(k)
    # With this in place of 0, the ratio of sinh is the straight line that mode 0 needs.
    kappa = np.maximum(rectangle.nu * gamma, 1e-100)

    def shape(distance: Array, turning: complex) -> Array:
        remaining = decayed(2 * np.outer(rectangle.c - distance, kappa))
        decay = np.exp(np.outer(distance, turning * gamma - kappa))
        return decay * (remaining / decayed(2 * kappa * rectangle.c))

    return shape(xi, -1j * rectangle.alpha), shape(rectangle.c - xi, 1j * rectangle.alpha)


def jump_response(
    rectangle: Rectangle, omega: Array, eta: Array, jump: Array | float, flux_jump: Array | float
) -> Array:
    """Return ψ(η) by point and wave, where exp(iωξ) ψ has no source, and these jumps in η."""
    falling, rising = rectangle.exponents(omega)
    d, gap = rectangle.d, rising - falling
    from_start = (rising * jump - flux_jump) / (gap * decayed(-falling * d))
    from_end = (falling * jump - flux_jump) / (gap * decayed(rising * d))
    return from_start * np.exp(np.outer(eta, falling)) + from_end * np.exp(
        np.outer(eta - d, rising)
    )


@dataclass(frozen=True)
class UnitResponses:
    """The temperatures Φ_j that a_j = 1 produces, through the flux jump sin(δξ)/(cδ)."""

    rectangle: Rectangle
    j: Array

    def forced_sum(self, xi: Array, eta: Array) -> Array:
        """Return the forced part of each Φ_j, by point and j."""
        c, delta = self.rectangle.c, self.rectangle.delta(self.j)
        profiles = jump_response(self.rectangle, delta, eta, 0.0, 1 / (c * delta))
        return (np.exp(1j * np.outer(xi, delta)) * profiles).imag

    def free_weights(self, k: Array) -> Array:
        """Return the free part at ξ = 0 over i, by mode and j. At ξ = c it is (−1)ʲ times that."""
        rectangle = self.rectangle
        factors = 4 * rectangle.alpha * rectangle.gamma(k) / (rectangle.c * rectangle.d)
        return (factors * rectangle.kernel(self.j, k)).T
