"""Newton's method for the implicit equations of a steady state or of one stage of a step."""

import numpy as np
from scipy import sparse

from fem.linear import Projection, Solver, iterates, prepare
from fem.system import System
from problems.arrays import Array
from problems.errors import UnsolvedError

_MOST_ITERATIONS = 25
# Step sizes recur, so the factors of the last few are kept.
_KEPT_SOLVERS = 3


class NewtonFailure(UnsolvedError):
    """The iteration did not converge. A shorter time step may cure that."""


class Newton:
    """Solves rate·(storage(u) − stored) + conduction(u) = load(t). The steady state has rate 0.

    A Jacobian is kept for as long as it still makes the corrections shrink fast.
    """

    def __init__(self, system: System, tolerance: float, accuracy: float = 1e-12) -> None:
        self.system = system
        self._tolerance = tolerance  # on the last correction, in the unit of the unknown
        self._accuracy = accuracy  # of each linear solve, relative to its right-hand side
        self._solvers: dict[float, Solver] = {}

    def solve(
        self, guess: Array, time: float, rate: float = 0.0, stored: Array | float = 0.0
    ) -> Array:
        system = self.system
        u = guess.copy()
        u[system.held] = system.held_values(time)
        supply = system.load(time) + rate * stored

        previous = np.inf
        for _ in range(_MOST_ITERATIONS):
            residual = supply - system.conduction(u) - rate * system.storage(u)
            correction = self.correction(u, rate, residual, self._accuracy)
            u += correction
            size = np.abs(correction).max()
            if not np.isfinite(size):
                break
            if system.is_linear or size <= self._tolerance + 1e-12 * np.abs(u).max():
                return u
            if size > 0.2 * previous:
                del self._solvers[rate]
            previous = size
        raise NewtonFailure(
            f"Newton's method did not converge in the finite elements at t = {time:g}"
        )

    def correction(self, u: Array, rate: float, residual: Array, accuracy: float) -> Array:
        """The change of the free unknowns that removes the residual, to first order."""
        free = self.system.free
        change = np.zeros_like(u)
        if len(free):
            change[free] = self._solver(u, rate)(residual[free], accuracy)
        return change

    def _solver(self, u: Array, rate: float) -> Solver:
        if rate not in self._solvers:
            system = self.system
            jacobian = system.conduction.jacobian(u) + rate * system.storage.jacobian(u)
            matrix = _among_free(system, jacobian)
            if len(self._solvers) == _KEPT_SOLVERS:
                del self._solvers[next(iter(self._solvers))]
            symmetric = not system.conduction.nonlinear
            self._solvers[rate] = prepare(matrix, system.dimension, symmetric=symmetric)
        return self._solvers[rate]


class Projected:
    """Stands in for Newton in a linear transient that is too large to factor."""

    def __init__(self, system: System, tolerance: float, before: "Projected | None") -> None:
        """What was learnt `before` a switch is kept if the switch has changed only the loads."""
        self.system = system
        self._tolerance = tolerance  # on the error of each solution, in the unit of the unknown
        self._projection: Projection
        if before is not None and _same_matrices(system, before.system):
            self._projection = before._projection
        else:
            matrices = (system.conduction.matrix, system.storage.matrix)
            self._projection = Projection(*(_among_free(system, matrix) for matrix in matrices))

    @staticmethod
    def suits(system: System) -> bool:
        return system.is_linear and iterates(len(system.free), system.dimension)

    def solve(self, guess: Array, time: float, rate: float, stored: Array) -> Array:
        system = self.system
        u = np.zeros_like(guess)
        supply = system.load(time) + rate * stored
        if len(system.held):
            u[system.held] = system.held_values(time)
            supply -= system.conduction(u) + rate * system.storage(u)
        free = system.free
        u[free] = self._projection.solve(rate, supply[free], self._tolerance, guess[free])
        return u

    def correction(self, u: Array, rate: float, residual: Array, accuracy: float) -> Array:
        """As Newton's, but held to the tolerance, which is all that an error estimate needs."""
        free = self.system.free
        change = np.zeros_like(u)
        change[free] = self._projection.solve(rate, residual[free], self._tolerance, u[free])
        return change


def _among_free(system: System, matrix: sparse.csr_array) -> sparse.csr_array:
    matrix = matrix.tocsr()
    return matrix[system.free][:, system.free] if len(system.held) else matrix


def _same_matrices(one: System, other: System) -> bool:
    return (
        one.conduction.matrix is other.conduction.matrix
        and one.storage.matrix is other.storage.matrix
        and np.array_equal(one.held, other.held)
    )
