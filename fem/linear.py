"""The fastest linear solver for the size and dimension of a mesh."""

from collections.abc import Callable

from scipy import sparse
from scipy.sparse import linalg

from problems.arrays import Array
from problems.errors import UnsolvedError

# Takes the right-hand side and the relative accuracy that is enough.
Solver = Callable[[Array, float], Array]

# In 3-D the factors fill in so fast that iteration wins on all but the smallest meshes.
_LARGEST_FACTORED_IN_3D = 3000


def prepare(matrix: sparse.csr_array, dimension: int, *, symmetric: bool) -> Solver:
    if dimension == 3 and matrix.shape[0] > _LARGEST_FACTORED_IN_3D:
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
