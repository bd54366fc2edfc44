"""The radial modes J₀(μr/R) of a cylinder, as two finite sums in place of the infinite one.

The μ are the roots of μJ₁(μ) = B·J₀(μ). Near an end, and early on, the series needs millions of
terms. So only the first few are summed. The others are the residues of one function, and their sum
is its integral along a hyperbola round them, which the trapezoidal rule gives in a few hundred
nodes. Each node then acts as one more mode, with a complex μ. The nodes come in conjugate pairs,
so only the upper half is kept, and the real part of its sum is taken.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.optimize.elementwise import find_root

from analytic.rod.modified_bessel import scaled_i
from problems.arrays import Array

_TERMS = 64
# The hyperbola runs midway between the roots and arg μ = π/4, where exp(−μ²t) stops fading.
_ANGLE = np.pi / 8
# Inside the body a complex mode is dropped once it has fallen by exp(−_FADED) from the side.
_FADED = 45


@dataclass(frozen=True)
class RadialModes:
    """Radial modes. The field whose axial parts are f(μ) is the real part of Σ shape(r)·f(μ)."""

    mu: Array  # a column, in order of its real part
    weight: Array
    section_mean: Array  # of each unweighted mode

    def up_to(self, highest: float) -> "RadialModes":
        count = np.searchsorted(self.mu[:, 0].real, highest)
        return RadialModes(self.mu[:count], self.weight[:count], self.section_mean[:count])

    def shapes(self, rho: Array) -> Array:
        """Return the weighted modes and their slopes by ρ = r/R, as (2, mode, n)."""
        distinct, index = np.unique(rho, return_inverse=True)
        j0, j1 = _bessels(self.mu, distinct)
        return np.take(self.weight * np.array([j0, -self.mu * j1]), index, axis=-1)


@lru_cache(maxsize=8)
def radial_modes(b: float, tolerance: float) -> tuple[RadialModes, RadialModes]:
    """Return the first modes for the Biot number B = αR/λ, and the rest to a relative tolerance."""
    mu = roots(b, _TERMS + 1)
    first = mu[:-1, None]
    j0, j1 = _bessels(first, 1.0)
    # For a small B, J₁ is too near its zeros to be known to many digits.
    weight = 2 * b / ((first**2 + b**2) * j0) if b < 1 else 2 * j1 / (first * (j0**2 + j1**2))
    return RadialModes(first, weight, 2 * j1 / first), _tail(b, mu[-2], mu[-1], tolerance)


def roots(b: float, count: int) -> Array:
    """Return the first roots μ of μJ₁(μ) = B·J₀(μ)."""
    # Each lies between a zero of J₁ and the next of J₀, and so between multiples of π.
    edges = np.pi * np.arange(count + 1)
    found = find_root(lambda mu: mu * special.j1(mu) - b * special.j0(mu), (edges[:-1], edges[1:]))
    return found.x


def _tail(b: float, last_summed: float, first_left: float, tolerance: float) -> RadialModes:
    """Return the nodes on a hyperbola that passes between two roots and encloses all later ones."""
    focus = (first_left - last_summed) / (1 - np.cos(2 * _ANGLE))
    step = 2 * np.pi * _ANGLE / np.log(10 / tolerance)
    # At the rim of a held end the terms fall most slowly: what lies beyond μ sums to about B/μ.
    extent = np.log(20 * max(b, first_left) / (tolerance * focus))
    u = np.arange(step / 2, extent, step)[:, None] + 1j * _ANGLE
    mu = first_left + focus * (np.cosh(u) - 1)
    j0, j1 = _bessels(mu, 1.0)
    weight = 2j * step / np.pi * focus * np.sinh(u) * b / (mu * (mu * j1 - b * j0))
    return RadialModes(mu, weight, 2 * j1 / mu)


def _bessels(mu: Array, rho: Array | float) -> tuple[Array, Array]:
    """Return J₀(μρ) and J₁(μρ). If Im μ > 0, both are divided by their growth exp(−iμ) at ρ = 1."""
    if not np.iscomplexobj(mu):
        return special.j0(mu * rho), special.j1(mu * rho)
    x, exponent = -1j * mu * rho, -1j * mu * (rho - 1)
    felt = exponent.real > -_FADED
    fade = np.exp(exponent[felt])
    j0, j1 = np.zeros((2, *x.shape), dtype=complex)
    j0[felt], j1[felt] = fade * scaled_i(0, x[felt]), 1j * fade * scaled_i(1, x[felt])
    return j0, j1
