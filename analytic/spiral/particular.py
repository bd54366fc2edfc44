"""A particular solution: it has the right source, and need not meet the boundary conditions."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from analytic.spiral.waves import source_waves, waves_at
from problems.arrays import Array
from problems.cases.spiral import Spiral

# The paraboloid is of the size r², and the temperature of the size width². Past this ratio of the
# two, too many digits would cancel.
_MOST_CANCELLATION = 400


@dataclass(frozen=True)
class Paraboloid:
    """The particular solution −P r²/(4λ) of a uniform source."""

    description: ClassVar[str] = "the particular solution −Pr²/(4λ)"
    spiral: Spiral
    source: float
    error: float = 0.0

    def __call__(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Return the value, and the slope ∂/∂(ln r) − i ∂/∂φ."""
        spiral, (across, along) = self.spiral, self.spiral.edges
        r = spiral.inner_radius * np.exp(across.real * u + along.real * v)
        value = -self.source / (4 * spiral.conductivity) * r**2
        return value, 2 * value


class WaveResponse:
    """The particular solution of any source: each wave over its squared wavenumber in ln r, φ."""

    description = "a particular solution for the source fitted with waves"

    def __init__(self, spiral: Spiral) -> None:
        source = source_waves(spiral)
        across, along = spiral.edges
        area = (across.conjugate() * along).imag
        self._wavenumbers = source.wavenumbers()
        self._gradients = -1j * along / area, 1j * across / area  # of u and of v, in w
        wave_vectors = np.add.outer(*(self._wavenumbers * slope for slope in self._gradients))
        self._amplitudes = source.amplitudes / np.abs(wave_vectors) ** 2
        # The source's misfit changes the temperature by no more than it would in an infinite strip.
        self.error = source.error * spiral.width**2 / 8

    def __call__(self, u: Array, v: Array) -> tuple[Array, Array]:
        k = self._wavenumbers
        in_u, in_v = waves_at(u, len(k)), waves_at(v, len(k))
        by_wave_in_u = in_u * (in_v @ self._amplitudes.T)
        by_wave_in_v = in_v * (in_u @ self._amplitudes)
        by_u, by_v = -(by_wave_in_u @ k).imag, -(by_wave_in_v @ k).imag
        gradient = by_u * self._gradients[0] + by_v * self._gradients[1]
        return by_wave_in_u.sum(axis=1).real, gradient.conj()


def particular_solution(spiral: Spiral) -> Paraboloid | WaveResponse:
    """Return the paraboloid where it applies and is accurate, and else the response to waves."""
    if isinstance(spiral.source, float):
        is_thin = 1 / spiral.width**2 > _MOST_CANCELLATION
        if spiral.source == 0 or not is_thin:
            return Paraboloid(spiral, spiral.source)
    return WaveResponse(spiral)
