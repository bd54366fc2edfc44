"""The paper's two series, summed on Chebyshev points.

Their closed forms cannot be evaluated in double precision: by term 12 the coefficients are 1e23
times the value. Here the same recursion only ever integrates, so it is stable at any order.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.polynomial import chebyshev

from analytic.values import Values
from problems.arrays import Array
from problems.cases.shell import Shell
from problems.errors import InputError, warn

Algorithm = Literal[1, 2]

MOST_TERMS = 10_000


def series(shell: Shell, r: Array, *, algorithm: Algorithm, terms: int = 4) -> Values:
    """Return the sum of terms 0…`terms`, which the paper calls the approximation of that order."""
    if not 0 <= terms <= MOST_TERMS:
        raise InputError(f"terms must be from 0 to {MOST_TERMS}, not {terms}")
    ratio = term_ratio(shell, algorithm)
    if ratio >= 1:
        warn(
            f"series-{algorithm} diverges for these data: in the long run each term is "
            f"{ratio:.3g} times the one before. Use the method bessel"
        )

    recursion = _recursion(shell, algorithm)
    term = total = recursion.first_term
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(terms):
            term = recursion.response @ (recursion.forcing @ term)
            total = total + term
        coefficients = recursion.to_coefficients @ total.reshape(2, -1).T
        temperature, slope = chebyshev.chebval(_position(shell, r), coefficients)
    return Values(
        temperature, gradient=slope[None], extras={"heat_flux": -shell.conductivity * slope}
    )


@lru_cache(maxsize=64)
def term_ratio(shell: Shell, algorithm: Algorithm) -> float:
    """Return the limiting ratio of successive terms. The series converges only if it is below 1."""
    recursion = _recursion(shell, algorithm)
    return float(np.abs(np.linalg.eigvals(recursion.forcing @ recursion.response)).max())


@dataclass(frozen=True)
class _Recursion:
    """The matrices that turn one term into the next.

    A term is stored as its values at the Chebyshev points, followed by its slopes.
    """

    first_term: Array
    forcing: Array  # a term → the right-hand side of the next
    response: Array  # a right-hand side → the term that vanishes at both walls
    to_coefficients: Array


@lru_cache(maxsize=64)
def _recursion(shell: Shell, algorithm: Algorithm) -> _Recursion:
    # Every term is an entire function of ln r, so the points are spaced in that.
    span = np.log(shell.outer_radius / shell.inner_radius)
    nodes = chebyshev.chebpts2(64 + int(8 * span))
    r = shell.inner_radius * np.exp(span * (nodes + 1) / 2)
    to_coefficients = np.linalg.inv(chebyshev.chebvander(nodes, len(nodes) - 1))
    antiderivative = chebyshev.chebval(nodes, chebyshev.chebint(to_coefficients, lbnd=-1)).T
    integrate = antiderivative * (r * span / 2)  # ∫ dr from the inner wall

    # Algorithm I (7) inverts T'', and algorithm II (10), (11) inverts (rT')'/r.
    weight = np.ones_like(r) if algorithm == 1 else r
    slope = integrate * weight / weight[:, None]
    value = integrate @ slope
    ramp = np.concatenate([integrate @ (1 / weight), 1 / weight]) / (integrate[-1] @ (1 / weight))
    response = np.vstack([value, slope]) - np.outer(ramp, value[-1])

    inner_wall = np.concatenate([np.full_like(r, shell.inner_temperature), np.zeros_like(r)])
    drop = shell.outer_temperature - shell.inner_temperature
    first_term = inner_wall + drop * ramp + response @ np.full_like(r, -shell.q)
    curvature = 1 / r if algorithm == 1 else np.zeros_like(r)
    forcing = -np.hstack([shell.p * np.eye(len(r)), np.diag(curvature)])
    return _Recursion(first_term, forcing, response, to_coefficients)


def _position(shell: Shell, r: Array) -> Array:
    return 2 * np.log(r / shell.inner_radius) / np.log(shell.outer_radius / shell.inner_radius) - 1
