"""The verdict on another solver's results: the common rule, and the doubts that overrule it.

A doubt turns a failure or a pass into "inconclusive". None excuses a missed tolerance.
"""

from dataclasses import replace

import numpy as np

from comparisons.accuracy.orders import Orders
from comparisons.accuracy.remainder import Remainder
from comparisons.accuracy.verdicts import (
    FINER_LEVEL,
    STALLED_ORDER,
    SURELY_PERSISTS,
    Judgement,
    judge,
)
from comparisons.results.causes import misreadings
from comparisons.results.errors import error_in_cut_cells
from comparisons.results.evidence import Evidence
from comparisons.results.times import START_UP

# A singularity raises a doubt if the cells that reach it hold this fraction of the squared error.
_SHARE_IN_CUT_CELLS = 0.1
# A stalled error at the nodes raises a doubt between these fractions of the rms error. A smaller
# one is harmless, and a greater one shows in the rms itself.
_LEAST_AT_NODES, _MOST_AT_NODES = 0.02, 0.5
# An error rings if a polynomial fits less than this fraction of it.
_SMOOTH_SHARE = 0.6
# A layer inside the first cell gives the order 0.5. An error that falls more slowly is a mistake.
_LEAST_ORDER_OF_A_START = 0.25


def decide(evidence: Evidence, expected: Orders, tolerance: float | None) -> Judgement:
    """Return the verdict on the evidence."""
    if broken := misreadings.not_finite(evidence.levels):
        return Judgement("fail", broken)
    judgement = judge(evidence.errors, expected, tolerance)
    order, doubt = judgement.observed_order, ""
    if order is not None and judgement.verdict == "pass":
        doubt = _stalls_at_the_nodes(evidence, expected)
    elif order is not None and judgement.verdict == "fail" and not judgement.misses_tolerance:
        doubt = (
            _after_a_sudden_start(evidence, expected, order)
            or _near_a_singularity(evidence, order)
            or _rings(evidence, expected)
        )
    if doubt:
        reason = f"Order {order:z.2f}, expected {expected}, but {doubt}"
        judgement = Judgement("inconclusive", reason, order)
    if judgement.verdict == "pass" and evidence.is_initial_state:
        return replace(judgement, verdict="inconclusive")
    return judgement


def _stalls_at_the_nodes(evidence: Evidence, expected: Orders) -> str:
    """Return a doubt if the error falls only between the nodes.

    A file with only the corners of quadratic cells hides a mistake behind its straight lines.
    """
    nodal = replace(evidence.errors, rms=[level.judged.nodal_rms for level in evidence.measured])
    if expected.roughness or not nodal.resolves(nodal.rms[-1]):
        return ""
    share = nodal.rms[-1] / evidence.errors.rms[-1]
    if not _LEAST_AT_NODES < share < _MOST_AT_NODES or nodal.last_order >= STALLED_ORDER:
        return ""
    before, last = nodal.rms[-2:]
    return (
        f"the rms error at the nodes does not fall: it goes from {before:.2g} to {last:.2g} "
        f"{nodal.unit}. Interpolation between the nodes may hide a mistake. Save every node of the "
        f"elements, if some are left out. {FINER_LEVEL}"
    )


def _after_a_sudden_start(evidence: Evidence, expected: Orders, order: float) -> str:
    """Return a doubt if only the first steps fail, as a layer thinner than the cells makes them."""
    start = START_UP * evidence.time
    if order < _LEAST_ORDER_OF_A_START:
        return ""
    if (
        evidence.times[0] >= start
        or judge(evidence.since(start).errors, expected).verdict != "pass"
    ):
        return ""
    return (
        f"the steps from t = {start:.3g} on would pass. The meshes or the time steps may be too "
        "coarse for the start: refine them, or give a later step with --time."
    )


def _rings(evidence: Evidence, expected: Orders) -> str:
    """Return a doubt if the error is as rough as that of Crank–Nicolson after a sudden start."""
    errors = evidence.errors
    if evidence.time == np.inf or len(errors.fields) < 3 or errors.order_over(3) < -STALLED_ORDER:
        return ""
    remainder = Remainder.of(errors.sizes, errors.fields, expected)
    smooth = np.linalg.norm(remainder.basis.fit(errors.fields[-1]))
    if smooth > _SMOOTH_SHARE * errors.rms[-1] or remainder.persistence >= SURELY_PERSISTS:
        return ""
    return (
        "most of the error is local or changes from cell to cell, as when Crank–Nicolson rings "
        "after a sudden start. Begin with steps of backward Euler, or take smaller time steps."
    )


def _near_a_singularity(evidence: Evidence, order: float) -> str:
    """Return a doubt if much of the error is in cells that reach into what the norms leave out."""
    if order < STALLED_ORDER:
        return ""
    share = max(
        (error_in_cut_cells(level, evidence.truth, evidence.time) / found[-1].norms.l2) ** 2
        for level, found in zip(evidence.levels[-2:], evidence.by_time[-2:], strict=True)
    )
    if not share > _SHARE_IN_CUT_CELLS:
        return ""
    return (
        f"{share:.0%} of the squared error is in cells that reach too near the singularity. "
        f"Refine there: the body is {evidence.truth.body}."
    )
