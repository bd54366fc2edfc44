"""The fastest linear solver for the size and dimension of a mesh."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import linalg

from fem.solver.algebra.multigrid import Multigrid
from fem.solver.algebra.system import System
from problems.arrays import Array
from problems.errors import UnsolvedError

# Takes the right-hand side and the relative accuracy that is enough.
Solver = Callable[[Array, float], Array]

# In 3-D the factors fill in so fast that iteration wins on all but the smallest meshes.
_LARGEST_FACTORED_IN_3D = 3000
# With fewer unknowns than this, factoring is as quick as multigrid.
_SMALLEST_FOR_MULTIGRID = 20_000


def iterates(unknowns: int, dimension: int) -> bool:
    """Tell whether equations of this size are too large to factor."""
    return dimension == 3 and unknowns > _LARGEST_FACTORED_IN_3D


def prepare(matrix: sparse.csr_array, dimension: int, *, symmetric: bool) -> Solver:
    """Return the solver for a matrix that may be used with many right-hand sides."""
    if iterates(matrix.shape[0], dimension):
        return _iterative(matrix, symmetric)
    if dimension == 1 and symmetric and (solver := _tridiagonal(matrix)):
        return solver
    return _factored(matrix, symmetric)


def prepare_steady(matrix: sparse.csr_array, system: System) -> Solver:
    """Return the solver for a linear steady state, which needs only one solve.

    On many triangles that is multigrid, which is slow on flat quadrilaterals. Where it fails, as it
    does on indefinite equations, the matrix is factored.
    """
    if not system.has_triangles or matrix.shape[0] <= _SMALLEST_FOR_MULTIGRID:
        return prepare(matrix, system.dimension, symmetric=True)
    try:
        multigrid = Multigrid(matrix, system.from_vertices())
    except RuntimeError:  # its coarsest level is singular
        return _factored(matrix, symmetric=True)
    factored = cache(lambda: _factored(matrix, symmetric=True))

    def solve(right: Array, accuracy: float) -> Array:
        solution = multigrid.solve(right, accuracy) if accuracy > 0 else None
        return factored()(right, accuracy) if solution is None else solution

    return solve


def _tridiagonal(matrix: sparse.csr_array) -> Solver | None:
    """Factor a symmetric matrix if it is tridiagonal and positive definite, or return None."""
    diagonal, beside = matrix.diagonal(), matrix.diagonal(1)
    entries = np.count_nonzero(diagonal) + 2 * np.count_nonzero(beside)
    if len(diagonal) < 2 or entries != np.count_nonzero(matrix.data):
        return None
    pivots, multipliers, is_indefinite = lapack.dpttrf(diagonal, beside)
    if is_indefinite:
        return None
    return lambda right, _: lapack.dpttrs(pivots, multipliers, right)[0]


def _factored(matrix: sparse.csr_array, symmetric: bool) -> Solver:
    """Factor the transpose, with whose factors SuperLU solves a third quicker."""
    try:
        factors = linalg.splu(
            matrix.T.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0 if symmetric else 0.1,
            panel_size=4,  # wider panels only slow the sparse factors of a mesh
            relax=1,  # and so does padding them with zeros
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise UnsolvedError(
            f"the finite element equations have no single solution: {error}"
        ) from error
    return lambda right, _: factors.solve(right, "T")


def _iterative(matrix: sparse.csr_array, symmetric: bool) -> Solver:
    """Return a Krylov solver that is preconditioned by the diagonal."""
    method = linalg.cg if symmetric else linalg.bicgstab
    jacobi = sparse.diags_array(1 / matrix.diagonal())

    def solve(right: Array, accuracy: float) -> Array:
        solution, failure = method(matrix, right, rtol=accuracy, M=jacobi, maxiter=20_000)
        if failure:
            raise UnsolvedError("the iterative solver of the finite elements did not converge")
        return solution

    return solve
