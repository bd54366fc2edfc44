"""One time step.

The scheme is the L-stable, five-stage SDIRK method of order 4, with its embedded method of order 3,
from E. Hairer and G. Wanner, "Solving Ordinary Differential Equations II".
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from problems.arrays import Array

# How far into the step each stage is.
_STAGE_FRACTIONS = (1 / 4, 3 / 4, 11 / 20, 1 / 2, 1.0)

_DIAGONAL = 1 / 4
_BELOW_DIAGONAL = (
    (),
    (1 / 2,),
    (17 / 50, -1 / 25),
    (371 / 1360, -137 / 2720, 15 / 544),
    (25 / 24, -49 / 48, 125 / 16, -85 / 12),
)
_EMBEDDED = np.array([59 / 48, -17 / 96, 225 / 32, -85 / 12, 0.0])
_ERROR_WEIGHTS = np.array([*_BELOW_DIAGONAL[-1], _DIAGONAL]) - _EMBEDDED


class Equations(Protocol):
    """rate·(storage(u) − stored) + conduction(u) = load(time), as `Newton` solves them."""

    def storage(self, u: Array) -> Array: ...

    def solve(self, guess: Array, time: float, rate: float, stored: Array) -> Array: ...

    def correction(self, u: Array, rate: float, residual: Array, accuracy: float) -> Array: ...


@dataclass(frozen=True)
class Stages:
    """A row for each stage. The last one is the end of the step."""

    values: Array
    storing: Array  # d storage/dt
    rate: float

    def error(self, equations: Equations) -> Array:
        """Solving for the error, in place of dividing by the capacity, discounts stiff modes."""
        excess = _ERROR_WEIGHTS @ self.storing / _DIAGONAL
        return equations.correction(self.values[-1], self.rate, excess, accuracy=1e-2)


def stage_times(start: float, length: float, end: float) -> list[float]:
    """Return the times of a step's stages. Round-off takes none beyond a jump at the step's end."""
    return [min(start + fraction * length, end) for fraction in _STAGE_FRACTIONS]


def take_step(equations: Equations, times: list[float], start: Array, length: float) -> Stages:
    """Solve for each stage in turn, at the `times` that `stage_times` gives."""
    rate = 1 / (_DIAGONAL * length)
    stored_at_start = equations.storage(start)
    values, storing = np.zeros((2, len(_STAGE_FRACTIONS), len(start)))

    u, reached = start, 1.0
    for stage, (row, fraction) in enumerate(zip(_BELOW_DIAGONAL, _STAGE_FRACTIONS, strict=True)):
        stored = stored_at_start + length * (np.array(row) @ storing[:stage])
        guess = start + (u - start) * (fraction / reached)
        values[stage] = u = equations.solve(guess, times[stage], rate, stored)
        storing[stage] = rate * (equations.storage(u) - stored)
        reached = fraction
    return Stages(values, storing, rate)
