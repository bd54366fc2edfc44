"""The fastest linear solver for the size and dimension of a mesh."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from problems.arrays import Array
from problems.errors import UnsolvedError

# Takes the right-hand side and the relative accuracy that is enough.
Solver = Callable[[Array, float], Array]

# In 3-D the factors fill in so fast that iteration wins on all but the smallest meshes.
_LARGEST_FACTORED_IN_3D = 3000
# Of a projection. A whole transient needs about a hundred.
_MOST_DIRECTIONS = 200
# Each new direction is found to this accuracy, and so cuts the error by as much.
_ACCURACY_OF_A_DIRECTION = 1e-2
_MOST_DIRECTIONS_AT_ONCE = 20


def iterates(unknowns: int, dimension: int) -> bool:
    return dimension == 3 and unknowns > _LARGEST_FACTORED_IN_3D


def prepare(matrix: sparse.csr_array, dimension: int, *, symmetric: bool) -> Solver:
    if iterates(matrix.shape[0], dimension):
        return _iterative(matrix, symmetric)
    return _factored(matrix, symmetric)


def _factored(matrix: sparse.csr_array, symmetric: bool) -> Solver:
    try:
        factors = linalg.splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0 if symmetric else 0.1,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise UnsolvedError(
            f"the finite element equations have no single solution: {error}"
        ) from error
    return lambda right, _: factors.solve(right)


def _iterative(matrix: sparse.csr_array, symmetric: bool) -> Solver:
    method = linalg.cg if symmetric else linalg.bicgstab
    jacobi = sparse.diags_array(1 / matrix.diagonal())

    def solve(right: Array, accuracy: float) -> Array:
        solution, failure = method(matrix, right, rtol=accuracy, M=jacobi, maxiter=20_000)
        if failure:
            raise UnsolvedError("the iterative solver of the finite elements did not converge")
        return solution

    return solve


class Projection:
    """Solves (conduction + rate·storage) u = right again and again, for any rates.

    All the states of a linear transient lie close to a space of few dimensions. So each solution
    is sought among the directions found so far, and conjugate gradients run only to add one when
    the residual asks for it. The constant is always among them, which conserves energy exactly.
    """

    def __init__(self, conduction: sparse.csr_array, storage: sparse.csr_array) -> None:
        # As the parts of one complex matrix they share a pattern, so each sum of them is quick.
        both = sparse.csr_array(conduction + 1j * storage)
        both.sum_duplicates()
        self._pattern = sparse.safely_cast_index_arrays(both)
        self._entries = np.array([both.data.real, both.data.imag])
        self._parts = [self._matrix(entries) for entries in self._entries]
        self._rate, self._sum = 0.0, self._parts[0]
        self._diagonal = self._sum.diagonal()

        self._directions = np.empty((_MOST_DIRECTIONS, both.shape[0]))
        self._reduced = np.empty((2, _MOST_DIRECTIONS, _MOST_DIRECTIONS))
        self._count = 0
        # The largest ratio yet seen of a true error to the residual over the diagonal.
        self._amplification = 1.0

    def solve(self, rate: float, right: Array, tolerance: float, guess: Array) -> Array:
        """The tolerance is on the largest error of u. The guess matters only at a fresh start."""
        if rate != self._rate:
            self._rate, self._sum = rate, self._matrix(np.array([1, rate]) @ self._entries)
            self._diagonal = self._sum.diagonal()
        if not 0 < self._count <= _MOST_DIRECTIONS - _MOST_DIRECTIONS_AT_ONCE:
            self._count = 0
            self._add(np.ones_like(right))
            self._add(guess)

        for _ in range(_MOST_DIRECTIONS_AT_ONCE - 2):
            u = self._project(right)
            residual = right - self._sum @ u
            size = np.abs(residual / self._diagonal).max()
            if self._amplification * size <= tolerance or size <= 1e-13 * np.abs(u).max():
                return u
            error = _iterative(self._sum, symmetric=True)(residual, _ACCURACY_OF_A_DIRECTION)
            self._amplification = max(self._amplification, np.abs(error).max() / size)
            self._add(error)
        raise UnsolvedError("the iterative solver of the finite elements did not converge")

    def _project(self, right: Array) -> Array:
        directions = self._directions[: self._count]
        conduction, storage = self._reduced[:, : self._count, : self._count]
        return np.linalg.solve(conduction + self._rate * storage, directions @ right) @ directions

    def _add(self, vector: Array) -> None:
        count, new = self._count, vector
        for _ in range(2):  # once leaves too much round-off
            new = new - (self._directions[:count] @ new) @ self._directions[:count]
        if np.linalg.norm(new) <= 1e-12 * np.linalg.norm(vector):
            return
        self._directions[count] = new = new / np.linalg.norm(new)
        self._count += 1
        for reduced, part in zip(self._reduced, self._parts, strict=True):
            row = self._directions[: count + 1] @ (part @ new)
            reduced[count, : count + 1] = reduced[: count + 1, count] = row

    def _matrix(self, entries: Array) -> sparse.csr_array:
        size = len(self._pattern[1]) - 1
        return sparse.csr_array((entries, *self._pattern), (size, size))
