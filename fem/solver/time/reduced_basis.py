"""Time steps in a reduced basis, for a linear transient that is too large to factor.

All its states lie close to a space of few dimensions. So each step is solved in the span of the
directions found so far. Conjugate gradients run only to add a direction, when the residual of the
full equations is too large. The constant is always a direction, which conserves energy exactly.
"""

from itertools import cycle, islice

import numpy as np
from scipy.linalg import lapack

from fem.solver.algebra.linear import iterates
from fem.solver.algebra.ssor_cg import SsorCgSolver
from fem.solver.algebra.system import State, System
from fem.solver.time.scheme import stage_times, take_step
from problems.arrays import Array

_SHARE_OF_THE_TOLERANCE = 0.1  # of a step, that the error of the reduced basis may use up
# A whole transient usually needs fewer than a hundred directions.
_MOST_DIRECTIONS = 240
_MOST_DIRECTIONS_IN_A_STEP = 60
# Each new direction is found to this accuracy, and so cuts the error by up to as much.
_ACCURACY_OF_A_DIRECTION = 1e-3
# Directions are found at these shares of the step's rate, in turn. The lower one looks ahead to
# longer steps, which saves a quarter of the directions.
_SHARES_OF_THE_RATE = (0.5, 1.0)
_ROUND_OFF = 1e-13  # relative to the largest value


class ReducedBasisSolver:
    """Takes steps to whose error the reduced basis adds little. `positions` are of the nodes.

    It keeps the directions of the solver `before` a switch, if that has changed only the loads.
    """

    def __init__(
        self,
        system: System,
        positions: Array,
        step_tolerance: float,
        before: "ReducedBasisSolver | None",
    ) -> None:
        self._system, self._tolerance = system, _SHARE_OF_THE_TOLERANCE * step_tolerance
        keeps = before is not None and _same_matrices(system, before._system)
        self._basis: _ReducedSpace = (
            before._basis if before and keeps else _ReducedSpace(system, positions)
        )

    @staticmethod
    def suits(system: System, dimension: int) -> bool:
        return system.is_linear and system.is_symmetric and iterates(len(system.free), dimension)

    def step(self, start: State, length: float, end: float) -> tuple[State, float] | None:
        """Return the state after one step, and the estimate of that step's largest error.

        Return None if the step needs too many new directions, as a very tight tolerance can.
        """
        system, basis = self._system, self._basis
        basis.make_room(start.values)
        times = stage_times(start.time, length, end)
        loads = [system.load(time) for time in times]
        # Under a constant load it is enough to check the last stage.
        is_constant = all(np.array_equal(load, loads[-1]) for load in loads[:-1]) and all(
            np.array_equal(system.held_values(time), start.values[system.held]) for time in times
        )
        checked = [-1] if is_constant else list(range(len(times)))

        initial = basis.coordinates_of_start(start.values)
        for share in islice(cycle(_SHARES_OF_THE_RATE), _MOST_DIRECTIONS_IN_A_STEP):
            projected = [basis.project_load(loads[stage]) for stage in checked]
            by_time = zip(times, projected * len(times) if is_constant else projected, strict=True)
            equations = _ReducedEquations(system, basis, dict(by_time))
            stages = take_step(equations, times, basis.padded(initial), length)
            for stage in checked:
                u = basis.nodal(stages.values[stage])
                conducting, storing = basis.heat(stages.values[stage], stages.storing[stage])
                residual = loads[stage] - storing - conducting
                if not basis.suffices(stages.rate, residual, self._tolerance, np.abs(u).max()):
                    basis.extend(stages.rate, residual, share)
                    break
            else:
                basis.remember(u, stages.values[-1])
                error = basis.nodal(stages.error(equations))
                return State(end, u, storing), float(np.abs(error).max())
        return None


