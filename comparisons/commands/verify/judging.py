"""The verdict on the temperatures: the rule of `check`, and what `verify` knows beyond it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.accuracy.verdicts import ORDER_MARGIN
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.score import Score, SolverRun
from comparisons.commands.verify.solving import Solved
from comparisons.commands.verify.time_order import order_in_time
from comparisons.results.assessment import Assessment, assess
from comparisons.results.causes.trace import Trace
from comparisons.results.evidence import Evidence
from comparisons.results.options import Criteria, Reading
from comparisons.results.truth import CaseTruth
from meshes.results.reading import open_result
from meshes.results.snapshot import StoredSteps
from problems.errors import InputError

# An rms error below this fraction of the range passes with no order. It must not be raised: with
# quadratic cells, a loose linear solver errs by only 6e-6 of the range.
_ACCURATE = 1e-6
# A solver can outrun a reference on finite elements. That is a pass if the reference is sure to
# this fraction of the range, which is about the error of linear cells on an ordinary finest level.
_CLOSE_REFERENCE = 2e-3
# The temperatures have blown up if those of one level are this many times those of another.
_BLOW_UP = 100
_LINEAR_ORDER = 2

# For each level, the results at the times that are judged together. The last is the test's time.
Levels = Sequence[Sequence[Solved]]


def judged(run: SolverRun, test: SolverTest, levels: Levels) -> Score:
    """Return the score of the temperatures."""
    last = [level[-1] for level in levels]
    if test.time < np.inf and (sign := _sign_of_blowing_up(last)):
        advice = (
            "If the scheme is explicit, it is unstable: it may take smaller steps than it is given."
        )
        return Score("fail", f"The temperatures blow up: {sign}. {advice}", blows_up=True)
    try:
        if test.keys.refines == "steps":
            return _by_order_in_time(run, test, levels)
        found = _by_order_or_accuracy(run, test, levels)
    except InputError as error:
        return Score("fail", f"The results cannot be judged: {_without_options(str(error))}.")
    return _with_doubts(found, last)


def _without_options(message: str) -> str:
    """Drop each clause that names an option. The readers' advice is that for `check`."""
    clauses = re.split(r"(?=[.:] )", message)
    return "".join(each for each in clauses if not re.search(r"\s--[a-z]", each))


def _by_order_or_accuracy(run: SolverRun, test: SolverTest, levels: Levels) -> Score:
    reads = [level[-1].read for level in levels]
    are_finite = all(read and np.isfinite(read.values).all() for read in reads)
    is_fixed = len({read.x.shape for read in reads if read}) < len(reads) and all(reads)
    assessment = _assessed(test, levels[-1:] if is_fixed else levels)
    evidence, model = assessment.evidence, levels[-1][-1].model
    trace = Trace.of(evidence, assessment.expected, assessment.judgement, model)
    found = replace(_score_of(assessment), trace=trace)
    if is_fixed and not are_finite:
        return replace(found, verdict="fail", reason="A temperature is not finite.")
    if is_fixed:
        reason = (
            "The solver does not refine its points from level to level, so its error of "
            f"{found.error:.2g} K has no order. Refine with `level`, or give --tolerance."
        )
        found = replace(found, verdict="inconclusive", reason=reason, needs_level=False)
    if found.verdict == "pass" or not are_finite:
        return found
    floor = evidence.errors.floor
    if not is_fixed and found.error <= floor <= _CLOSE_REFERENCE * np.ptp(evidence.errors.extremes):
        reason = (
            f"The error falls to {found.error:.2g} K, which is within the reference's own. A "
            f"mistake smaller than that ({floor:.2g} K) cannot be seen."
        )
        return replace(found, verdict="pass", reason=reason)
    if run.tolerance is None:
        is_accurate, limit = found.relative_error < _ACCURATE, f"{_ACCURATE:g} of the range"
    else:
        is_accurate, limit = found.error < run.tolerance, f"the tolerance {run.tolerance:g} K"
    reason = f"The error, {found.error:.2g} K, is below {limit}, and so needs no order."
    return replace(found, verdict="pass", reason=reason) if is_accurate else found


def _by_order_in_time(run: SolverRun, test: SolverTest, levels: Levels) -> Score:
    """Judge the order of the steps. The error of the finest result is only shown."""
    for level in levels:
        if level[-1].read is None:
            _assessed(test, [level])  # This raises the error that says why it cannot be read.
    stated = run.adapter.time_order
    judgement = order_in_time([read for *_, last in levels if (read := last.read)], stated)
    if judgement.verdict == "skipped":
        return Score("skipped", judgement.reason)
    finest = _score_of(_assessed(test, levels[-1:]))
    return Score(
        judgement.verdict,
        judgement.reason,
        observed_order=judgement.observed_order,
        expected=Orders.exactly(stated),
        error=finest.error,
        relative_error=finest.relative_error,
    )


