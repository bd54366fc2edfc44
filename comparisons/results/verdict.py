"""The common rule for verdicts, and the doubts that meshes which we did not choose add to it.

A doubt can turn a failure or a pass into "inconclusive". None excuses a missed tolerance.
"""

from dataclasses import dataclass, replace

from comparisons.accuracy.verdicts import ORDER_MARGIN, Judgement, LevelErrors, Orders, judge
from comparisons.results import diagnosis as causes
from comparisons.results.errors import Measured, error_in_cut_cells
from comparisons.results.options import Reading
from comparisons.results.placement import Placed
from comparisons.results.truth import Truth

_TELLING_SHARE = 0.1


@dataclass(frozen=True)
class Evidence:
    """The levels, coarse to fine, and what they are held against."""

    levels: list[Placed]
    sizes: list[float]
    measured: list[Measured]
    truth: Truth
    reading: Reading
    time: float

    @property
    def errors(self) -> list[float]:
        return [level.error for level in self.measured]


def decide(evidence: Evidence, expected: Orders, tolerance: float | None) -> Judgement:
    """The verdict, with the likely cause in its reason."""
    if broken := causes.not_finite(evidence.levels):
        return Judgement("fail", broken)
    judgement, finest = _by_the_rule(evidence, expected, tolerance), evidence.measured[-1]
    if judgement.verdict == "pass" or not finest.is_resolved:
        return judgement

    level, truth, time = evidence.levels[-1], evidence.truth, evidence.time
    cause = causes.why_wrong(level, truth, evidence.reading, time)
    order = judgement.observed_order
    if not cause and judgement.verdict == "fail" and order is not None and _is_low(order, expected):
        may_doubt = tolerance is None or finest.norms.largest <= tolerance
        if may_doubt and (doubt := _doubt(evidence, expected, order)):
            reason = f"Order {order:.2f}, expected {expected}, but {doubt}"
            return Judgement("inconclusive", reason, order)
        cause = causes.why_slow(level, truth, time, order)
    return replace(judgement, reason=f"{judgement.reason} {cause}".strip())


def at_the_start(judgement: Judgement) -> Judgement:
    """A solver that wrote its initial state and then stopped must not pass by it."""
    doubt = (
        "The last step is at t = 0, and the initial state says nothing of a solver. Give "
        "--time inf if the results are steady, or --time 0 if this is meant."
    )
    if judgement.verdict == "pass":
        return replace(judgement, verdict="inconclusive", reason=doubt)
    if "--time" in judgement.reason:
        return judgement
    return replace(judgement, reason=f"{judgement.reason} {doubt}")


def _by_the_rule(evidence: Evidence, expected: Orders, tolerance: float | None) -> Judgement:
    finest = evidence.measured[-1]
    errors = LevelErrors(
        evidence.sizes,
        evidence.errors,
        finest.norms.largest,
        finest.floor,
        finest.blur,
        [level.field for level in evidence.measured if level.field],
        "K" if evidence.truth.kirchhoff is None else "W/m",
    )
    return judge(errors, expected, tolerance)


def _is_low(order: float, expected: Orders) -> bool:
    return order < expected.lowest - ORDER_MARGIN


def _doubt(evidence: Evidence, expected: Orders, order: float) -> str:
    """Why a correct solver, too, could show so low an order on these meshes."""
    if order < causes.STALLED_ORDER:
        return ""
    return _near_a_singularity(evidence)


def _near_a_singularity(evidence: Evidence) -> str:
    """Cells that are large beside the part which the norms leave out have no order yet."""
    share = max(
        (error_in_cut_cells(level, evidence.truth, evidence.time) / found.norms.l2) ** 2
        for level, found in zip(evidence.levels[-2:], evidence.measured[-2:], strict=True)
    )
    if not share > _TELLING_SHARE:
        return ""
    return (
        f"{share:.0%} of the squared error is in cells that reach too near the singularity. "
        f"Refine there: the body is {evidence.truth.body}."
    )
