"""Newton's method for the implicit equations of a steady state or of one stage of a step."""

import numpy as np

from fem.solver.algebra.linear import Solver, prepare
from fem.solver.algebra.system import System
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
        self._tolerance = tolerance  # on the error that is left, in the unit of the unknown
        self._accuracy = accuracy  # of each linear solve, relative to its right-hand side
        self._solvers: dict[float, Solver] = {}

    def storage(self, u: Array) -> Array:
        return self.system.storage(u)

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
            # Corrections that shrink fast leave an error well below the last of them.
            left = size * size / (previous - size) if 2 * size < previous < np.inf else size
            if system.is_linear or left <= self._tolerance + 1e-12 * np.abs(u).max():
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
        change = np.zeros(len(u))
        if len(free):
            change[free] = self._solver(u, rate)(residual[free], accuracy)
        return change

    def _solver(self, u: Array, rate: float) -> Solver:
        if rate not in self._solvers:
            system = self.system
            jacobian = system.conduction.jacobian(u) + rate * system.storage.jacobian(u)
            matrix = system.among_free(jacobian)
            if len(self._solvers) == _KEPT_SOLVERS:
                del self._solvers[next(iter(self._solvers))]
            symmetric = not system.conduction.nonlinear
            # Factors are the quickest to use again, and multigrid falters on flat quadrilaterals.
            multigrid = rate == 0 and system.is_linear and system.has_triangles
            self._solvers[rate] = prepare(
                matrix, system.dimension, symmetric=symmetric, multigrid=multigrid
            )
        return self._solvers[rate]
