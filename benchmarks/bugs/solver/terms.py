"""A term of the heat balance. Its functions take the nodal values and the row of the time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from scipy import sparse

from benchmarks.bugs.solver.cells import Patch
from problems.arrays import Array

_STEP = 1e-3  # K, for derivatives by T


@dataclass(frozen=True)
class Term:
    heat: Callable[[Array, int], Array]  # that it takes from each node
    jacobian: Callable[[Array, int], sparse.csr_array] | None  # which need not be exact
    is_linear: bool = False  # with a constant matrix


def linear(matrix: sparse.csr_array) -> Term:
    matrix = sparse.csr_array(matrix)
    return Term(lambda u, row: matrix @ u, lambda u, row: matrix, is_linear=True)


def supplied(heat: Callable[[int], Array]) -> Term:
    lost = lru_cache(1)(lambda row: -heat(row))
    return Term(lambda u, row: lost(row), None, is_linear=True)


def pointwise(patch: Patch, density: Callable[[Array, int], Array]) -> Term:
    """Return the term of a weighted density, which depends on T at each quadrature point."""

    def jacobian(u: Array, row: int) -> sparse.csr_array:
        T = patch.values @ u
        return patch.mass((density(T + _STEP, row) - density(T - _STEP, row)) / (2 * _STEP))

    return Term(lambda u, row: patch.tests @ density(patch.values @ u, row), jacobian)
