"""Conjugate gradients for conduction + rate·storage, preconditioned by symmetric over-relaxation.

The rate changes with every length of step, so nothing may be expensive to set up for one rate.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg.blas import daxpy

from fem.solver.algebra.sweeps import backward_sweep, for_sweeps, forward_sweep
from problems.arrays import Array
from problems.errors import UnsolvedError

_OVER_RELAXATION = 1.3
# Fewer sweeps are needed if they cross the body in one direction. This one follows no grid line.
_SWEEP_DIRECTION = np.array([1.0, 0.3, 0.2])
_MOST_ITERATIONS = 10_000


class SsorCgSolver:
    """Solves with conduction + rate·storage, for two symmetric matrices and any rate.

    `positions` are those of the unknowns, of shape (3, unknown).
    """

    def __init__(
        self, conduction: sparse.csr_array, storage: sparse.csr_array, positions: Array
    ) -> None:
        self._diagonals = np.array([conduction.diagonal(), storage.diagonal()])
        # As the parts of one complex matrix they share a pattern, so each sum of them is quick.
        both = conduction + 1j * storage
        self._order = _sweep_order(both, positions)
        upper = sparse.triu(both[self._order][:, self._order], format="csr")
        upper.setdiag(upper.diagonal() / _OVER_RELAXATION)
        self._lower, self._upper = _Sum(upper.T.tocsr()), _Sum(upper)

    def diagonal(self, rate: float) -> Array:
        return np.array([1, rate]) @ self._diagonals

    def solve(self, rate: float, right: Array, accuracy: float) -> Array:
        """Return the solution, once the preconditioned residual has fallen by `accuracy`.

        This is Eisenstat's form, in which the two sweeps also give the product with the matrix.
        """
        diagonal = (2 / _OVER_RELAXATION - 1) * self.diagonal(rate)[self._order]
        lower, upper = self._lower.at(rate), self._upper.at(rate)

        u, residual = np.zeros_like(right), forward_sweep(lower, right[self._order])
        direction = diagonal * residual
        energy = first_energy = residual @ direction
        for _ in range(_MOST_ITERATIONS):
            if energy <= accuracy**2 * first_energy:
                solution = np.empty_like(u)
                solution[self._order] = u
                return solution
            change = backward_sweep(upper, direction)
            response = daxpy(change, forward_sweep(lower, direction - diagonal * change))
            length = energy / (direction @ response)
            u, residual = daxpy(change, u, a=length), daxpy(response, residual, a=-length)
            scaled = diagonal * residual
            energy, before = residual @ scaled, energy
            direction = daxpy(direction, scaled, a=energy / before)
        raise UnsolvedError("the iterative solver of the finite elements did not converge")


def _sweep_order(matrix: sparse.csr_array, positions: Array) -> Array:
    """Return an order of the unknowns in which a sweep crosses the body in one direction.

    The unknowns go in fronts, each of which needs only the fronts before it, and within a front by
    the lengths of their rows. The sweep's result is the same, but the processor seldom has to wait.
    """
    along = np.argsort(_SWEEP_DIRECTION @ positions)
    lower = sparse.tril(matrix.astype(bool)[along][:, along], -1, format="csr")
    earlier, fronts = lower.indices.data, [0] * len(along)
    for row, (start, end) in enumerate(pairwise(lower.indptr.tolist())):
        if start < end:
            fronts[row] = 1 + max(map(fronts.__getitem__, earlier[start:end]))
    return along[np.lexsort((np.diff(matrix.indptr)[along], np.diff(lower.indptr), fronts))]


class _Sum:
    """The real part of a matrix plus a multiple of its imaginary part. The last sum is kept."""

    def __init__(self, both: sparse.csr_array) -> None:
        both = for_sweeps(both)
        self._entries = np.array([both.data.real, both.data.imag])
        pattern = both.indices, both.indptr
        self._rate, self._sum = 0.0, sparse.csr_array((both.data.real.copy(), *pattern), both.shape)

    def at(self, rate: float) -> sparse.csr_array:
        if rate != self._rate:
            self._rate = rate
            np.dot([1, rate], self._entries, out=self._sum.data)
        return self._sum
