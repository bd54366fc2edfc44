"""The one rule that judges our finite elements and the user's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.error_fits import Moments
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.remainder import Remainder

# "measured" is a finding that is no test. "skipped" is a study that does not apply to the data.
# "known" is a failure of a solver that `verify` was told to expect.
Verdict = Literal["pass", "fail", "inconclusive", "measured", "known", "skipped"]

ONE_LEVEL = "One level has no order: give three, or a tolerance."
FINER_LEVEL = "Add a finer level."

# An order within this of the expected one passes.
ORDER_MARGIN = 0.25
# An error of a lower order than this hardly falls.
STALLED_ORDER = 0.5
# Two successive orders that differ by no more than this are the same.
_SAME_ORDER = 0.1
# An order fails if it is this far below the expected one: over three levels, or the last two.
_FAR_BELOW, _LAST_PAIR_FAR_BELOW = 0.5, 1.0
# Elements of a high degree get more room, since corners slow them for many levels.
_FAR_BELOW_HIGH_ORDERS = 0.75
# Irregular meshes scatter an error by up to this factor. Between close levels that matters.
_MESH_SCATTER = 1.3
# The remainder at h = 0, as a share of the finest level's error.
_NEGLIGIBLE_SHARE, _TELLING_SHARE, _DOMINANT_SHARE = 0.15, 0.3, 0.75
# A remainder persists if it is so many times its change from the pair of levels before.
_PERSISTS, SURELY_PERSISTS = 1.25, 3.0
_LEVELS_FOR_A_SLOPE = 4
# A pass below the full order needs an rms error under this fraction of the true field's standard
# deviation. A load that is 5 % off leaves more than twice as much.
_SMALL_ERROR = 0.02
# No corner is taken to give a lower order. A chequerboard with a contrast of 160 has this one.
_SLOWEST_ORDER = 0.2
# The error depends on where in its cell a front stands. Pooling over a few times lessens that, and
# pooling over many removes most of it.
_FEW_TIMES, _MANY_TIMES = 4, 8
# An error at round-off passes only below this fraction of the field's range. That is a thousandth
# of the smallest mistake that the suites claim to catch.
NEGLIGIBLE = 1e-5
# A nearly uniform field counts as having a range of this fraction of its level.
_LEAST_RANGE = 1e-2


@dataclass(frozen=True)
class LevelErrors:
    """The errors of a refinement study, from coarse to fine."""

    sizes: Sequence[float]
    rms: Sequence[float]
    # The finest level's largest error in kelvin, apart from that beside a jump.
    largest: float
    # An rms error below this is round-off or the reference's own, and has no order.
    floor: float = 0.0
    # What rounding may add to the floor. It can excuse a low order, but does not hide a good one.
    extra_round_off: float = 0.0
    # Each level's error field. Without them, the norms alone decide.
    fields: Sequence[Moments] = ()
    unit: str = "K"  # of `rms`
    extremes: tuple[float, float] = (0.0, 0.0)  # the lowest and the highest true value
    spread: float = 0.0  # the standard deviation of the true value

    @property
    def last_order(self) -> float:
        return float(observed_orders(self.sizes, self.rms)[-1])

    @property
    def times(self) -> int:
        """How many times the errors are pooled over, or 0 if that is not known."""
        return len(self.fields[-1].polynomials.times) if self.fields else 0

    def order_over(self, levels: int) -> float:
        """Return the order between the first and the last of so many of the finest levels."""
        first = -min(levels, len(self.rms))
        ends = (self.sizes[first], self.sizes[-1]), (self.rms[first], self.rms[-1])
        return float(observed_orders(*ends)[-1])

    def resolves(self, error: float) -> bool:
        """Return whether an error of this size is surely the solver's."""
        return error > self.floor + self.extra_round_off


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    observed_order: float | None = None
    persistent: Remainder | None = None  # the error that stays at h = 0, if the verdict rests on it
    needs_level: bool = False  # whether a finer level could change the verdict on the order
    misses_tolerance: bool = False


