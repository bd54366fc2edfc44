"""Newton's method for the implicit equations of a steady state or of one stage of a step."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from fem.solver.algebra.linear import LinearSolver, Solve
from fem.solver.algebra.melting import phases_of, stopped_at_edges
from fem.solver.algebra.system import System
from problems.arrays import Array
from problems.errors import UnsolvedError

_MOST_ITERATIONS = 25
_MOST_CAREFUL_ITERATIONS = 200
_MOST_HALVINGS = 60
# Corrections below this share of the unknown that no longer shrink are round-off.
_ROUND_OFF = 1e-8
# If a correction is more than this share of the one before, the Jacobian is renewed.
_SLOW_CONTRACTION = 0.2
# Step sizes recur, so the factors of the last few are kept.
_KEPT_SOLVERS = 3
# With latent heat, bold iterations can move a front by many nodes but may cycle, and safe ones
# cannot cycle but move it by one node. They take turns, in runs of these lengths. The lengths
# change only the speed.
_BOLD_ITERATIONS, _SAFE_ITERATIONS = 4, 16

Correction = Callable[[Array], Array]


class NewtonFailure(UnsolvedError):
    """The iteration did not converge. A shorter time step may cure that."""


class Newton:
    """Solves rate·(storage(u) − stored) + conduction(u) = load(t). The steady state has rate 0.

    A Jacobian is kept for as long as it still makes the corrections shrink fast.
    """

    def __init__(
        self,
        system: System,
        linear_solver: LinearSolver,
        tolerance: float = 0.0,
        accuracy: float = 1e-12,
    ) -> None:
        self.system, self._linear_solver = system, linear_solver
        self._tolerance = tolerance  # on the error that is left, in the unit of the unknown
        self._accuracy = accuracy  # of each linear solve, relative to its right-hand side
        self._solvers: dict[float, Solve] = {}
        self._conduction = system.conduction  # at the time of the last solve
        self._phases = np.zeros(0)  # of the nodes, when the kept solvers were made

    def storage(self, u: Array) -> Array:
        return self.system.storage(u)

    def solve(
        self, guess: Array, time: float, rate: float = 0.0, stored: Array | float = 0.0
    ) -> Array:
        """Return the nodal values at a time, or raise `NewtonFailure`."""
        system = self.system
        u = guess.copy()
        if len(system.held):
            u[system.held] = system.held_values(time)
        supply = system.load(time) + rate * stored
        self._conduction = conduction = system.conduction.at(time)

        def correction_at(u: Array) -> Array:
            residual = supply - conduction(u) - rate * system.storage(u)
            return self.correction(u, rate, residual, self._accuracy)

        if system.is_linear:
            solution = u + correction_at(u)
            if np.isfinite(solution).all():
                return solution
        # With a tolerance the steps adapt, and a shorter one is the cheaper cure.
        iterations = (self._plain,) if self._tolerance else (self._plain, self._damped)
        for iterate in (self._phase_by_phase,) if system.melting_ranges else iterations:
            # A trial value far from the solution can overflow, or make the Jacobian singular.
            with np.errstate(over="ignore", invalid="ignore"), suppress(UnsolvedError):
                if (found := iterate(u, rate, correction_at)) is not None:
                    return found
            self._solvers.pop(rate, None)
        raise NewtonFailure(
            f"Newton's method did not converge in the finite elements at t = {time:g}"
        )

    def correction(self, u: Array, rate: float, residual: Array, accuracy: float) -> Array:
        """Return the change of the free unknowns that removes the residual, to first order."""
        free = self.system.free
        if len(free) == len(u):
            return self._solver(u, rate)(residual, accuracy)
        change = np.zeros(len(u))
        if len(free):
            change[free] = self._solver(u, rate)(residual[free], accuracy)
        return change

    def _plain(self, u: Array, rate: float, correction_at: Correction) -> Array | None:
        """Take whole corrections, and renew the Jacobian only when they shrink slowly."""
        previous = np.inf
        for _ in range(_MOST_ITERATIONS):
            correction = correction_at(u)
            u, size = u + correction, np.abs(correction).max()
            if not size < 1e3 * previous:
                break
            if self._has_converged(u, size, previous):
                return u
            if size > _SLOW_CONTRACTION * previous:
                self._solvers.pop(rate, None)
            previous = size
        return None

    def _damped(self, u: Array, rate: float, correction_at: Correction) -> Array | None:
        """Take a fresh Jacobian each time, and halve a correction until the next one is smaller."""
        previous = np.inf
        for _ in range(_MOST_CAREFUL_ITERATIONS):
            self._solvers.pop(rate, None)
            correction = correction_at(u)
            size = np.abs(correction).max()
            if self._has_converged(u, size, previous):
                return u + correction
            for share in 0.5 ** np.arange(_MOST_HALVINGS):
                if np.abs(correction_at(u + share * correction)).max() < size:
                    break
            else:
                return u if size <= _ROUND_OFF * np.abs(u).max() else None
            u, previous = u + share * correction, size if share == 1 else np.inf
        return None

    def _phase_by_phase(self, u: Array, rate: float, correction_at: Correction) -> Array | None:
        """Let a node cross only one edge of its melting range in each iteration."""
        ranges, previous = self.system.melting_ranges, np.inf
        for count in range(_MOST_CAREFUL_ITERATIONS):
            if not np.array_equal(phases := phases_of(u, ranges), self._phases):
                self._phases, previous = phases, np.inf
                self._solvers.clear()
            correction = correction_at(u)
            size, negligible = np.abs(correction).max(), self._negligible(u)
            is_bold = count % (_BOLD_ITERATIONS + _SAFE_ITERATIONS) < _BOLD_ITERATIONS
            u, was_stopped = stopped_at_edges(u, u + correction, ranges, negligible, bold=is_bold)
            if not np.isfinite(size):
                break
            if not was_stopped and self._has_converged(u, size, previous):
                return u
            if size > _SLOW_CONTRACTION * previous:
                self._solvers.pop(rate, None)
            previous = size
        return None

    def _negligible(self, u: Array) -> float:
        return self._tolerance + 1e-12 * np.abs(u).max()

    def _has_converged(self, u: Array, size: float, previous: float) -> bool:
        # Corrections that shrink fast leave an error well below the last of them.
        left = size * size / (previous - size) if 2 * size < previous < np.inf else size
        has_stalled = previous <= size <= _ROUND_OFF * np.abs(u).max()
        return bool(left <= self._negligible(u) or has_stalled)

    def _solver(self, u: Array, rate: float) -> Solve:
        if rate not in self._solvers:
            system = self.system
            jacobian = self._conduction.jacobian(u)
            if rate:
                jacobian = jacobian + rate * system.storage.jacobian(u)
            if len(self._solvers) == _KEPT_SOLVERS:
                del self._solvers[next(iter(self._solvers))]
            self._solvers[rate] = self._linear_solver(system.among_free(jacobian))
        return self._solvers[rate]
