"""Refinement studies: solve on finer and finer levels, and judge the order of the error."""

from dataclasses import replace

import numpy as np
import pandas as pd

from comparisons.accuracy.convergence import observed_orders, richardson
from comparisons.accuracy.error_fits import Polynomials
from comparisons.accuracy.norms import Exact, Norms, norms_in_kelvin_and_judged
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import Judgement, LevelErrors, judge
from comparisons.studies.levels import Level, Levels, next_is_affordable
from comparisons.studies.outcome import NOT_CONVERGED, Outcome
from problems.bands import Bands

# An error with no order passes only below this share of the field. That is a thousandth of the
# smallest mistake that the suites claim to catch.
_NEGLIGIBLE = 1e-5
# An error of a lower order than this has stopped falling, and needs no level to confirm it.
_STOPPED_ORDER = 0.25


def refinement_study(
    levels: Levels,
    exact: Exact,
    expected: Orders,
    *,
    tolerance: float | None = None,
    kirchhoff: Bands | None = None,
) -> Outcome:
    """Return a row of norms for each level, and the verdict on their order.

    While the verdict is no pass and a finer level could change it, the study adds a spare level,
    as far as its budget allows. Over several times the norms are root mean squares.

    With `kirchhoff` the fields hold the Kirchhoff variable, and the order is judged in that. The
    norms and the tolerance are in kelvin all the same.
    """
    if kirchhoff is not None and kirchhoff.thresholds and expected.roughness is None:
        expected = replace(expected, roughness="kink")
    errors = _Errors(exact, kirchhoff)
    for number in levels.planned:
        errors.add(levels.solve(number))

    judgement = _judge(errors, expected, tolerance, levels)
    for number in levels.spare:
        if _is_settled(judgement) or not next_is_affordable(errors.unknowns, errors.finest):
            break
        errors.add(levels.solve(number))
        before, judgement = judgement, _judge(errors, expected, tolerance, levels)
        if before.persistent and judgement.persistent:
            break

    return Outcome(
        errors.table(expected),
        judgement.verdict,
        judgement.reason,
        error=errors.in_kelvin[-1].rms,
        observed_order=judgement.observed_order,
        expected_order=expected,
        units={"h": levels.size_unit, "kirchhoff_rms": "W/m"},
    )


class _Errors:
    """The norms of each level so far. Only the finest level's solution is kept."""

    finest: Level

    def __init__(self, exact: Exact, kirchhoff: Bands | None) -> None:
        self._exact, self._kirchhoff = exact, kirchhoff
        self._polynomials: Polynomials | None = None
        self.numbers: list[int] = []
        self.sizes: list[float] = []
        self.unknowns: list[int] = []
        self.in_kelvin: list[Norms] = []
        self.judged: list[Norms] = []  # in the variable whose order is judged

    def add(self, level: Level) -> None:
        if self._polynomials is None:
            points = np.hstack([sample.points for sample in level.samples])
            self._polynomials = Polynomials.over(points, [sample.time for sample in level.samples])
        in_kelvin, judged = norms_in_kelvin_and_judged(
            level.samples, self._exact, self._kirchhoff, self._polynomials
        )
        self.finest = level
        self.numbers.append(level.number)
        self.sizes.append(level.size)
        self.unknowns.append(level.unknowns)
        self.in_kelvin.append(in_kelvin)
        self.judged.append(judged)

    @property
    def negligible(self) -> float:
        """The error that is too small to matter, in the judged variable."""
        peak = max(np.abs(sample.nodal_values).max(initial=0) for sample in self.finest.samples)
        return _NEGLIGIBLE * float(peak)

    def for_the_rule(self) -> LevelErrors:
        return LevelErrors(
            self.sizes,
            [norms.rms for norms in self.judged],
            self.in_kelvin[-1].largest,
            self.judged[-1].floor,
            fields=[norms.field for norms in self.judged if norms.field],
            unit="K" if self._kirchhoff is None else "W/m",
        )

    def table(self, expected: Orders) -> pd.DataFrame:
        names = ["l2", "rms", "max", "h1"]
        table = pd.DataFrame({"level": self.numbers, "h": self.sizes, "unknowns": self.unknowns})
        table[names] = [[getattr(norms, name) for name in names] for norms in self.in_kelvin]
        table[["l2", "h1"]] /= np.sqrt(len({sample.time for sample in self.finest.samples}))
        if expected.roughness == "jump":
            table[["max", "h1"]] = np.nan
        judged = [norms.rms for norms in self.judged]
        if self._kirchhoff is not None:
            table["kirchhoff_rms"] = judged
        means = np.array([norms.mean for norms in self.in_kelvin])
        return table.assign(
            order=observed_orders(self.sizes, judged),
            h1_order=observed_orders(self.sizes, table["h1"]),
            mean=means,
            **richardson(self.sizes, means),
        )


def _is_settled(judgement: Judgement) -> bool:
    """Tell whether no finer level would change the verdict."""
    has_stopped = judgement.persistent and abs(judgement.observed_order or 0) < _STOPPED_ORDER
    return bool(has_stopped or not judgement.needs_level)


def _judge(errors: _Errors, expected: Orders, tolerance: float | None, levels: Levels) -> Judgement:
    """Judge the order of the temperature, then that of the gradient, then the tolerance."""
    found = errors.for_the_rule()
    if judge(found, expected).verdict != "pass":
        found = replace(found, extra_round_off=min(errors.finest.round_off(), errors.negligible))
    by_order = judge(found, expected)

    if tolerance is None and by_order.verdict == "inconclusive" and not by_order.needs_level:
        return _at_round_off(found, errors.negligible) or by_order
    has_gradient = levels.refines_the_mesh and expected.roughness not in ("front", "jump")
    if by_order.verdict == "pass" and has_gradient and (stall := _stalled(errors, expected)):
        return stall
    judgement = judge(found, expected, tolerance)
    if judgement.misses_tolerance and by_order.verdict != "fail" and _largest_falls(errors):
        reason = f"{judgement.reason} {NOT_CONVERGED}"
        return replace(judgement, verdict="inconclusive", reason=reason, needs_level=True)
    return judgement


def _at_round_off(found: LevelErrors, negligible: float) -> Judgement | None:
    """Pass an error that has no order because it is as small as the arithmetic allows."""
    error, limit = found.rms[-1], found.floor + found.extra_round_off
    if not max(error, found.floor) <= negligible:
        return None
    return Judgement(
        "pass",
        f"The error, {error:.2g} {found.unit}, is within round-off and the reference's own error "
        f"({limit:.2g} {found.unit}), and so has no order.",
    )


def _stalled(errors: _Errors, expected: Orders) -> Judgement | None:
    """Fail a gradient whose error has under half its order, which is one less than that of T."""
    order = observed_orders(errors.sizes, [norms.h1 for norms in errors.judged])[-1]
    if not order < (expected.lowest - 1) / 2:  # NaN where the reference gives no gradient
        return None
    reason = (
        f"The temperature converges, but the error of its gradient has order {order:z.2f}, "
        f"expected {expected.lowest - 1:.3g} or more."
    )
    observed = errors.for_the_rule().last_order
    return Judgement("fail", reason, observed, needs_level=abs(order) >= _STOPPED_ORDER)


def _largest_falls(errors: _Errors) -> bool:
    """Tell whether the largest error is still falling, so that a finer mesh would lower it."""
    largest = [norms.largest for norms in errors.in_kelvin[-3:]]
    return largest[-1] < 0.75 * max(largest[:-1], default=0.0)
