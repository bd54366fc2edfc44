"""The linear solvers, and the choice of the fastest for a system and its mesh."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Protocol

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
# Takes such a matrix, and returns a quick approximation of its inverse.
Preconditioner = Callable[[sparse.csr_array], Callable[[Array], Array]]

# In 3-D the factors fill in so fast that iteration wins on all but the smallest meshes.
_LARGEST_FACTORED_IN_3D = 3000
# With fewer unknowns than this, factoring is as quick as multigrid.
_SMALLEST_FOR_MULTIGRID = 20_000
# This many iterations with the diagonal cost about as much as multigrid needs to gain one digit.
_PATIENCE = 17
_MOST_CYCLES, _MOST_ITERATIONS = 1000, 20_000


def iterates(unknowns: int, dimension: int) -> bool:
    """Tell whether equations of this size are too large to factor."""
    return dimension == 3 and unknowns > _LARGEST_FACTORED_IN_3D


class ElementLayout(Protocol):
    """What the choice of a linear solver needs to know of the elements."""

    @property
    def dimension(self) -> int: ...

    @property
    def has_simplices(self) -> bool: ...

    def from_vertices(self) -> sparse.csr_array | None:
        """Return the linear interpolation to the nodes of quadratic elements, or else None."""

    def network(self) -> sparse.csr_array:
        """Return the matrix of a network that conducts like these hexahedra."""


def fastest_solver(system: System, elements: ElementLayout) -> LinearSolver:
    """Choose by the size of the system and the kind of its elements.

    In 2-D, multigrid pays only for a linear steady state, which needs one solve, and it is slow on
    flat quadrilaterals.
    """
    free, symmetric = system.free, system.is_symmetric
    if iterates(len(free), elements.dimension):
        build = _on_simplices if elements.has_simplices else _on_hexahedra
        prepared = cache(lambda: build(system, elements))
        return partial(
            _KrylovSolver,
            symmetric=symmetric,
            cycle_for=lambda matrix: prepared()(matrix),
            patience=0 if system.is_steady else _PATIENCE,
        )
    if elements.dimension == 1 and symmetric:
        return _tridiagonal
    is_one_solve = system.is_steady and system.is_linear and symmetric
    if is_one_solve and elements.has_simplices and len(free) > _SMALLEST_FOR_MULTIGRID:
        return partial(_multigrid, from_vertices=_from_free_vertices(system, elements))
    return partial(factored, symmetric=symmetric)


def _from_free_vertices(system: System, elements: ElementLayout) -> sparse.csr_array | None:
    if (interpolation := elements.from_vertices()) is None:
        return None
    return interpolation[system.free][:, system.free[system.free < interpolation.shape[1]]]


def _on_simplices(system: System, elements: ElementLayout) -> Preconditioner:
    from_vertices = _from_free_vertices(system, elements)
    return lambda matrix: Multigrid(matrix, from_vertices).cycle


def _on_hexahedra(system: System, elements: ElementLayout) -> Preconditioner:
    """Return multigrid on the network, to which each node's storage and losses are added."""
    whole = elements.network()
    network, is_near_held = system.among_free(whole), np.zeros(whole.shape[0])
    is_near_held[system.held] = 1
    for _ in range(6):  # links, which join any two nodes of a cell
        is_near_held = abs(whole).sign() @ is_near_held

    def cycle_for(matrix: sparse.csr_array) -> Callable[[Array], Array]:
        # Conduction adds nothing to a row's sum, unless the row has lost its held columns.
        beyond_conduction = matrix.diagonal() - 2 * network.diagonal()
        own = np.where(is_near_held[system.free], beyond_conduction, matrix.sum(axis=1))
        return Multigrid(sparse.csr_array(network + sparse.diags_array(own.clip(0)))).cycle

    return cycle_for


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


class _KrylovSolver:
    """Iterates with the diagonal as its preconditioner, and with multigrid once that is too slow.

    The diagonal is enough for a short time step. A steady state has no `patience` with it.
    """

    def __init__(
        self, matrix: sparse.csr_array, *, symmetric: bool, cycle_for: Preconditioner, patience: int
    ) -> None:
        self._matrix, self._cycle_for, self._patience = matrix, cycle_for, patience
        self._method = linalg.cg if symmetric else linalg.bicgstab

    def __call__(self, right: Array, accuracy: float) -> Array:
        # BiCGStab takes a tiny right-hand side for a breakdown.
        size = np.abs(right).max() or 1.0
        return size * self._iterated(right / size, accuracy)

    def _iterated(self, right: Array, accuracy: float) -> Array:
        iterate, guess = partial(self._method, self._matrix, right, rtol=accuracy), None
        if self._patience:
            digits = round(-np.log10(max(accuracy, np.finfo(float).eps)))
            guess, failure = iterate(M=self._jacobi, maxiter=self._patience * digits)
            if not failure:
                return guess
            self._patience = 0
        with np.errstate(all="ignore"):
            solution, failure = iterate(guess, M=self._cycle, maxiter=_MOST_CYCLES)
        if failure:  # as it may with a fast flow, or with indefinite equations
            solution, failure = iterate(M=self._jacobi, maxiter=_MOST_ITERATIONS)
        if failure:
            raise UnsolvedError("the iterative solver of the finite elements did not converge")
        return solution

    @cached_property
    def _jacobi(self) -> sparse.dia_array:
        return sparse.diags_array(1 / self._matrix.diagonal())

    @cached_property
    def _cycle(self) -> linalg.LinearOperator:
        return linalg.LinearOperator(self._matrix.shape, self._cycle_for(self._matrix), dtype=float)
