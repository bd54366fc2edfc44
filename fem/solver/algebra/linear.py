"""The fastest linear solver for the size and dimension of a mesh."""

from collections.abc import Callable
from functools import cache

from scipy import sparse
from scipy.sparse import linalg

from fem.solver.algebra.multigrid import Multigrid
from problems.arrays import Array
from problems.errors import UnsolvedError

# Takes the right-hand side and the relative accuracy that is enough.
Solver = Callable[[Array, float], Array]

# In 3-D the factors fill in so fast that iteration wins on all but the smallest meshes.
_LARGEST_FACTORED_IN_3D = 3000
# Below this, one solve in 2-D is as quick by factors.
_SMALLEST_FOR_MULTIGRID = 20_000


def iterates(unknowns: int, dimension: int) -> bool:
    return dimension == 3 and unknowns > _LARGEST_FACTORED_IN_3D


def prepare(
    matrix: sparse.csr_array, dimension: int, *, symmetric: bool, multigrid: bool = False
) -> Solver:
    """With `multigrid`, that is tried first on a large symmetric matrix."""
    unknowns = matrix.shape[0]
    if iterates(unknowns, dimension):
        return _iterative(matrix, symmetric)
    if multigrid and symmetric and unknowns > _SMALLEST_FOR_MULTIGRID:
        return _by_multigrid(matrix)
    return _factored(matrix, symmetric)


def _by_multigrid(matrix: sparse.csr_array) -> Solver:
    """The factors step in where multigrid falters, as it does on indefinite equations."""
    try:
        multigrid = Multigrid(matrix)
    except RuntimeError:  # its coarsest level is singular
        return _factored(matrix, symmetric=True)
    factored = cache(lambda: _factored(matrix, symmetric=True))

    def solve(right: Array, accuracy: float) -> Array:
        solution = multigrid.solve(right, accuracy) if accuracy > 0 else None
        return factored()(right, accuracy) if solution is None else solution

    return solve


def _factored(matrix: sparse.csr_array, symmetric: bool) -> Solver:
    try:
        factors = linalg.splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0 if symmetric else 0.1,
            panel_size=4,  # wider panels only slow the sparse factors of a mesh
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
