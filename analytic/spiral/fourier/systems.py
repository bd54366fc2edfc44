"""The infinite systems (14) and (16), truncated, with bounds on what the truncation leaves out.

They fall into two independent sets: parity +1 with the even j, and parity −1 with the odd j. With
their limits for large indices taken off, the unknowns of a set satisfy X = CX + b, where C has no
negative entry. That is what allows two-sided bounds.
"""

from dataclasses import dataclass

import numpy as np

from analytic.spiral.fourier.rectangle import Data, Rectangle, decayed, wave_moments
from analytic.spiral.fourier.regularity import hyperbolic_ratio, row_sum
from problems.arrays import Array

# The bounds need an extreme over infinitely many rows. It is taken over this many.
_ROWS_PER_TERM, _FEWEST_ROWS = 16, 1024


@dataclass(frozen=True)
class SystemSolution:
    """The unknowns a_j of one set, with bounds.

    Each is `limit` + `excess` + `response`·V, for some V in the interval `tail`. Beyond the
    retained j the excess is 0 and the response 1.
    """

    j: Array
    limit: float
    excess: Array
    response: Array
    tail: tuple[float, float] | None  # None if the systems give no bounds


def solve_set(data: Data, parity: int, terms: int) -> SystemSolution:
    """Solve for the first `terms` unknowns of both systems of one set, and bound the rest.

    Arrays have two rows: for the a_j of (14), and for the m_k of (16).
    """
    rectangle = data.rectangle
    k = np.arange(1, max(_ROWS_PER_TERM * terms, _FEWEST_ROWS) + 1)
    j = 2 * k - (parity == -1)
    sums = row_sums(rectangle, parity, j, k)
    limits = _limits(data, parity)
    b = _right_hand_sides_less_limits(data, parity, j, k, sums, limits)
    coupling = _Coupling(
        first_matrix(rectangle, j, k[:terms]), second_matrix(rectangle, parity, j[:terms], k)
    )

    ones = np.ones((2, terms))
    left_out = sums - coupling.times(ones)
    # The solution if the unknowns left out are 0, and its change if they are all 1. The last is
    # positive only if the inverse has no negative entry, which the bounds need.
    excess, response, positivity = coupling.solve(b[:, :terms], left_out[:, :terms], ones)

    tail = None
    denominators = (1 - left_out - coupling.times(response))[:, terms:]
    if (denominators > 0).all() and (positivity > 0).all():
        # Each row that is left out gives one limitant, and all those unknowns lie between them.
        limitants = (b + coupling.times(excess))[:, terms:] / denominators
        tail = min(0.0, limitants.min()), max(0.0, limitants.max())
    return SystemSolution(j[:terms], limits[0], excess[0], response[0], tail)


@dataclass(frozen=True)
class _Coupling:
    """The matrix C of both systems: all its rows, and the columns of the retained unknowns."""

    first: Array  # couples the a_j to the m_k
    second: Array  # couples the m_k to the a_j

    def times(self, retained: Array) -> Array:
        return np.array([self.first @ retained[1], self.second @ retained[0]])

    def solve(self, *right_hand_sides: Array) -> Array:
        """Solve the retained rows of X = CX + b for each b."""
        terms = self.first.shape[1]
        identity = np.eye(terms)
        matrix = np.block([[identity, -self.first[:terms]], [-self.second[:terms], identity]])
        columns = np.stack(right_hand_sides, axis=-1).reshape(2 * terms, -1)
        return np.linalg.solve(matrix, columns).T.reshape(-1, 2, terms)


def _right_hand_sides_less_limits(
    data: Data, parity: int, j: Array, k: Array, sums: Array, limits: tuple[float, float]
) -> Array:
    """Return b, for unknowns that are counted from their limits."""
    a_limit, m_limit = limits
    t, rho = right_hand_sides(data, parity, j, k)
    # The m_k are taken with this sign, which makes every entry of C positive.
    sign = -1 if data.rectangle.alpha >= 0 else 1
    return np.array(
        [t + sign * sums[0] * m_limit - a_limit, sign * (rho - m_limit) + sums[1] * a_limit]
    )


def first_matrix(rectangle: Rectangle, j: Array, k: Array) -> Array:
    """Return the matrix A_jk of (14)."""
    alpha, nu, d, delta = rectangle.alpha, rectangle.nu, rectangle.d, rectangle.delta(j)
    factors = 8 * abs(alpha) * nu * delta**3 * hyperbolic_ratio(1, delta * d, alpha, nu) / d
    return factors[:, None] * rectangle.kernel(j, k)


def second_matrix(rectangle: Rectangle, parity: int, j: Array, k: Array) -> Array:
    """Return the matrix B_kj of (16)."""
    alpha, nu, c, gamma = rectangle.alpha, rectangle.nu, rectangle.c, rectangle.gamma(k)
    factors = 8 * abs(alpha) * nu * gamma**3 * hyperbolic_ratio(parity, gamma * c, alpha, nu) / c
    return factors[:, None] * rectangle.kernel(j, k).T


def row_sums(rectangle: Rectangle, parity: int, j: Array, k: Array) -> Array:
    """Return the sums of the infinite rows of A and of B, by (18)."""
    skew = rectangle.alpha, rectangle.nu
    return np.array(
        [
            row_sum(1, rectangle.delta(j) * rectangle.d, *skew),
            row_sum(parity, rectangle.gamma(k) * rectangle.c, *skew),
        ]
    )


def right_hand_sides(data: Data, parity: int, j: Array, k: Array) -> tuple[Array, Array]:
    """Return t_j of (15) and ρ_k of (17). Each is the other with ξ and η exchanged."""
    t = _greens_identity(data, data.rectangle.delta(j), 1)
    return t, _greens_identity(data.transposed(), data.rectangle.gamma(k), parity)


def _limits(data: Data, parity: int) -> tuple[float, float]:
    """Return the limits of a_j and m_k for large indices, from W and J′ = S₀′ − S′ at ξ = 0, c."""
    weights = np.array([2, -2 * parity])
    start, end = (profile.derivative()(np.array([0, data.rectangle.c])) for profile in data.ends)
    return weights @ data.corner_flux_jumps(), weights @ (start - end)


def _greens_identity(data: Data, delta: Array, parity: int) -> Array:
    """Return 2δ times the data's terms in Green's identity with v = Im[exp(iδξ) g(η)].

    v solves the equation without a source, and g runs from 1 at η = 0 to `parity` at η = d. The
    boundary terms are integrated by parts, which brings in the conjugate function of v.
    """
    rectangle = data.rectangle
    alpha, nu, c, d = rectangle.alpha, rectangle.nu, rectangle.c, rectangle.d
    falling, rising = rectangle.exponents(delta)
    fall, rise = np.exp(falling * d), np.exp(-rising * d)
    # g is a sum of two exponentials: exponent, weight, values at the ends, conjugate's factor.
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
        of_source = (source * wave_moments(exponent, in_eta, d)).sum(axis=1)
        of_ends = (alpha + conjugate) * (at_start * start - at_end * end)
        of_sides = (alpha - conjugate) * (inner - np.exp(1j * delta * c) * outer)
        total += weight * (of_source + of_ends + of_sides)
    return 2 * delta * total.imag / decayed(2 * nu * delta * d)
