"""Least-squares fits of error fields by polynomials, which compare meshes that do not nest."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from problems.arrays import Array

_DEGREE_BY_DIMENSION = {0: 1, 1: 4, 2: 3, 3: 2}
_VALUES_PER_POLYNOMIAL = 1.5
# A body does not extend along an axis if it is so much thinner there than at its widest.
_THIN = 1e-4
# An eigenvalue of a Gram matrix below this share of the largest belongs to no real polynomial:
# the points lie on a line or a curve, or there are few times.
_DEGENERATE = 1e-9
# A level determines a polynomial only if its mean square there is this share of the finest's.
_UNSEEN = 0.02
_POINTS_IN_CACHE = 8000


@dataclass(frozen=True)
class Polynomials:
    """The monomials in space and time, lowest degree first, scaled to a box round the body."""

    axes: tuple[int, ...]  # those along which the body extends
    centre: Array
    half_widths: Array
    times: tuple[float, ...]

    @classmethod
    def over(cls, x: Array, times: Sequence[float]) -> "Polynomials":
        """Build them for the positions x, of shape (dimension, n), at all these times."""
        low, high = x.min(axis=1), x.max(axis=1)
        axes = np.flatnonzero(high - low > _THIN * (high - low).max())
        centre, half_widths = (high + low)[axes] / 2, (high - low)[axes] / 2
        return cls(tuple(axes), centre, half_widths, tuple(sorted(set(times))))

    @property
    def degree(self) -> int:
        return _DEGREE_BY_DIMENSION[len(self.axes)]

    def count(self, degree: int) -> int:
        """Return how many of the monomials have at most this degree."""
        return comb(len(self.axes) + (len(self.times) > 1) + degree, degree)

    def at(self, x: Array, time: float, factor: Array | float = 1) -> Array:
        """Return each monomial (row) at each position (column), times the factor."""
        variables = list((x[list(self.axes)] - self.centre[:, None]) / self.half_widths[:, None])
        if len(self.times) > 1:
            # Use the rank of the time, because times may be unevenly spaced or infinite.
            rank = np.searchsorted(self.times, time * (1 - 1e-9))
            variables.append(np.full(x.shape[1], 2 * rank / (len(self.times) - 1) - 1))
        monomials = np.empty((self.count(self.degree), x.shape[1]))
        monomials[0] = factor
        rows: dict[tuple[int, ...], Array] = {(): monomials[0]}
        for degree in range(1, self.degree + 1):
            for factors in combinations_with_replacement(range(len(variables)), degree):
                lower, last = rows[factors[:-1]], variables[factors[-1]]
                rows[factors] = np.multiply(lower, last, out=monomials[len(rows)])
        return monomials


class Moments:
    """The weighted sums that fix the fit of one field, gathered a part at a time."""

    def __init__(self, polynomials: Polynomials, values: int = 0) -> None:
        count = polynomials.count(polynomials.degree)
        self.polynomials = polynomials
        self.gram, self.load = np.zeros((count, count)), np.zeros(count)
        self.values = values  # how many the solver computed, over all the times

    @classmethod
    def pooled(cls, parts: Sequence["Moments"]) -> "Moments":
        whole = cls(parts[0].polynomials)
        for part in parts:
            whole.gram += part.gram
            whole.load += part.load
            whole.values += part.values
        return whole

    def add(self, x: Array, time: float, weights: Array, field: Array) -> None:
        for start in range(0, len(field), _POINTS_IN_CACHE):
            part = slice(start, start + _POINTS_IN_CACHE)
            roots = np.sqrt(weights[part])
            monomials = self.polynomials.at(x[:, part], time, factor=roots)
            self.gram += monomials @ monomials.T
            self.load += monomials @ (roots * field[part])


@dataclass(frozen=True)
class Basis:
    """Polynomials that are orthonormal over the finest level, so that a fit's length is its rms."""

    polynomials: Polynomials
    coefficients: Array  # (monomial, polynomial)

    @classmethod
    def for_levels(cls, levels: Sequence[Moments]) -> "Basis":
        """Build the basis of the highest degree that all the levels, coarse to fine, can fix."""
        polynomials = levels[-1].polynomials
        values = min(level.values for level in levels) / len(polynomials.times)
        for degree in range(polynomials.degree, 0, -1):
            basis = cls._orthonormal(levels[-1], polynomials.count(degree))
            needed = _VALUES_PER_POLYNOMIAL * comb(len(polynomials.axes) + degree, degree)
            least = min(np.linalg.eigvalsh(basis._gram(level))[0] for level in levels)
            if values >= needed and least > _UNSEEN:
                break
        return basis

    def fit(self, field: Moments) -> Array:
        """Return the coefficients of the polynomial that is nearest to the field."""
        load = self.coefficients.T @ field.load / field.gram[0, 0]
        return np.linalg.pinv(self._gram(field), _DEGENERATE, hermitian=True) @ load

    def values(self, fit: Array, x: Array, time: float) -> Array:
        """Return a fitted polynomial at the positions x."""
        return self.coefficients @ fit @ self.polynomials.at(x, time)

    @classmethod
    def _orthonormal(cls, finest: Moments, count: int) -> "Basis":
        squares, vectors = np.linalg.eigh(finest.gram[:count, :count] / finest.gram[0, 0])
        kept = squares > _DEGENERATE * squares[-1]
        coefficients = np.zeros((len(finest.gram), kept.sum()))
        coefficients[:count] = vectors[:, kept] / np.sqrt(squares[kept])
        return cls(finest.polynomials, coefficients)

    def _gram(self, field: Moments) -> Array:
        return self.coefficients.T @ field.gram @ self.coefficients / field.gram[0, 0]