def _assessed(test: SolverTest, levels: Levels) -> Assessment:
    model, is_pooled = levels[-1][-1].model, len(levels[-1]) > 1
    results = [_as_series(level) if is_pooled else level[-1].result for level in levels]
    reading = Reading(
        time="all" if is_pooled else test.time, axisymmetric=model.geometry == "axisymmetric"
    )
    orders = partial(_orders_to_expect, test, levels[-1][-1])
    return assess(results, CaseTruth(test.setup), reading, Criteria(), orders, explains=False)


def _as_series(level: Sequence[Solved]) -> StoredSteps:
    def load(index: int) -> Any:
        steps = open_result(level[index].result, "a result").steps
        return steps.load(max(len(steps.times) - 1, 0))

    return StoredSteps([each.model.times[-1] for each in level], load, time_digits=17)


def _orders_to_expect(
    test: SolverTest, finest: Solved, evidence: Evidence, found: Orders
) -> Orders:
    """Return the orders of a correct solver of the Model, from those that its result suggests."""
    model, blocks = finest.model, evidence.levels[-1].result.blocks
    asked = Discretisation(model.degree, evidence.sizes[-1], tuple(evidence.times))
    if (of_the_model := evidence.truth.orders(asked)).lowest > found.lowest:
        # At their nodes alone, quadratic cells can be an order better.
        found = replace(of_the_model, highest=of_the_model.highest + (not blocks))
    if test.keys.skewed and any(block.kind.serendipity for block in blocks):
        found = replace(found, lowest=min(found.lowest, _LINEAR_ORDER))
    if "advection" in model.needs.split():  # upwinding is consistent, and of the first order
        found = replace(found, lowest=min(found.lowest, 1))
    return found


def _score_of(assessment: Assessment) -> Score:
    judgement, table, errors = assessment.judgement, assessment.table, assessment.evidence.errors
    with np.errstate(all="ignore"):
        relative_error = float(errors.rms[-1] / np.ptp(errors.extremes))
    return Score(
        judgement.verdict,
        judgement.reason,
        observed_order=judgement.observed_order,
        expected=assessment.expected,
        error=table["rms"].iloc[-1],
        relative_error=relative_error,
        levels=table.drop(columns="file"),
        finest=assessment.evidence.levels[-1].result,
        needs_level=judgement.verdict == "inconclusive",
    )


def _with_doubts(found: Score, levels: Sequence[Solved]) -> Score:
    """Allow for a result that lacks nodes, or that was not computed on the quadratic cells."""
    finest, order = levels[-1], found.observed_order or 0.0
    if lacking := [each for each in levels if each.lacks_nodes]:
        read, total = lacking[-1].read, lacking[-1].model.named_mesh.x.shape[1]
        present = read.x.shape[1] if read else 0
        remark = f"A result has only {present} of the model's {total} nodes"
        remark += ": its last rows are missing." if lacking[-1].is_cut_short else "."
        is_unfinished = lacking[-1].is_cut_short or (found.observed_order is None)
        verdict = "inconclusive" if is_unfinished and found.verdict == "pass" else found.verdict
        return replace(found, verdict=verdict, reason=f"{found.reason} {remark}")
    is_quadratic = finest.has_all_nodes or (finest.read and finest.read.degree > 1)
    is_like_linear = abs(order - _LINEAR_ORDER) <= ORDER_MARGIN
    if found.verdict != "pass" and finest.model.degree > 1 and not is_quadratic and is_like_linear:
        reason = (
            f"Order {order:.2f} is right for linear cells, but the test has quadratic ones, and "
            f"expects {found.expected}. If the solver has none, let it decline a Model of degree 2."
        )
        return replace(found, verdict="inconclusive", reason=reason, needs_level=False)
    return found


def _sign_of_blowing_up(levels: Sequence[Solved]) -> str:
    peaks = {n: np.abs(each.read.values).max() for n, each in enumerate(levels) if each.read}
    for level, peak in peaks.items():
        if not np.isfinite(peak):
            return f"on level {level} they are not finite"
        if peak > _BLOW_UP * max(min(peaks.values()), 1.0):
            return f"on level {level} they reach {peak:.2g}"
    return ""