def judge(errors: LevelErrors, expected: Orders, tolerance: float | None = None) -> Judgement:
    """Return the verdict on a study: on how its error falls, and on the tolerance if one is set."""
    if not np.isfinite([*errors.rms, errors.largest, errors.floor]).all():
        return Judgement("fail", "An error is not finite.")
    judgement = _by_convergence(errors, expected) or _without_order(errors, tolerance)
    if tolerance is None:
        return judgement
    limit = _by_tolerance(errors, expected, tolerance)
    reason = f"{judgement.reason} {limit.reason}"
    if limit.verdict == "pass":
        return replace(judgement, reason=reason)
    reason = limit.reason if judgement.verdict == "pass" else reason
    return replace(judgement, verdict="fail", reason=reason, misses_tolerance=True)


def against_tolerance(error: float, tolerance: float, what: str = "The largest error") -> Judgement:
    if error <= tolerance:
        return Judgement("pass", f"{what} is {error:.2g}, within the tolerance {tolerance:.2g}.")
    return Judgement("fail", f"{what} is {error:.3g}, not within the tolerance {tolerance:.3g}.")


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """Combine verdicts: one failure outweighs everything, and a doubt outweighs a pass."""
    present = set(verdicts)
    ranked: tuple[Verdict, ...] = ("fail", "inconclusive", "pass", "measured", "known")
    return next((verdict for verdict in ranked if verdict in present), "skipped")


def _by_tolerance(errors: LevelErrors, expected: Orders, tolerance: float) -> Judgement:
    """Limit the largest error. Beside a jump no mesh lowers that, so there only the rms counts."""
    if expected.roughness != "jump":
        return against_tolerance(errors.largest, tolerance)
    if errors.largest > errors.rms[-1]:
        return against_tolerance(errors.largest, tolerance, "Clear of the jump, the largest error")
    return against_tolerance(errors.rms[-1], tolerance, "With the jump, the rms error")


def _without_order(errors: LevelErrors, tolerance: float | None) -> Judgement:
    if tolerance is not None:
        return Judgement("pass", "Only the tolerance was tested, not the order.")
    if len(errors.rms) == 1:
        return Judgement("measured", ONE_LEVEL)
    error, limit, unit = errors.rms[-1], errors.floor + errors.extra_round_off, errors.unit
    span = max(np.ptp(errors.extremes), _LEAST_RANGE * np.abs(errors.extremes).max())
    if max(error, errors.floor) <= NEGLIGIBLE * span:
        return Judgement(
            "pass",
            f"The error, {error:.2g} {unit}, is within round-off and the reference's own error "
            f"({limit:.2g} {unit}), and so has no order.",
        )
    return Judgement(
        "inconclusive",
        "The error is down at round-off, the precision of the data or the reference's own error, "
        "where it has no order. Save more digits, give a tolerance, or use coarser levels.",
    )


def _by_convergence(errors: LevelErrors, expected: Orders) -> Judgement | None:
    """Judge how the error falls. Return None if there is one level, or an error at the floor."""
    finest = errors.rms[-1]
    if len(errors.rms) == 1 or finest <= errors.floor:
        return None
    if expected.roughness == "front" and 0 < errors.times < _FEW_TIMES:
        judgement = _by_slope(errors, expected)
    elif len(errors.rms) == 2:
        judgement = _by_one_pair(errors, expected)
    elif errors.fields:
        judgement = _by_remainder(errors, expected)
    else:
        judgement = _by_norms(errors, expected)
    if judgement.verdict != "pass" and not errors.resolves(finest):
        return None
    order = errors.last_order
    return replace(
        judgement,
        reason=f"Order {order:z.2f}, expected {expected}{judgement.reason}",
        observed_order=order if np.isfinite(order) else None,
        needs_level=judgement.verdict != "pass",
    )


# Each reason below continues the sentence "Order 1.98, expected 2".


