"""One run on one grid: the rise at the times that are asked for, and anywhere in the wall."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analytic.wall.spectral.balance import Balance
from analytic.wall.spectral.loads import Schedule
from analytic.wall.spectral.radau import Step
from problems.arrays import Array
from problems.errors import UnsolvedError

_MOST_ITERATIONS = 400
# Newton's method overshoots on radiation, so a change is capped at this (K) or at the rise so far.
_LARGEST_CHANGE = 200.0


@dataclass(frozen=True)
class Solution:
    balance: Balance
    steps: list[Step]  # those that hold a time that was asked for
    step_ends: Array  # 0, and the end of every step
    largest_rise: float  # at any time so far

    @classmethod
    def transient(cls, balance: Balance, schedule: Schedule, march: Iterable[Step]) -> "Solution":
        steps, ends, largest = [], [0.0], 0.0
        for step in march:
            ends.append(step.end)
            largest = max(largest, np.abs(step.series[0]).max())
            if schedule.next_time(step.start) <= step.end:
                steps.append(step)
        return cls(balance, steps, np.array(ends), largest)

    @classmethod
    def steady(cls, balance: Balance) -> "Solution":
        rise = _steady_rise(balance)
        balance.require_valid(rise[0], np.inf)
        step = Step(0.0, np.inf, rise)
        return cls(balance, [step], np.zeros(1), np.abs(rise).max())

    @property
    def work(self) -> int:
        """The number of unknowns times that of steps. A steady state costs about 20 steps."""
        return self.balance.grid.size * (len(self.step_ends) - 1 or 20)

    def at(self, x: Array, t: Array) -> Array:
        """Return the rise and the heat flux at the points."""
        grid, conductivity = self.balance.grid, self.balance.conductivity
        times, row = np.unique(t, return_inverse=True)
        rise = self._at_nodes(times)[:, grid.numbers]
        kirchhoff = conductivity.integral(rise)
        panel, weights = grid.locate(x)
        guess, wanted, slope = (
            np.einsum("nk,nk->n", values[row, panel], weights)
            for values in (rise, kirchhoff, grid.slope(kirchhoff))
        )
        return np.array([conductivity.inverse(wanted, panel, guess), -slope])

    def _at_nodes(self, times: Array) -> Array:
        if np.isinf(self.steps[0].end):
            return self.steps[0].series
        index = np.searchsorted([step.end for step in self.steps], times)
        return np.vstack([self.steps[each].at(times[index == each]) for each in np.unique(index)])


def _steady_rise(balance: Balance) -> Array:
    """Solve gain = 0 by Newton's method, and halve a change until the next one is smaller."""
    surfaces = balance.surfaces(np.array([np.inf]))
    # Radiation into absolute zero has no slope there, so Newton's method would never arrive.
    rise = np.full((1, balance.grid.size), -surfaces[0].absolute_start)
    balance.hold(rise, surfaces)
    if balance.grid.wall.radiates and not balance.gain(rise, surfaces).any():
        return rise
    rise = np.zeros_like(rise)
    balance.hold(rise, surfaces)
    for _ in range(_MOST_ITERATIONS):
        solve = balance.linearised(rise, surfaces, np.zeros(1)).solve
        change = solve(balance.gain(rise, surfaces) + 0j).real
        size, largest = np.abs(change).max(), np.abs(rise).max()
        if size <= 1e-11 * largest + 1e-15 * abs(surfaces[0].absolute_start):
            return rise + change
        share = min(1.0, max(_LARGEST_CHANGE, largest) / size)
        for _ in range(6):
            if np.abs(solve(balance.gain(rise + share * change, surfaces) + 0j)).max() <= size:
                break
            share /= 2
        rise = rise + share * change
    balance.require_valid(rise[0], np.inf)
    raise UnsolvedError("spectral finds no steady state for these data: ask for a finite time")
