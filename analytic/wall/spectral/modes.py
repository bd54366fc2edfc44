"""Linear walls under long tables: each mode of the grid is integrated exactly over each row.

That costs a few products for a row, where a time step has to factor and solve.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import linalg, special

from analytic.wall.spectral.balance import Balance
from analytic.wall.spectral.loads import Schedule
from analytic.wall.spectral.radau import Step
from problems.arrays import Array
from problems.cases.wall import Wall
from problems.formulas import Formula

_MANY_ROWS = 200
_ROWS_AT_A_TIME = 1000


def suits_modes(wall: Wall, schedule: Schedule) -> bool:
    """Tell whether the equations are linear and constant, and the loads have many straight rows."""
    coefficients = [datum for _, datum in wall.properties()] + [s.film for s in wall.surfaces]
    has_formula = any(isinstance(datum, Formula) for _, datum in wall.loads())
    is_linear = not (wall.radiates or any(map(callable, coefficients)))
    return is_linear and not has_formula and len(schedule.stops) > _MANY_ROWS


def follow_modes(balance: Balance, schedule: Schedule) -> Iterator[Step]:
    """Yield a step to each row and to each time that is asked for, with the rise at its end."""
    rates, shapes = _modes(balance, schedule.times[-1])
    ends, amplitudes = np.union1d(schedule.stops, schedule.times), np.zeros_like(rates)
    for first in range(0, len(ends) - 1, _ROWS_AT_A_TIME):
        times = ends[first : first + _ROWS_AT_A_TIME + 1]
        surfaces, held = balance.surfaces(times), np.zeros((len(times), balance.grid.size))
        balance.hold(held, surfaces)
        loads, lengths = balance.gain(held, surfaces) @ shapes, np.diff(times)[:, None]
        decay = lengths * rates
        mean = special.exprel(-decay)
        # The weight of the load's change over the row. The series avoids a cancellation.
        series = 1 / 2 - decay / 6 + decay**2 / 24 - decay**3 / 120
        of_change = np.divide(1 - mean, decay, out=series, where=decay > 1e-3)
        history = lengths * (mean * loads[:-1] + of_change * np.diff(loads, axis=0))
        for row, kept in zip(history, np.exp(-decay), strict=True):
            row += kept * amplitudes
            amplitudes = row
        rises = held[1:] + history @ shapes.T
        yield from map(Step, times[:-1], times[1:], (rise[None].copy() for rise in rises))


def _modes(balance: Balance, end: float) -> tuple[Array, Array]:
    """Return the rate of decay and the shape of each mode. A shape is 0 at a held surface."""
    size, zero = balance.grid.size, np.zeros(1)
    inner, outer = (replace(each, flux=zero, ambient=zero) for each in balance.surfaces(zero))
    at_rest = balance.gain(np.zeros((1, size)), (inner, outer))
    free = slice(int(inner.held is not None), size - (outer.held is not None))
    stiffness = (at_rest - balance.gain(np.eye(size), (inner, outer)))[free, free]
    capacity = balance.stored(np.eye(size))[free, free]
    # The inverse problem keeps the digits of the slow modes. The shift admits a floating wall.
    lives, vectors = linalg.eigh(capacity, stiffness + capacity / end)
    lives = np.maximum(lives, np.finfo(float).eps * lives.max())
    shapes = np.zeros((size, len(lives)))
    shapes[free] = vectors / np.sqrt(lives)
    return 1 / lives - 1 / end, shapes