def _by_remainder(errors: LevelErrors, expected: Orders) -> Judgement:
    """Judge by the error field that is left at h = 0."""
    if expected.may_be_slow and not _by_last_pair(errors, Orders.exactly(expected.highest)):
        return _by_size(errors, expected)
    remainder = Remainder.of(errors.sizes, errors.fields, expected)
    if _stays(remainder, errors, _least_persistence(errors, expected)):
        return _failed_by(remainder, errors)

    share, is_resolved = remainder.rms / errors.rms[-1], errors.resolves(remainder.rms)
    order = errors.order_over(3)
    is_telling = is_resolved and not expected.scatters
    if passed := _by_last_pair(errors, expected):
        if is_telling and share >= _DOMINANT_SHARE:
            return _doubted_by(remainder, errors)
        return passed
    if is_telling and _is_steadily_slow(errors, expected):
        return _too_slow(errors)
    is_fast = min(order + ORDER_MARGIN, errors.last_order + _FAR_BELOW) >= expected.lowest
    if is_fast and share < (_NEGLIGIBLE_SHARE if expected.scatters else _TELLING_SHARE):
        return _passed(errors, f", and {order:.2f} over three levels")
    return _undecided(errors, expected)


def _by_size(errors: LevelErrors, expected: Orders) -> Judgement:
    """Judge a low order that may be right. A wrong datum can hide in a large error."""
    before, last = observed_orders(errors.sizes, errors.rms)[-2:]
    remainder = Remainder.of(errors.sizes, errors.fields, expected)
    is_one_power = abs(last - before) <= _SAME_ORDER and last >= _SLOWEST_ORDER
    if _stays(remainder, errors, SURELY_PERSISTS) and not is_one_power:
        return _failed_by(remainder, errors)
    # An order that falls may be the full one, on top of an error that stays.
    full = Remainder.of(errors.sizes, errors.fields, Orders.exactly(expected.highest))
    if last < before - ORDER_MARGIN and _stays(full, errors, SURELY_PERSISTS):
        return (_failed_by if last < expected.lowest else _doubted_by)(full, errors)
    if _stays(remainder, errors, _PERSISTS):
        return _doubted_by(remainder, errors)

    order = errors.order_over(3)
    if order < expected.lowest - ORDER_MARGIN or last < _SLOWEST_ORDER:
        return _undecided(errors, expected)
    found = f", and {order:.2f} over three levels"
    if errors.rms[-1] <= _SMALL_ERROR * errors.spread:
        return _passed(errors, found)
    return Judgement(
        "inconclusive",
        f"{found}. So low an order passes only with an error under {_SMALL_ERROR:.0%} of the "
        f"field's standard deviation ({_rounded(errors.spread)} {errors.unit}). {FINER_LEVEL}",
    )


def _by_norms(errors: LevelErrors, expected: Orders) -> Judgement:
    if passed := _by_last_pair(errors, expected):
        return passed
    last, order = errors.last_order, errors.order_over(3)
    if expected.scatters:
        is_slow = max(last, order) < STALLED_ORDER
    else:
        is_slow = _is_steadily_slow(errors, expected) or _is_far_too_low(last, expected)
    return _too_slow(errors) if is_slow else _undecided(errors, expected)


def _by_one_pair(errors: LevelErrors, expected: Orders) -> Judgement:
    if not expected.scatters and _is_far_too_low(errors.last_order, expected):
        return _too_slow(errors)
    return Judgement("inconclusive", ", but a pass needs three levels. Add one.")


def _by_slope(errors: LevelErrors, expected: Orders) -> Judgement:
    """Judge a front at few times, where a correct solver can show any order on a pair of levels."""
    advice = "The error depends on where in its cell the front stands: save more times"
    if len(errors.rms) < _LEVELS_FOR_A_SLOPE or min(errors.rms) == 0:
        return Judgement("inconclusive", f". {advice}, or give four levels.")
    slope = np.polyfit(np.log(errors.sizes), np.log(errors.rms), 1)[0]
    found = f", and {slope:.2f} over all the levels"
    if expected.distance_to(slope) == 0:
        return _passed(errors, found)
    return Judgement("inconclusive", f"{found}. {advice}.")


