"""One time step, by an L-stable, singly diagonally implicit Runge–Kutta scheme (SDIRK).

The schemes are from E. Hairer and G. Wanner, "Solving Ordinary Differential Equations II", 1996.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from problems.arrays import Array


@dataclass(frozen=True)
class Scheme:
    """A Butcher tableau whose last stage is the end of the step."""

    fractions: tuple[float, ...]  # how far into the step each stage is
    diagonal: float
    below_diagonal: tuple[tuple[float, ...], ...]
    embedded: tuple[float, ...]  # the weights of a scheme of one order less
    extrapolates: bool = True  # whether a stage is guessed by extrapolating the one before

    @property
    def error_weights(self) -> Array:
        return np.array([*self.below_diagonal[-1], self.diagonal]) - self.embedded


FOURTH_ORDER = Scheme(
    (1 / 4, 3 / 4, 11 / 20, 1 / 2, 1.0),
    1 / 4,
    (
        (),
        (1 / 2,),
        (17 / 50, -1 / 25),
        (371 / 1360, -137 / 2720, 15 / 544),
        (25 / 24, -49 / 48, 125 / 16, -85 / 12),
    ),
    (59 / 48, -17 / 96, 225 / 32, -85 / 12, 0.0),
)
# For latent heat. A front allows no higher order, and large weights would make it oscillate.
_GAMMA = 1 - 0.5**0.5
SECOND_ORDER = Scheme((_GAMMA, 1.0), _GAMMA, ((), (1 - _GAMMA,)), (1.0, 0.0), extrapolates=False)


class Equations(Protocol):
    """rate·(storage(u) − stored) + conduction(u) = load(time), as `Newton` solves them."""

    def storage(self, u: Array) -> Array: ...

    def solve(self, guess: Array, time: float, rate: float, stored: Array) -> Array: ...

    def correction(self, u: Array, rate: float, residual: Array, accuracy: float) -> Array: ...


@dataclass(frozen=True)
class Stages:
    """The results of one step, with a row for each stage. The last is the end of the step."""

    values: Array
    storing: Array  # d storage/dt
    rate: float
    scheme: Scheme

    def error(self, equations: Equations) -> Array:
        """Estimate the step's error. It is filtered by a solve, which damps the stiff modes."""
        excess = self.scheme.error_weights @ self.storing / self.scheme.diagonal
        return equations.correction(self.values[-1], self.rate, excess, accuracy=1e-2)


def stage_times(
    start: float, length: float, end: float, scheme: Scheme = FOURTH_ORDER
) -> list[float]:
    """Return the times of a step's stages. None is past `end`, where the load may jump."""
    return [min(start + fraction * length, end) for fraction in scheme.fractions]


def take_step(
    equations: Equations,
    times: list[float],
    start: Array,
    length: float,
    scheme: Scheme = FOURTH_ORDER,
) -> Stages:
    """Solve for each stage in turn, at the `times` that `stage_times` gives."""
    rate = 1 / (scheme.diagonal * length)
    stored_at_start = equations.storage(start)
    values, storing = np.zeros((2, len(times), len(start)))

    u, reached = start, 1.0
    for stage, (row, fraction) in enumerate(
        zip(scheme.below_diagonal, scheme.fractions, strict=True)
    ):
        stored = stored_at_start + length * (np.array(row) @ storing[:stage])
        guess = start + (u - start) * (fraction / reached) if scheme.extrapolates else u
        values[stage] = u = equations.solve(guess, times[stage], rate, stored)
        storing[stage] = rate * (equations.storage(u) - stored)
        reached = fraction
    return Stages(values, storing, rate, scheme)
