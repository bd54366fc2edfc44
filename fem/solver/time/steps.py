"""Time steps that land on every output time and stop at an event."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from fem.solver.algebra.linear import LinearSolver
from fem.solver.algebra.newton import Newton, NewtonFailure
from fem.solver.algebra.system import State, System
from fem.solver.time.collocation import STAGES, Collocation
from fem.solver.time.reduced_basis import ReducedBasisSolver
from fem.solver.time.scheme import FOURTH_ORDER, SECOND_ORDER, stage_times, take_step
from problems.errors import UnsolvedError
from problems.progress import report_progress

ORDER = 4  # of the scheme, without latent heat

_MOST_STEPS = 100_000
_NEWTON_SHARE = 1e-3  # of a step's tolerance, that Newton's method may use up


@dataclass(frozen=True)
class Steps:
    """The rule for the lengths of the time steps.

    Without a tolerance they have the length `first`, and are shortened only where Newton's method
    fails. With one, they start at `first`, which is also the shortest, and are doubled or halved to
    keep each step's error below the tolerance (in the unit of the unknown). Powers of two let many
    steps share one factorisation.

    A step ends at each of the `restarts`, where a load has a kink or a jump, and the next one has
    the length `first` again. A step ends at each of the `stops` too, so that none skips a pulse.

    Steps `by_collocation` need a tolerance. They are far fewer, but only a line is small enough.
    """

    first: float
    tolerance: float | None = None
    restarts: tuple[float, ...] = ()
    stops: tuple[float, ...] = ()
    by_collocation: bool = False
    linear_accuracy: float = 1e-12  # of an iterative solve, relative to the residual before it


class Stepper:
    """Advances one system from a state until its event, if it has one."""

    def __init__(
        self,
        system: System,
        linear_solver: LinearSolver,
        start: State,
        steps: Steps,
        event: Callable[[State], float] | None = None,
        reduced: ReducedBasisSolver | None = None,
    ) -> None:
        """Begin at `start`. A `reduced` basis takes the steps for as long as it can."""
        self.state = start
        self.at_event = False
        self._steps = steps
        self._event = event  # happens when it rises to 0
        self._length = steps.first
        self._reduced = reduced
        tolerance = steps.tolerance or 0.0
        # An inexact linear solve is enough only where Newton's method goes on to correct it.
        accuracy = 1e-3 if tolerance and not system.is_linear else steps.linear_accuracy
        self._newton = Newton(system, linear_solver, _NEWTON_SHARE * tolerance, accuracy)
        self._collocation = None
        if steps.by_collocation and not system.melting_ranges:
            self._collocation = Collocation(system, _NEWTON_SHARE * tolerance)

    def states_at(self, times: Iterable[float]) -> Iterator[State]:
        """Yield the states at rising times, as far as they come before the event."""
        restarts = set(self._steps.restarts)
        stops = sorted({*restarts, *self._steps.stops})
        for time in times:
            for stop in stops[bisect_left(stops, self.state.time) : bisect_left(stops, time)]:
                self._advance_to(stop)
                if stop in restarts:
                    self._length = self._steps.first
            self._advance_to(time)
            if self.state.time < time:
                return
            yield self.state

    def _advance_to(self, time: float) -> None:
        for _ in range(_MOST_STEPS):
            if self.at_event or self.state.time >= time:
                return
            remaining = time - self.state.time
            lands = remaining <= self._length * (1 + 1e-9)
            length = remaining if remaining < self._length * (1 - 1e-9) else self._length
            state = self._attempt(length, time if lands else self.state.time + length)
            if state is not None:
                self._accept(state)
                report_progress(round(100 * self.state.time / time), 100)
        raise UnsolvedError(
            f"the finite elements need over {_MOST_STEPS} steps to reach t = {time:g}"
        )

    def _attempt(self, length: float, end: float) -> State | None:
        """Try one step, and set the length of the next. Return None if it has to be shorter."""
        tolerance = self._steps.tolerance
        try:
            state, error = self._step(length, end)
        except NewtonFailure:
            if length < 1e-6 * min(self._steps.first, end):
                raise
            self._shorten(length)
            self._length = min(self._length, length / 2)
            return None
        if tolerance is None:
            self._length = min(2 * self._length, self._steps.first)
            return state
        if error > tolerance and self._length > self._steps.first:
            self._shorten(length)
            return None
        # Doubling a step multiplies its error by up to 16, but by less while a transient fades.
        if length == self._length and (error < tolerance / 12 or length < self._steps.first):
            self._length *= 4 if error < tolerance / 200 else 2
        return state

    def _shorten(self, failed_length: float) -> None:
        self._length /= 2
        while self._length > max(failed_length, self._steps.first):
            self._length /= 2

    def _accept(self, state: State) -> None:
        """Move on to this state, or only as far as the event if that happens within the step."""
        event, start = self._event, self.state
        if event is None or event(state) < 0:
            self.state = state
            return
        self.at_event = True
        if event(start) >= 0:
            return
        whole = state.time - start.time

        @cache
        def after(length: float) -> State:
            if length in (0.0, whole):
                return state if length else start
            return self._step(length, start.time + length)[0]

        precision = 1e-7 * whole
        self.state = after(brentq(lambda length: event(after(length)), 0, whole, xtol=precision))

    def _step(self, length: float, end: float) -> tuple[State, float]:
        """Return the state after one step, and the estimate of that step's largest error."""
        solver, start = self._newton, self.state
        if self._collocation and (tolerance := self._steps.tolerance):
            state, error = self._collocation.step(start, length, end)
            # The rule for the lengths expects an error that goes as the length to the power ORDER.
            return state, tolerance * (error / tolerance) ** (ORDER / (STAGES + 1))
        if self._reduced and (result := self._reduced.step(start, length, end)):
            return result
        self._reduced = None  # the full equations take over for good
        scheme = SECOND_ORDER if solver.system.melting_ranges else FOURTH_ORDER
        times = stage_times(start.time, length, end, scheme)
        stages = take_step(solver, times, start.values, length, scheme)
        state = State(end, stages.values[-1].copy(), stages.storing[-1].copy())
        if self._steps.tolerance is None:
            return state, 0.0
        return state, float(np.abs(stages.error(solver)).max())
