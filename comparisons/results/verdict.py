"""The common rule for verdicts, and the doubts that meshes which we did not choose add to it.

A doubt can turn a failure or a pass into "inconclusive". None excuses a missed tolerance.
"""

from dataclasses import dataclass, replace

from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.verdicts import ORDER_MARGIN, Judgement, Orders, judge
from comparisons.results import diagnosis as causes
from comparisons.results.errors import Measured, error_in_cut_cells
from comparisons.results.options import Reading
from comparisons.results.placement import Placed
from comparisons.results.truth import Truth

# The curvature jumps at a band edge but stays bounded, so this much is certain in the long run.
_ORDER_AT_BAND_EDGES = 2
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
    bands, finest = evidence.truth.kirchhoff, evidence.measured[-1]
    # Over the first band's conductivity, the Kirchhoff variable is in kelvin too.
    unit = 1.0 if bands is None else bands.values[0]

    def above(floor: float) -> Judgement:
        return judge(
            evidence.sizes,
            [error / unit for error in evidence.errors],
            expected,
            largest_error=finest.norms.largest,
            floor=floor / unit,
            tolerance=tolerance,
        )

    # The blur may not be there at all, so it can excuse a failure and do nothing more.
    judgement = above(finest.floor)
    return above(finest.floor + finest.blur) if judgement.verdict == "fail" else judgement


def _is_low(order: float, expected: Orders) -> bool:
    return order < expected.lowest - ORDER_MARGIN


def _doubt(evidence: Evidence, expected: Orders, order: float) -> str:
    """Why a correct solver, too, could show so low an order on these meshes."""
    if order < causes.STALLED_ORDER:
        return ""
    return _at_band_edges(evidence, expected) or _near_a_singularity(evidence)


def _at_band_edges(evidence: Evidence, expected: Orders) -> str:
    """Even the exact values on quadratic cells can show the order 3.3, and then 1.1."""
    bands = evidence.truth.kirchhoff
    if bands is None or len(bands.values) == 1 or len(evidence.sizes) < 3:
        return ""
    overall = observed_orders(evidence.sizes[-3::2], evidence.errors[-3::2])[-1]
    if not overall >= min(expected.lowest, _ORDER_AT_BAND_EDGES) - ORDER_MARGIN:
        return ""
    return (
        f"{overall:.2f} over the last three levels. The order scatters with where in its cell a "
        "band edge falls: add a level."
    )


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
