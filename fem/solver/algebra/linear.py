"""The linear solvers, and the choice of the fastest for a system and its mesh."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import linalg

from fem.solver.algebra.multigrid import Multigrid
from fem.solver.algebra.system import System
from problems.arrays import Array
from problems.errors import UnsolvedError

# Takes the right-hand side and the relative accuracy that is enough, and returns the solution.
Solve = Callable[[Array, float], Array]
# Prepares a matrix, among the free unknowns, for any number of right-hand sides.
LinearSolver = Callable[[sparse.csr_array], Solve]

# In 3-D the factors fill in so fast that iteration wins on all but the smallest meshes.
_LARGEST_FACTORED_IN_3D = 3000
# With fewer unknowns than this, factoring is as quick as multigrid.
_SMALLEST_FOR_MULTIGRID = 20_000


def iterates(unknowns: int, dimension: int) -> bool:
    """Tell whether equations of this size are too large to factor."""
    return dimension == 3 and unknowns > _LARGEST_FACTORED_IN_3D


def fastest_solver(
    system: System,
    dimension: int,
    has_triangles: bool,
    from_vertices: Callable[[], sparse.csr_array] | None,
) -> LinearSolver:
    """Choose by the size of the system and its mesh. Only quadratic elements have `from_vertices`.

    Multigrid pays for a linear steady state, which needs one solve. In 2-D it is kept to triangles,
    since it is slow on flat quadrilaterals.
    """
    free, symmetric = system.free, system.is_symmetric
    if iterates(len(free), dimension):
        return partial(_krylov, symmetric=symmetric)
    if dimension == 1 and symmetric:
        return _tridiagonal
    is_one_solve = system.is_steady and system.is_linear
    if is_one_solve and symmetric and has_triangles and len(free) > _SMALLEST_FOR_MULTIGRID:
        if from_vertices is None:
            return _multigrid
        interpolation = from_vertices()[free]
        free_vertices = free[free < interpolation.shape[1]]
        return partial(_multigrid, from_vertices=interpolation[:, free_vertices])
    return partial(factored, symmetric=symmetric)


def _multigrid(matrix: sparse.csr_array, from_vertices: sparse.csr_array | None = None) -> Solve:
    """Where multigrid fails, as it does on indefinite equations, the matrix is factored."""
    try:
        multigrid = Multigrid(matrix, from_vertices)
    except RuntimeError:  # its coarsest level is singular
        return factored(matrix, symmetric=True)
    factors = cache(lambda: factored(matrix, symmetric=True))

    def solve(right: Array, accuracy: float) -> Array:
        solution = multigrid.solve(right, accuracy) if accuracy > 0 else None
        return factors()(right, accuracy) if solution is None else solution

    return solve


def _tridiagonal(matrix: sparse.csr_array) -> Solve:
    """Factor a symmetric matrix, by LAPACK if it is tridiagonal and positive definite."""
    diagonal, beside = matrix.diagonal(), matrix.diagonal(1)
    entries = np.count_nonzero(diagonal) + 2 * np.count_nonzero(beside)
    if len(diagonal) > 1 and entries == np.count_nonzero(matrix.data):
        pivots, multipliers, is_indefinite = lapack.dpttrf(diagonal, beside)
        if not is_indefinite:
            return lambda right, _: lapack.dpttrs(pivots, multipliers, right)[0]
    return factored(matrix, symmetric=True)


def factored(matrix: sparse.csr_array, *, symmetric: bool = False) -> Solve:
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


def _krylov(matrix: sparse.csr_array, *, symmetric: bool) -> Solve:
    """Return a Krylov solver that is preconditioned by the diagonal."""
    method = linalg.cg if symmetric else linalg.bicgstab
    jacobi = sparse.diags_array(1 / matrix.diagonal())

    def solve(right: Array, accuracy: float) -> Array:
        solution, failure = method(matrix, right, rtol=accuracy, M=jacobi, maxiter=20_000)
        if failure:
            raise UnsolvedError("the iterative solver of the finite elements did not converge")
        return solution

    return solve
