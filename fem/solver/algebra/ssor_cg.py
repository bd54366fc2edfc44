"""Iterative solves with conduction + rate·storage, whose rate is seldom the same twice."""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from problems.arrays import Array
from problems.errors import UnsolvedError

_OVER_RELAXATION = 1.2


class SsorCgSolver:
    """Both matrices are symmetric."""

    def __init__(self, conduction: sparse.csr_array, storage: sparse.csr_array) -> None:
        # As the parts of one complex matrix they share a pattern, so each sum of them is quick.
        both = conduction + 1j * storage
        # Sweeps that go from neighbour to neighbour are quicker, and fewer of them are needed.
        self._order = csgraph.reverse_cuthill_mckee(both, symmetric_mode=True)
        both = both[self._order][:, self._order]
        both.setdiag(both.diagonal() / _OVER_RELAXATION)
        self._lower = _Sum(sparse.tril(both, format="csr"))
        self._upper = _Sum(sparse.triu(both, format="csr"))
        self._diagonals = np.array([conduction.diagonal(), storage.diagonal()])

    def diagonal(self, rate: float) -> Array:
        return np.array([1, rate]) @ self._diagonals

    def solve(self, rate: float, right: Array, accuracy: float) -> Array:
        """Conjugate gradients with symmetric sweeps of over-relaxation.

        In Eisenstat's form the two sweeps also give the product with the matrix.
        """
        diagonal = (2 / _OVER_RELAXATION - 1) * self.diagonal(rate)[self._order]
        forward = partial(_sweep, self._lower.at(rate), "forward")
        backward = partial(_sweep, self._upper.at(rate), "backward")

        def between_sweeps(vector: Array) -> Array:
            half = backward(vector)
            return half + forward(vector - diagonal * half)

        operator = partial(linalg.LinearOperator, (len(right), len(right)), dtype=float)
        scaling = operator(lambda vector: diagonal * vector)
        swept, failure = linalg.cg(
            operator(between_sweeps),
            forward(right[self._order]),
            rtol=accuracy,
            M=scaling,
            maxiter=10_000,
        )
        if failure:
            raise UnsolvedError("the iterative solver of the finite elements did not converge")
        solution = np.empty_like(right)
        solution[self._order] = backward(swept)
        return solution


class _Sum:
    """The real part of a matrix plus a multiple of its imaginary part. The last sum is kept."""

    def __init__(self, both: sparse.csr_array) -> None:
        self._entries = np.array([both.data.real, both.data.imag])
        pattern = sparse.safely_cast_index_arrays(both)
        self._rate, self._sum = 0.0, sparse.csr_array((self._entries[0], *pattern), both.shape)

    def at(self, rate: float) -> sparse.csr_array:
        if rate != self._rate:
            self._rate, self._sum.data = rate, np.array([1, rate]) @ self._entries
        return self._sum


def _sweep(triangle: sparse.csr_array, way: str, right: Array) -> Array:
    """One sweep solves a triangular system, and much faster than SciPy does."""
    from pyamg.relaxation.relaxation import gauss_seidel

    solution = np.zeros_like(right)
    gauss_seidel(triangle, solution, right, sweep=way)
    return solution