class _ReducedSpace:
    """Orthonormal directions among the free unknowns, and the matrices projected on them.

    A field's coordinates are its values at the held nodes, and then its part in each direction.
    """

    def __init__(self, system: System, positions: Array) -> None:
        self._free, self.held = system.free, np.unique(system.held)
        self._matrices = system.conduction.matrix, system.storage.matrix
        self._held_columns = [matrix[self.held].T for matrix in self._matrices]
        conduction, storage = map(system.among_free, self._matrices)
        self._iterative = SsorCgSolver(conduction, storage, positions[:, self._free])

        self._count, nodes = 0, self._matrices[0].shape[0]
        self._directions = np.empty((_MOST_DIRECTIONS, nodes))
        self._products = np.empty((2, _MOST_DIRECTIONS, nodes))  # of each matrix and direction
        self._projected = np.empty((2, _MOST_DIRECTIONS, len(self.held) + _MOST_DIRECTIONS))
        self._load = self._projected_load = np.zeros(0)
        self._field = self._field_coordinates = np.zeros(0)
        # The largest ratio yet seen of a true error to the error that the diagonal predicts.
        self._amplification = 1.0

    @property
    def matrices(self) -> Array:
        """Conduction and storage, each with a row for a direction and a column for a coordinate."""
        return self._projected[:, : self._count, : len(self.held) + self._count]

    def project(self, vector: Array) -> Array:
        return self._directions[: self._count] @ vector

    def project_load(self, load: Array) -> Array:
        """Project a load. If it is the same as last time, only new directions need the work."""
        known = self._projected_load if load is self._load else np.zeros(0)
        rest = self._directions[len(known) : self._count] @ load
        self._load, self._projected_load = load, np.append(known, rest)
        return self._projected_load

    def coordinates(self, u: Array) -> Array:
        return np.concatenate([u[self.held], self.project(u)])

    def remember(self, u: Array, coordinates: Array) -> None:
        """Keep the coordinates of the end of a step, where the next step usually starts."""
        self._field, self._field_coordinates = u, coordinates

    def coordinates_of_start(self, u: Array) -> Array:
        return self._field_coordinates if u is self._field else self.coordinates(u)

    def padded(self, coordinates: Array) -> Array:
        """Return the coordinates of the same field, after directions have been added."""
        return np.append(coordinates, np.zeros(len(self.held) + self._count - len(coordinates)))

    def nodal(self, coordinates: Array) -> Array:
        u = coordinates[len(self.held) :] @ self._directions[: self._count]
        u[self.held] = coordinates[: len(self.held)]
        return u

    def heat(self, values: Array, rates: Array) -> list[Array]:
        """Return the heat that each node conducts and stores, given coordinates of u and du/dt."""
        held = len(self.held)
        return [
            columns @ coordinates[:held] + coordinates[held:] @ products[: self._count]
            for coordinates, columns, products in zip(
                (values, rates), self._held_columns, self._products, strict=True
            )
        ]

    def make_room(self, u: Array) -> None:
        """Start afresh from this field, if there are no directions yet or too many."""
        if not 0 < self._count <= _MOST_DIRECTIONS - _MOST_DIRECTIONS_IN_A_STEP:
            self._count = 0
            self._load = self._field = np.zeros(0)
            self._add(np.ones(len(self._free)))
            self._add(u[self._free])

    def suffices(self, rate: float, residual: Array, tolerance: float, scale: float) -> bool:
        """Tell whether the error behind a residual is within the tolerance, or is round-off."""
        size = self._diagonal_error(rate, residual)
        return self._amplification * size <= tolerance or size <= _ROUND_OFF * scale

    def extend(self, rate: float, residual: Array, share: float) -> None:
        """Add the error behind a residual as a direction. It is found at a share of the rate."""
        error = self._iterative.solve(share * rate, residual[self._free], _ACCURACY_OF_A_DIRECTION)
        ratio = np.abs(error).max() / self._diagonal_error(rate, residual)
        self._amplification = max(self._amplification, ratio)
        self._add(error)

    def _diagonal_error(self, rate: float, residual: Array) -> float:
        return float(np.abs(residual[self._free] / self._iterative.diagonal(rate)).max())

    def _add(self, free_values: Array) -> None:
        count, held = self._count, len(self.held)
        new = np.zeros(self._directions.shape[1])
        new[self._free] = free_values
        size = np.linalg.norm(free_values)
        new -= self.project(new) @ self._directions[:count]
        if np.linalg.norm(new) < 0.1 * size:  # so much has cancelled that round-off shows
            new -= self.project(new) @ self._directions[:count]
        if np.linalg.norm(new) <= 1e-12 * size:
            return
        self._directions[count] = new = new / np.linalg.norm(new)
        self._count += 1
        self._products[:, count] = [matrix @ new for matrix in self._matrices]
        for projected, product in zip(self.matrices, self._products[:, count], strict=True):
            projected[count] = self.coordinates(product)
            projected[:, held + count] = projected[count, held:]


class _ReducedEquations:
    """The equations of one step in the coordinates of a basis.

    Their `storage` is the coordinates themselves, so that `storing` is the rate of change.
    """

    def __init__(self, system: System, basis: _ReducedSpace, loads: dict[float, Array]) -> None:
        self._system, self._held, self._loads = system, basis.held, loads
        self._conduction, self._storage = basis.matrices
        self._factors: tuple[Array, Array] | None = None

    def storage(self, u: Array) -> Array:
        return u

    def solve(self, guess: Array, time: float, rate: float, stored: Array) -> Array:
        u = np.zeros_like(guess)
        u[np.searchsorted(self._held, self._system.held)] = self._system.held_values(time)
        supply = self._loads[time] - self._conduction @ u + rate * (self._storage @ (stored - u))
        return u + self._response(rate, supply)

    def correction(self, u: Array, rate: float, residual: Array, accuracy: float) -> Array:
        return self._response(rate, self._storage @ residual)

    def _response(self, rate: float, supply: Array) -> Array:
        held = len(self._held)
        if self._factors is None:  # a step has only one rate
            self._factors = lapack.dgetrf((self._conduction + rate * self._storage)[:, held:])[:2]
        return np.concatenate([np.zeros(held), lapack.dgetrs(*self._factors, supply)[0]])


def _same_matrices(one: System, other: System) -> bool:
    return (
        one.conduction.matrix is other.conduction.matrix
        and one.storage.matrix is other.storage.matrix
        and np.array_equal(one.held, other.held)
    )
