"""The one rule that judges our finite elements and the user's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from comparisons.accuracy.convergence import observed_orders

# "measured" is a finding that is no test. "skipped" is a study that does not apply to the data.
Verdict = Literal["pass", "fail", "inconclusive", "measured", "skipped"]

ORDER_MARGIN = 0.25
STEADY_ORDER = 0.1
RISING_ORDER = 0.2


@dataclass(frozen=True)
class Orders:
    """The expected order of convergence, or a range where the solution is not smooth."""

    lowest: float
    highest: float

    @classmethod
    def exactly(cls, order: float) -> "Orders":
        return cls(order, order)

    @classmethod
    def of_degree(cls, degree: int, limit: float = np.inf) -> "Orders":
        """Degree k expects k + 1 in L². A singularity lowers the bottom of the range to `limit`."""
        return cls(min(degree + 1, limit), degree + 1)

    def distance_to(self, order: float) -> float:
        return max(self.lowest - order, order - self.highest, 0.0)

    def __str__(self) -> str:
        lowest, highest = f"{self.lowest:.3g}", f"{self.highest:.3g}"
        return lowest if lowest == highest else f"{lowest} to {highest}"


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    observed_order: float | None = None


def judge(
    sizes: Sequence[float],
    errors: Sequence[float],
    expected: Orders,
    *,
    largest_error: float,
    floor: float = 0.0,
    tolerance: float | None = None,
) -> Judgement:
    """The verdict on errors at levels that run from coarse to fine.

    `largest_error` is over the finest level's nodes and quadrature points, and is what `tolerance`
    limits. An error under `floor` is round-off or the reference's own, and has no order.
    """
    if not np.isfinite([*errors, largest_error, floor]).all():
        return Judgement("fail", "An error is not finite.")
    orders = observed_orders(sizes, errors)
    at_floor = errors[-1] <= floor
    order = float(orders[-1]) if np.isfinite(orders[-1]) and not at_floor else None

    if len(errors) > 1 and not at_floor:
        verdict, reason = _by_order(orders[1:], expected, errors[-1])
    elif tolerance is not None:
        verdict, reason = "pass", "Only the tolerance was tested, not the order."
    elif len(errors) == 1:
        verdict, reason = "measured", "One level has no order: give three, or a tolerance."
    else:
        verdict, reason = "inconclusive", _NO_ORDER_AT_THE_FLOOR

    if tolerance is not None:
        limit = against_tolerance(largest_error, tolerance)
        if limit.verdict == "fail" and verdict == "pass":
            return Judgement("fail", limit.reason, order)
        verdict = "fail" if limit.verdict == "fail" else verdict
        reason = f"{reason} {limit.reason}"
    return Judgement(verdict, reason, order)


def against_tolerance(error: float, tolerance: float, what: str = "The largest error") -> Judgement:
    if error <= tolerance:
        return Judgement("pass", f"{what} is {error:.2g}, within the tolerance {tolerance:.2g}.")
    return Judgement("fail", f"{what} is {error:.3g}, not within the tolerance {tolerance:.3g}.")


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict of several: one failure outweighs everything, and a doubt outweighs a pass."""
    present = set(verdicts)
    ranked: tuple[Verdict, ...] = ("fail", "inconclusive", "pass", "measured")
    return next((verdict for verdict in ranked if verdict in present), "skipped")


_NO_ORDER_AT_THE_FLOOR = (
    "The error is down at round-off, the precision of the data or the reference's own error, "
    "where it has no order. Give a tolerance, or use coarser levels."
)


def _by_order(orders: np.ndarray, expected: Orders, finest: float) -> tuple[Verdict, str]:
    order = orders[-1]
    before = orders[-2] if len(orders) > 1 else np.nan
    found = f"Order {order:.2f}, expected {expected}"

    if not order >= expected.lowest - ORDER_MARGIN:
        if order - before >= RISING_ORDER:
            return "inconclusive", f"{found}, but up from {before:.2f}. Refine further."
        return "fail", f"{found}: the error does not fall as it should."
    if len(orders) < 2:
        return "inconclusive", f"{found}, but a pass needs three levels. Add one."
    unseen = f"A mistake smaller than the finest error ({finest:.2g}) cannot be seen."
    if order <= expected.highest + ORDER_MARGIN:
        return "pass", f"{found}. {unseen}"
    if abs(order - before) <= STEADY_ORDER:
        return "pass", f"{found}, and steady: superconvergent. {unseen}"
    return "inconclusive", (
        f"{found}, and drifting from {before:.2f}. A wrong model can cancel the mesh error "
        "for a while: refine further."
    )
