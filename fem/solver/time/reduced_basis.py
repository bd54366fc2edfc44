"""Time steps of a linear transient that is too large to factor.

All its states lie close to a space of few dimensions. So each step is taken among the directions
found so far, and conjugate gradients run only to add one when the full equations' residual asks for
it. The constant is always among the directions, which conserves energy exactly.
"""

import numpy as np
from scipy import linalg

from fem.solver.algebra.linear import iterates
from fem.solver.algebra.ssor_cg import SsorCgSolver
from fem.solver.algebra.system import State, System
from fem.solver.time.scheme import stage_times, take_step
from problems.arrays import Array
from problems.errors import UnsolvedError

# A whole transient needs under a hundred.
_MOST_DIRECTIONS = 240
_MOST_DIRECTIONS_IN_A_STEP = 60
# Each new direction is found to this accuracy, and so cuts the error by up to as much.
_ACCURACY_OF_A_DIRECTION = 1e-3


class Projected:
    def __init__(self, system: System, tolerance: float, before: "Projected | None") -> None:
        """What was learnt `before` a switch is kept if the switch has changed only the loads."""
        self._system = system
        self._tolerance = tolerance  # on the error that projection makes, in the unknown's unit
        keeps = before is not None and _same_matrices(system, before._system)
        self._space: _Space = before._space if before and keeps else _Space(system)

    @staticmethod
    def suits(system: System) -> bool:
        return system.is_linear and iterates(len(system.free), system.dimension)

    def step(self, start: State, length: float, end: float) -> tuple[State, float]:
        """The state after one step, and the estimate of that step's largest error."""
        system, space = self._system, self._space
        space.make_room(start.values)
        times = stage_times(start.time, length, end)
        loads = [system.load(time) for time in times]
        # Under a constant load the end of a step speaks for all its stages.
        is_constant = all(np.array_equal(load, loads[-1]) for load in loads[:-1]) and all(
            np.array_equal(system.held_values(time), start.values[system.held]) for time in times
        )
        checked = [-1] if is_constant else list(range(len(times)))

        initial = space.coordinates(start.values)
        for _ in range(_MOST_DIRECTIONS_IN_A_STEP):
            shares = [space.shares(loads[stage]) for stage in checked]
            by_time = zip(times, shares * len(times) if is_constant else shares, strict=True)
            reduced = _Reduced(system, space, dict(by_time))
            stages = take_step(reduced, times, space.padded(initial), length)
            for stage in checked:
                u = space.nodal(stages.values[stage])
                storing = system.storage(space.nodal(stages.storing[stage]))
                residual = loads[stage] - storing - system.conduction(u)
                if space.widen(stages.rate, residual, self._tolerance, np.abs(u).max()):
                    break
            else:
                error = space.nodal(stages.error(reduced))
                return State(end, u, storing), float(np.abs(error).max())
        raise UnsolvedError("the iterative solver of the finite elements did not converge")


class _Space:
    """Orthonormal directions among the free unknowns, and the matrices as they see them.

    A field's coordinates are its values at the held nodes, and then its share of each direction.
    """

    def __init__(self, system: System) -> None:
        self._free, self.held = system.free, np.unique(system.held)
        self._matrices = system.conduction.matrix, system.storage.matrix
        self._iterative = SsorCgSolver(*map(system.among_free, self._matrices))

        self._count = 0
        self._directions = np.empty((_MOST_DIRECTIONS, self._matrices[0].shape[0]))
        self._reduced = np.empty((2, _MOST_DIRECTIONS, len(self.held) + _MOST_DIRECTIONS))
        # The largest ratio yet seen of a true error to the residual over the diagonal.
        self._amplification = 1.0

    @property
    def reduced(self) -> Array:
        """Conduction and storage, each with a row for a direction and a column for a coordinate."""
        return self._reduced[:, : self._count, : len(self.held) + self._count]

    def shares(self, vector: Array) -> Array:
        return self._directions[: self._count] @ vector

    def coordinates(self, u: Array) -> Array:
        return np.concatenate([u[self.held], self.shares(u)])

    def padded(self, coordinates: Array) -> Array:
        """Those of the same field, now that there are more directions."""
        return np.pad(coordinates, (0, len(self.held) + self._count - len(coordinates)))

    def nodal(self, coordinates: Array) -> Array:
        u = coordinates[len(self.held) :] @ self._directions[: self._count]
        u[self.held] = coordinates[: len(self.held)]
        return u

    def make_room(self, u: Array) -> None:
        """Start afresh from this field, if there are no directions yet or too many."""
        if not 0 < self._count <= _MOST_DIRECTIONS - _MOST_DIRECTIONS_IN_A_STEP:
            self._count = 0
            self._add(np.ones(len(self._free)))
            self._add(u[self._free])

    def widen(self, rate: float, residual: Array, tolerance: float, scale: float) -> bool:
        """Add the error that this residual stands for, unless that is small enough."""
        residual = residual[self._free]
        size = np.abs(residual / self._iterative.diagonal(rate)).max()
        if self._amplification * size <= tolerance or size <= 1e-13 * scale:
            return False
        error = self._iterative.solve(rate, residual, _ACCURACY_OF_A_DIRECTION)
        self._amplification = max(self._amplification, np.abs(error).max() / size)
        self._add(error)
        return True

    def _add(self, free_values: Array) -> None:
        count, held = self._count, len(self.held)
        new = np.zeros(self._directions.shape[1])
        new[self._free] = free_values
        for _ in range(2):  # once leaves too much round-off
            new -= self.shares(new) @ self._directions[:count]
        if np.linalg.norm(new) <= 1e-12 * np.linalg.norm(free_values):
            return
        self._directions[count] = new = new / np.linalg.norm(new)
        self._count += 1
        for reduced, matrix in zip(self.reduced, self._matrices, strict=True):
            reduced[count] = self.coordinates(matrix @ new)
            reduced[:, held + count] = reduced[count, held:]


class _Reduced:
    """The equations of one step in the coordinates of a space.

    What they store is the coordinates themselves, so that `storing` is their rate of change.
    """

    def __init__(self, system: System, space: _Space, loads: dict[float, Array]) -> None:
        self._system, self._held, self._loads = system, space.held, loads
        self._conduction, self._storage = space.reduced
        self._factors: tuple[Array, Array] | None = None

    def storage(self, u: Array) -> Array:
        return u

    def solve(self, guess: Array, time: float, rate: float, stored: Array) -> Array:
        u = np.zeros_like(guess)
        u[np.searchsorted(self._held, self._system.held)] = self._system.held_values(time)
        supply = self._loads[time] - self._conduction @ u + rate * self._storage @ (stored - u)
        return u + self._response(rate, supply)

    def correction(self, u: Array, rate: float, residual: Array, accuracy: float) -> Array:
        return self._response(rate, self._storage @ residual)

    def _response(self, rate: float, supply: Array) -> Array:
        held = len(self._held)
        if self._factors is None:  # a step has only one rate
            self._factors = linalg.lu_factor((self._conduction + rate * self._storage)[:, held:])
        return np.concatenate([np.zeros(held), linalg.lu_solve(self._factors, supply)])


def _same_matrices(one: System, other: System) -> bool:
    return (
        one.conduction.matrix is other.conduction.matrix
        and one.storage.matrix is other.storage.matrix
        and np.array_equal(one.held, other.held)
    )
