"""The radial modes J₀(μr/R) of a cylinder, as two finite sums that stand for all of them.

The μ are the roots of μJ₁(μ) = B·J₀(μ). Near an end, and early on, the series needs millions of
terms. So only the first few are summed. The others are the residues of one function, and their sum
is its integral along a hyperbola round them, which the trapezoidal rule gives in a few hundred
nodes. Each node then looks like one more mode, with a complex μ.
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


@dataclass(frozen=True)
class Modes:
    """Σ shape(r)·f(μ) over the modes is the field whose axial parts are f(μ)."""

    mu: Array  # a column, in order of its real part
    weight: Array

    def up_to(self, reach: float) -> "Modes":
        count = np.searchsorted(self.mu[:, 0].real, reach)
        return Modes(self.mu[:count], self.weight[:count])

    def shapes(self, rho: Array) -> Array:
        """At each ρ = r/R: the weighted mode, its slope by ρ, and its mean over the section."""
        distinct, index = np.unique(rho, return_inverse=True)
        j0, j1 = _bessels(self.mu, distinct)
        mean = np.broadcast_to(2 * _bessels(self.mu, 1.0)[1] / self.mu, j0.shape)
        return (self.weight * np.array([j0, -self.mu * j1, mean]))[..., index]


@lru_cache(maxsize=8)
def radial_modes(b: float, tolerance: float) -> tuple[Modes, Modes]:
    """The first terms for the Biot number B = αR/λ, and the rest to a relative tolerance."""
    mu = roots(b, _TERMS + 1)
    j0, j1 = _bessels(mu[:-1, None], 1.0)
    first = Modes(mu[:-1, None], 2 * j1 / (mu[:-1, None] * (j0**2 + j1**2)))
    if b < 1:  # J₁ is then too near its zeros to be known to many digits
        first = Modes(first.mu, 2 * b / ((first.mu**2 + b**2) * j0))
    return first, _tail(b, mu[-2], mu[-1], tolerance)


def roots(b: float, count: int) -> Array:
    """Each root lies between a zero of J₁ and the next of J₀, and so between multiples of π."""
    edges = np.pi * np.arange(count + 1)
    found = find_root(lambda mu: mu * special.j1(mu) - b * special.j0(mu), (edges[:-1], edges[1:]))
    return found.x


def _tail(b: float, last_summed: float, first_left: float, tolerance: float) -> Modes:
    focus = (first_left - last_summed) / (1 - np.cos(2 * _ANGLE))
    step = 2 * np.pi * _ANGLE / np.log(10 / tolerance)
    # At the rim of a held end the terms fall most slowly: what lies beyond μ sums to about B/μ.
    extent = np.log(20 * max(b, first_left) / (tolerance * focus))
    u = np.arange(step / 2, extent, step) + 1j * _ANGLE
    mu = first_left + focus * (np.cosh(u) - 1)
    j0, j1 = _bessels(mu, 1.0)
    weight = 1j * step / np.pi * focus * np.sinh(u) * b / (mu * (mu * j1 - b * j0))

    def with_mirror_image(values: Array) -> Array:
        return np.column_stack([values, values.conj()]).reshape(-1, 1)

    return Modes(with_mirror_image(mu), with_mirror_image(weight))


def _bessels(mu: Array, rho: Array | float) -> tuple[Array, Array]:
    """J₀(μρ) and J₁(μρ). For a complex μ, both are divided by their growth exp(∓iμ) at ρ = 1."""
    if not np.iscomplexobj(mu):
        return special.j0(mu * rho), special.j1(mu * rho)
    turn = 1j * np.sign(mu.imag)
    x = mu / turn
    fade = np.exp(x * (rho - 1))
    return fade * scaled_i(0, x * rho), turn * fade * scaled_i(1, x * rho)
