"""Refinement studies of our elements: solve on finer and finer levels until the verdict stands.

The measurements and the rule are those of `check`. A study adds what only we can do: it solves
further levels, and it holds the gradient of the reference to its order too.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from comparisons.accuracy.convergence import observed_orders, richardson
from comparisons.accuracy.error_fits import Polynomials
from comparisons.accuracy.measured import Measured, level_errors, norms_table
from comparisons.accuracy.norms import Exact, Sample
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import NEGLIGIBLE, Judgement, judge
from comparisons.studies.fields import cell_size, round_off_of, samples_of
from comparisons.studies.outcome import NOT_CONVERGED, Outcome
from fem.solver.space.field import Field
from problems.bands import Bands

# A study adds no level with more unknowns than this, which is about ten seconds of work.
_STEADY_BUDGET, _TRANSIENT_BUDGET = 150_000, 40_000
# An error of a lower order than this has stopped falling, and needs no level to confirm it.
_STOPPED_ORDER = 0.25
# The largest error is still falling if it is below this fraction of that on a coarser level.
_STILL_FALLING = 0.75


@dataclass(frozen=True)
class SampledLevel:
    """One solution of a study: a sample at each time, and its cell size or time step."""

    size: float
    unknowns: int
    samples: Sequence[Sample]
    # Returns a bound on the round-off of the unknown. That takes a solve, so it is asked for late.
    round_off: Callable[[], float] = lambda: 0.0
    size_unit: str = "m"

    @classmethod
    def of(cls, fields: Sequence[Field], step: float | None = None) -> "SampledLevel":
        """Sample the fields of one mesh. Give the time step if that is what the study refines."""
        size, unit = (cell_size(fields[0].body.mesh), "m") if step is None else (step, "s")
        unknowns = len(fields[0].values)
        return cls(size, unknowns, samples_of(fields), lambda: round_off_of(fields[-1]), unit)


def refinement_study(
    solve: Callable[[int], SampledLevel],
    planned: Sequence[int],
    exact: Exact,
    expected: Orders,
    *,
    spare: Sequence[int] = (),
    tolerance: float | None = None,
    kirchhoff: Bands | None = None,
) -> Outcome:
    """Return a row of norms for each level, and the verdict on their order.

    While the verdict is no pass and a finer level could change it, the study adds a spare level,
    as far as its budget allows. With `kirchhoff` the fields hold the Kirchhoff variable, and the
    order is judged in that. The norms and the tolerance are in kelvin all the same.
    """
    levels = _Refinement(solve, exact, kirchhoff)
    for number in planned:
        levels.add(number)

    judgement = levels.judge(expected, tolerance)
    for number in spare:
        if _is_settled(judgement) or not levels.can_afford_another:
            break
        levels.add(number)
        before, judgement = judgement, levels.judge(expected, tolerance)
        if before.persistent and judgement.persistent:
            break

    return Outcome(
        levels.table(expected),
        judgement.verdict,
        judgement.reason,
        error=levels.measured[-1].norms.rms,
        observed_order=judgement.observed_order,
        expected_order=expected,
        units={"h": levels.finest.size_unit, "kirchhoff_rms": "W/m"},
    )


class _Refinement:
    """The errors of the levels so far. Only the finest level's solution is kept."""

    finest: SampledLevel

    def __init__(
        self, solve: Callable[[int], SampledLevel], exact: Exact, kirchhoff: Bands | None
    ) -> None:
        self._solve, self._exact, self._kirchhoff = solve, exact, kirchhoff
        self.numbers: list[int] = []
        self.sizes: list[float] = []
        self.unknowns: list[int] = []
        self.measured: list[Measured] = []

    def add(self, number: int) -> None:
        level = self.finest = self._solve(number)
        if not self.measured:
            points = np.hstack([sample.points for sample in level.samples])
            self._polynomials = Polynomials.over(points, [sample.time for sample in level.samples])
        by_time = [
            Measured.of([sample], self._exact, self._kirchhoff, self._polynomials)
            for sample in level.samples
        ]
        self.numbers.append(number)
        self.sizes.append(level.size)
        self.unknowns.append(level.unknowns)
        self.measured.append(Measured.pooled(by_time))

    @property
    def can_afford_another(self) -> bool:
        """Whether one more level, which grows as the last did, is within the budget."""
        is_steady = all(np.isinf(sample.time) for sample in self.finest.samples)
        growth = self.unknowns[-1] / self.unknowns[-2] if len(self.unknowns) > 1 else 1
        return growth * self.unknowns[-1] <= (_STEADY_BUDGET if is_steady else _TRANSIENT_BUDGET)

    def judge(self, expected: Orders, tolerance: float | None) -> Judgement:
        """Judge the order of the temperature, then that of the gradient, then the tolerance."""
        errors = level_errors(self.sizes, self.measured)
        if judge(errors, expected).verdict != "pass":
            # The bound is pessimistic, and must not excuse an error that matters.
            most = NEGLIGIBLE * np.abs(errors.extremes).max()
            errors = replace(errors, extra_round_off=min(self.finest.round_off(), most))
        by_order = judge(errors, expected)
        if by_order.verdict == "pass" and (stall := self._stalled_gradient(by_order, expected)):
            return stall
        judgement = judge(errors, expected, tolerance)
        if judgement.misses_tolerance and by_order.verdict != "fail" and self._largest_falls:
            reason = f"{judgement.reason} {NOT_CONVERGED}"
            return replace(judgement, verdict="inconclusive", reason=reason, needs_level=True)
        return judgement

    def table(self, expected: Orders) -> pd.DataFrame:
        table = norms_table(self.sizes, self.measured, expected)
        table.insert(0, "level", self.numbers)
        table.insert(2, "unknowns", self.unknowns)
        means = np.array([level.norms.mean for level in self.measured])
        h1_order = observed_orders(self.sizes, table["h1"])
        return table.assign(h1_order=h1_order, mean=means, **richardson(self.sizes, means))

    def _stalled_gradient(self, passed: Judgement, expected: Orders) -> Judgement | None:
        """Fail a gradient whose error has under half its order, which is one below that of T."""
        is_rough = expected.roughness in ("front", "jump")
        if passed.observed_order is None or is_rough or self.finest.size_unit == "s":
            return None
        order = observed_orders(self.sizes, [level.judged.h1 for level in self.measured])[-1]
        if not order < (expected.lowest - 1) / 2:  # NaN where the reference gives no gradient
            return None
        reason = (
            f"The temperature converges, but the error of its gradient has order {order:z.2f}, "
            f"expected {expected.lowest - 1:.3g} or more."
        )
        is_changing = abs(order) >= _STOPPED_ORDER
        return Judgement("fail", reason, passed.observed_order, needs_level=is_changing)

    @property
    def _largest_falls(self) -> bool:
        """Whether the largest error is still falling, so that a finer mesh would lower it."""
        *coarser, last = [level.norms.largest for level in self.measured[-3:]]
        return last < _STILL_FALLING * max(coarser, default=0.0)


def _is_settled(judgement: Judgement) -> bool:
    """Tell whether no finer level would change the verdict."""
    has_stopped = judgement.persistent and abs(judgement.observed_order or 0) < _STOPPED_ORDER
    return bool(has_stopped or not judgement.needs_level)
