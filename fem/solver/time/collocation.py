"""Time steps of high order for small systems: Radau IIA, with all the stages in one system.

A stage of an SDIRK scheme has order 1, so a held temperature that varies brings the whole scheme
down to about order 2. The stages of a collocation scheme keep their order.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Legendre, polynomial
from scipy import sparse

from fem.solver.algebra.linear import factored
from fem.solver.algebra.newton import Newton
from fem.solver.algebra.system import Operator, State, System
from problems.arrays import Array

STAGES = 6

_ROOTS = (Legendre.basis(STAGES) - Legendre.basis(STAGES - 1)).roots().astype(float)
_FRACTIONS = np.append(1 + _ROOTS[:-1], 2) / 2  # how far into the step each stage is
# From the changes since the start of a step of length 1, to the rates of change at its stages.
_POWERS = polynomial.polyvander(_FRACTIONS, STAGES)
_TO_COEFFICIENTS = np.linalg.inv(_POWERS[:, 1:])
_TO_RATES = (_POWERS[:, :-1] * np.arange(1, STAGES + 1)) @ _TO_COEFFICIENTS


@dataclass(frozen=True)
class _OnStages:
    """An operator for each stage. Their results are combined by the rows of `weights`."""

    operators: list[Operator]
    weights: Array

    def at(self, time: float) -> "_OnStages":
        return self

    def __call__(self, u: Array) -> Array:
        pairs = zip(self.operators, u.reshape(STAGES, -1), strict=True)
        return (self.weights @ [operator(values) for operator, values in pairs]).ravel()

    def jacobian(self, u: Array) -> sparse.csr_array:
        pairs = zip(self.operators, u.reshape(STAGES, -1), strict=True)
        blocks = sparse.block_diag([operator.jacobian(values) for operator, values in pairs])
        return sparse.kron(self.weights, sparse.eye_array(len(u) // STAGES), "csr") @ blocks


class Collocation:
    """Takes the steps of one system. Newton's method may leave an error of `tolerance`."""

    def __init__(self, system: System, tolerance: float) -> None:
        self._system, size = system, system.conduction.matrix.shape[0]
        self._nothing = sparse.csr_array((STAGES * size, STAGES * size))
        self._stages = System(
            self._on_stages([system.storage] * STAGES, _TO_RATES),
            self._on_stages([system.conduction] * STAGES, np.eye(STAGES)),
            system.load,
            np.add.outer(size * np.arange(STAGES), system.held).ravel(),
        )
        self._newton = Newton(self._stages, factored, tolerance)

    def step(self, start: State, length: float, end: float) -> tuple[State, float]:
        """Return the state after one step, and the estimate of that step's largest error."""
        system, newton = self._system, self._newton
        times = np.minimum(start.time + length * _FRACTIONS, end)
        newton.system = replace(
            self._stages,
            load=lambda _: np.concatenate([system.load(time) for time in times]),
            held_values=lambda _: np.concatenate([system.held_values(time) for time in times]),
        )
        if system.conduction.varying:
            conduction = self._on_stages(list(map(system.conduction.at, times)), np.eye(STAGES))
            newton.system = replace(newton.system, conduction=conduction)
        guess = np.tile(start.values, STAGES)
        solution = newton.solve(guess, end, 1 / length, self._stages.storage(guess))

        values = solution.reshape(STAGES, -1)
        gained = np.array([system.storage(u) for u in values]) - system.storage(start.values)
        # The polynomial is not made to fit the equation at the start. Its defect there is about
        # STAGES times that which sets the error at the end.
        storing = system.load(start.time) - system.conduction.at(start.time)(start.values)
        defect = (storing - _TO_COEFFICIENTS[0] @ gained / length) / STAGES
        error = newton.correction(solution, 1 / length, np.tile(defect, STAGES), 1e-2)
        return State(end, values[-1], _TO_RATES[-1] @ gained / length), float(np.abs(error).max())

    def _on_stages(self, operators: list[Operator], weights: Array) -> Operator:
        if operators[0].varying:
            return Operator(self._nothing, (_OnStages(operators, weights),), is_symmetric=False)
        return Operator(sparse.kron(weights, operators[0].matrix, "csr"), is_symmetric=False)