def _by_last_pair(errors: LevelErrors, expected: Orders) -> Judgement | None:
    """Return a pass if the last order is as expected, or is higher and steady."""
    before, last = observed_orders(errors.sizes, errors.rms)[-2:]
    if expected.distance_to(last) <= ORDER_MARGIN:
        return _passed(errors, "")
    if last > expected.highest and abs(last - before) <= _SAME_ORDER:
        return _passed(errors, ", and steady: superconvergent")
    return None


def _passed(errors: LevelErrors, remark: str) -> Judgement:
    finest = f"{_rounded(errors.rms[-1])} {errors.unit}".removesuffix(" K")
    return Judgement(
        "pass", f"{remark}. A mistake smaller than the finest error ({finest}) cannot be seen."
    )


def _stays(remainder: Remainder, errors: LevelErrors, persistence: float) -> bool:
    """Return whether a remainder is much of the error, and persists at least so strongly."""
    is_large = remainder.rms >= _TELLING_SHARE * errors.rms[-1]
    return is_large and errors.resolves(remainder.rms) and remainder.persistence >= persistence


def _failed_by(remainder: Remainder, errors: LevelErrors) -> Judgement:
    reason = f", and an error of {_rounded(remainder.rms)} {errors.unit} stays at h = 0."
    return Judgement("fail", reason, persistent=remainder)


def _doubted_by(remainder: Remainder, errors: LevelErrors) -> Judgement:
    doubt = f", but an error of {_rounded(remainder.rms)} {errors.unit} may stay at h = 0."
    return Judgement("inconclusive", f"{doubt} {FINER_LEVEL}")


def _too_slow(errors: LevelErrors) -> Judgement:
    order = f", and {errors.order_over(3):z.2f} over three levels" if len(errors.rms) > 2 else ""
    return Judgement("fail", f"{order}: the error does not fall as it should.")


def _undecided(errors: LevelErrors, expected: Orders) -> Judgement:
    before, last = observed_orders(errors.sizes, errors.rms)[-2:]
    if expected.scatters and expected.roughness != "corner":
        why = "The order scatters with where in its cell a kink of the temperature lies."
    elif last > expected.highest:
        why = "The order is drifting, and a wrong model can cancel the mesh error for a while."
    else:
        why = "Coarse or irregular meshes can cause that, and so can a small mistake."
    return Judgement("inconclusive", f", after {before:.2f}. {why} {FINER_LEVEL}")


def _least_persistence(errors: LevelErrors, expected: Orders) -> float:
    """Return the persistence at which a remainder fails. Scatter can give some by chance."""
    is_averaged = expected.roughness == "front" and errors.times >= _MANY_TIMES
    if not expected.scatters or (is_averaged and errors.last_order < STALLED_ORDER):
        return _PERSISTS
    return SURELY_PERSISTS


def _is_steadily_slow(errors: LevelErrors, expected: Orders) -> bool:
    """Return whether the order over three levels is far too low, and the last one is low too."""
    far = np.clip(expected.lowest / 4, _FAR_BELOW, _FAR_BELOW_HIGH_ORDERS)
    scatter = np.log(_MESH_SCATTER) / np.log(errors.sizes[-3] / errors.sizes[-1])
    is_far_below = errors.order_over(3) < expected.lowest - max(far, scatter)
    return is_far_below and errors.last_order < expected.lowest - ORDER_MARGIN


def _is_far_too_low(order: float, expected: Orders) -> bool:
    stalled = min(STALLED_ORDER, expected.lowest - ORDER_MARGIN)
    return not order >= max(expected.lowest - _LAST_PAIR_FAR_BELOW, stalled)


def _rounded(error: float) -> str:
    """Write two digits, and 130 in place of 1.3e+02."""
    return f"{float(f'{error:.2g}'):g}"
