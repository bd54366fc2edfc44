"""The infinite systems (14) and (16), truncated, with bounds on what the truncation leaves out.

They fall into two independent sets: parity +1 with the even j, and parity −1 with the odd j. With
their limits for large indices taken off, the unknowns of a set satisfy X = CX + b, where C has no
negative entry. That is what allows two-sided bounds.
"""

from dataclasses import dataclass

import numpy as np

from analytic.spiral.fourier.rectangle import Data, Rectangle, decayed, wave_moments
from analytic.spiral.fourier.regularity import ratio, row_sum
from problems.arrays import Array


@dataclass(frozen=True)
class Solution:
    """The a_j of one set. Each is `limit` + `excess` + `response`·V, for some V in `tail`.

    Beyond the retained j the excess is 0 and the response 1.
    """

    j: Array
    limit: float
    excess: Array
    response: Array
    tail: tuple[float, float] | None  # None if the systems give no bounds


def solve_set(data: Data, parity: int, terms: int) -> Solution:
    """The first `terms` unknowns of each system."""
    rectangle = data.rectangle
    # The bounds take an extreme over all the rows that are left out. These many stand for them.
    k = np.arange(1, max(16 * terms, 1024) + 1)
    j = 2 * k - (parity == -1)
    sums = row_sums(rectangle, parity, j, k)
    a_limit, m_limit = _limits(data, parity)
    t, rho = right_hand_sides(data, parity, j, k)
    sign = -1 if rectangle.alpha >= 0 else 1
    b = np.array([t + sign * sums[0] * m_limit - a_limit, sign * (rho - m_limit)])
    b[1] += sums[1] * a_limit

    # Of each system: all the rows, and the retained columns.
    first = first_matrix(rectangle, j, k[:terms])
    second = second_matrix(rectangle, parity, j[:terms], k)

    def coupled(x: Array) -> Array:
        return np.array([first @ x[1], second @ x[0]])

    ones = np.ones((2, terms))
    left_out = sums - coupled(ones)
    sides = np.stack([b[:, :terms], left_out[:, :terms], ones], axis=-1).reshape(2 * terms, 3)
    head = np.block([[np.eye(terms), -first[:terms]], [-second[:terms], np.eye(terms)]])
    x, response, positivity = np.linalg.solve(head, sides).T.reshape(3, 2, terms)

    tail = None
    denominators = (1 - left_out - coupled(response))[:, terms:]
    if (denominators > 0).all() and (positivity > 0).all():
        limitants = (b + coupled(x))[:, terms:] / denominators
        tail = min(0.0, limitants.min()), max(0.0, limitants.max())
    return Solution(j[:terms], a_limit, x[0], response[0], tail)


def first_matrix(rectangle: Rectangle, j: Array, k: Array) -> Array:
    """A_jk of (14)."""
    alpha, nu, d, delta = rectangle.alpha, rectangle.nu, rectangle.d, rectangle.delta(j)
    factors = 8 * abs(alpha) * nu * delta**3 * ratio(1, delta * d, alpha, nu) / d
    return factors[:, None] * rectangle.kernel(j, k)


def second_matrix(rectangle: Rectangle, parity: int, j: Array, k: Array) -> Array:
    """B_kj of (16)."""
    alpha, nu, c, gamma = rectangle.alpha, rectangle.nu, rectangle.c, rectangle.gamma(k)
    factors = 8 * abs(alpha) * nu * gamma**3 * ratio(parity, gamma * c, alpha, nu) / c
    return factors[:, None] * rectangle.kernel(j, k).T


def row_sums(rectangle: Rectangle, parity: int, j: Array, k: Array) -> Array:
    """Of the whole rows of A and of B, by (18)."""
    skew = rectangle.alpha, rectangle.nu
    return np.array(
        [
            row_sum(1, rectangle.delta(j) * rectangle.d, *skew),
            row_sum(parity, rectangle.gamma(k) * rectangle.c, *skew),
        ]
    )


def right_hand_sides(data: Data, parity: int, j: Array, k: Array) -> tuple[Array, Array]:
    """t_j of (15) and ρ_k of (17). Each is the other with ξ and η exchanged."""
    t = _greens_identity(data, data.rectangle.delta(j), 1)
    return t, _greens_identity(data.transposed(), data.rectangle.gamma(k), parity)


def _limits(data: Data, parity: int) -> tuple[float, float]:
    """Of a_j and m_k for large indices: from W, and from J′ = S₀′ − S′, at ξ = 0 and c."""
    weights = np.array([2, -2 * parity])
    start, end = (profile.derivative()(np.array([0, data.rectangle.c])) for profile in data.ends)
    return weights @ data.corner_flux_jumps(), weights @ (start - end)


def _greens_identity(data: Data, delta: Array, parity: int) -> Array:
    """2δ times the data, tested with v = Im[exp(iδξ) g(η)] and with its conjugate solution.

    v needs no source, and g runs from 1 at η = 0 to `parity` at η = d.
    """
    rectangle = data.rectangle
    alpha, nu, c, d = rectangle.alpha, rectangle.nu, rectangle.c, rectangle.d
    falling, rising = rectangle.exponents(delta)
    fall, rise = np.exp(falling * d), np.exp(-rising * d)
    # g is two exponentials. Of each: its exponent, weight, end values and conjugate's factor.
    parts = (
        (falling, 1 - parity * rise, (1, fall), -1j * nu),
        (rising, parity - fall, (rise, 1), 1j * nu),
    )
    in_xi, in_eta = data.source_wavenumbers
    source = wave_moments(1j * delta, in_xi, c) @ data.source
    start, end = (profile.derivative().moments(1j * delta) for profile in data.ends)

    total = np.zeros_like(falling)
    for exponent, weight, (at_start, at_end), conjugate in parts:
        inner, outer = (profile.derivative().moments(exponent) for profile in data.sides)
        total += weight * (
            (source * wave_moments(exponent, in_eta, d)).sum(axis=1)
            + (alpha + conjugate) * (at_start * start - at_end * end)
            + (alpha - conjugate) * (inner - np.exp(1j * delta * c) * outer)
        )
    return 2 * delta * total.imag / decayed(2 * nu * delta * d)
