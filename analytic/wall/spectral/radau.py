"""Time steps by Radau IIA collocation, which gives the rise as a polynomial over each step.

See E. Hairer and G. Wanner, "Solving Ordinary Differential Equations II", 1996.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from analytic.wall.spectral.balance import Balance
from analytic.wall.spectral.loads import Schedule
from problems.arrays import Array
from problems.errors import UnsolvedError
from problems.varying import Varying, evaluate

_STAGES = 7
_MOST_ITERATIONS = 14
_MOST_ATTEMPTS = 200_000
# A step's error decays until the next time that is asked for, and its end is far more accurate than
# its inside. So the tolerance of an early step is wider, by up to this factor.
_MOST_EASING = 1e4

# The stages lie on −1 < s ≤ 1. `_RATES` differentiates a polynomial that is 0 at s = −1.
_NODES = np.array([*special.roots_jacobi(_STAGES - 1, 1, 0)[0], 1.0])
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _STAGES - 1))
_SLOPES = legendre.legval(_NODES, legendre.legder(np.eye(_STAGES + 1))).T
_RATES = 2 * (_SLOPES @ np.linalg.inv(legendre.legvander([-1, *_NODES], _STAGES)))[:, 1:]

_WEIGHTS = np.linalg.inv(_RATES)[-1]

# Its eigenvectors uncouple the stages in Newton's method. Of a conjugate pair, one is enough.
_EIGENVALUES, _VECTORS = np.linalg.eig(_RATES)
_KEPT = _EIGENVALUES.imag >= 0
_TO_MODES = np.linalg.inv(_VECTORS)[_KEPT]
_FROM_MODES = (_VECTORS * np.where(_EIGENVALUES.imag > 0, 2, 1))[:, _KEPT]


@dataclass(frozen=True)
class Step:
    start: float
    end: float
    series: Array  # Legendre coefficients in time, of the shape (terms, nodes)

    def at(self, times: Array, terms: int = _STAGES) -> Array:
        """Return the rise, with a row for each time."""
        local = 2 * (times - self.start) / (self.end - self.start) - 1
        series = self.series[:terms]
        return legendre.legvander(local, len(series) - 1) @ series


def integrals_by_steps(load: Varying, ends: Array) -> Array:
    """Return the integral of a load over each step, as the stages of that step take it."""
    lengths = np.diff(ends)
    times = np.minimum(ends[:-1] + np.outer((1 + _NODES) / 2, lengths), ends[1:])
    return lengths * (_WEIGHTS @ evaluate(load, times))


def march(balance: Balance, schedule: Schedule, tolerance: float) -> Iterator[Step]:
    """Yield the steps, each with its last Legendre term below `tolerance` of the largest rise."""
    time, rise, stored = 0.0, np.zeros(balance.grid.size), np.zeros(balance.grid.size)
    deferred = np.zeros_like(stored)
    length = 1e-5 * min(schedule.times[0], schedule.stops[1])
    scale = _least_scale(balance, schedule)
    last: Step | None = None

    for _ in range(_MOST_ATTEMPTS):
        stop = schedule.stops[np.searchsorted(schedule.stops, time, side="right")]
        parts = np.ceil((stop - time) / (1.05 * length))
        end = stop if parts == 1 else time + min(length, (stop - time) / 2)
        if end <= time:
            break
        times = np.minimum(time + (end - time) * (1 + _NODES) / 2, end)
        if end - time < 1e-13 * end:
            times[:] = end  # This step spans a formula's break, inside which it may have no value.
        is_near = last is not None and end - time < 4 * (last.end - last.start)
        guess = last.at(times, terms=3) if last and is_near else np.tile(rise, (_STAGES, 1))
        easing = np.clip((schedule.next_time(time) - time) / (end - time), 1, _MOST_EASING)

        solved = _solve_stages(balance, stored, guess, times, end - time, tolerance, scale)
        if solved is None:
            # Put off the heat that Newton's method left over: it may push a node over a jump in C.
            surplus = stored - balance.stored(rise)
            stored, deferred = balance.stored(rise), deferred + surplus
            # A very short step is tried again as it is, or it might never reach its stop.
            is_cured = surplus.any() and end - time < 1e-10 * time
            length, last = (end - time) / (1 if is_cured else 3), None
            continue
        stages, stored_at_end = solved
        step = Step(time, end, _TO_SERIES @ stages)
        reached = max(scale, np.abs(stages).max())
        excess = np.abs(step.series[-1]).max() / (tolerance * easing * reached)
        # A jump in a load defeats any tolerance, so a very short step is always accepted.
        is_accepted = excess <= 1 or end - time < 1e-10 * time
        growth = np.clip(0.8 * (excess + 1e-30) ** (-1 / (_STAGES - 1)), 0.1, 5)
        was_cut_short = is_accepted and end - time < length
        length = max((end - time) * growth, length * was_cut_short * min(growth, 1), 5e-11 * time)
        if is_accepted:
            time, rise, scale, last = end, stages[-1], reached, step
            stored, deferred = stored_at_end + deferred, np.zeros_like(stored)
            balance.require_valid(rise, time)
            yield step
            if time == schedule.times[-1]:
                return
    raise UnsolvedError(f"spectral cannot follow these data beyond t = {time:g} s")


def _solve_stages(
    balance: Balance,
    stored_at_start: Array,
    stages: Array,
    times: Array,
    length: float,
    tolerance: float,
    scale: float,
) -> tuple[Array, Array] | None:
    """Improve the guess `stages` by Newton's method. Return None if that does not converge.

    Also return the heat stored at the end, as the last linear system has it. That conserves energy
    exactly, whereas a peak in the heat capacity would magnify what Newton's method leaves in T.
    """
    surfaces = balance.surfaces(times)
    balance.hold(stages, surfaces)
    matrices, previous = None, np.inf
    with np.errstate(all="ignore"):
        for iteration in range(_MOST_ITERATIONS):
            matrices = matrices or balance.linearised(
                stages, surfaces, _EIGENVALUES[_KEPT] / length
            )
            stored = balance.stored(stages)
            residual = balance.gain(stages, surfaces) - _RATES @ (stored - stored_at_start) / length
            change = (_FROM_MODES @ matrices.solve(_TO_MODES @ residual)).real
            stages = stages + change
            size = np.abs(change).max()
            left = size * size / (previous - size) if 2 * size < previous < np.inf else size
            if left <= max(1e-2 * tolerance, 1e-13) * max(scale, np.abs(stages).max()):
                return stages, stored[-1] + matrices.capacities * change[-1]
            if not size < (np.inf if iteration < 3 else previous):
                return None
            if iteration == 1 and size > 0.2 * previous:
                matrices = None
            previous = size
    return None


def _least_scale(balance: Balance, schedule: Schedule) -> float:
    """Return a floor (K) for the scale of errors, so that steps stay long before a load acts."""
    wall, end = balance.grid.wall, schedule.times[-1]
    effusivity = np.sqrt(wall.conductivities * wall.heat_capacities).max()
    admittance = effusivity / np.sqrt(end) + wall.conductivities.max() / wall.size
    rises = [1e-2 * abs(wall.initial_temperature), 1e-100]
    times, at_start = schedule.stops, np.zeros(len(schedule.stops))
    for surface in balance.surfaces(times):
        driven = surface.inflow(at_start) / (admittance + surface.conductance(at_start))
        rises.append(
            np.trapezoid(abs(driven if surface.held is None else surface.held), times) / end
        )
    return 1e-3 * max(rises)
