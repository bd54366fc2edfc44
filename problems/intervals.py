"""Bounds on a formula over whole intervals, taken from its expression.

Samples cannot show that a formula has no narrow peak between them, but interval arithmetic can.
Each function in the expression is smooth over a known length of its argument. Where the bounds of
every argument are closer together than that, nothing narrow can hide. See R. E. Moore, "Interval
Analysis", 1966. The bounds are not rounded outwards, so they hold to round-off.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from problems.arrays import Array
from problems.errors import UnsolvedError
from problems.formulas import NUMERICAL, Formula

_MOST_PIECES = 200_000
_PARTS = 4  # into which a piece is cut at a time
_SAMPLES = 8  # in each piece
# A feature below this fraction of the formula's value is lost in its round-off.
_NEGLIGIBLE = 1e-13
# Apart from those of the sine and cosine, every extreme and pole of a function is at one of these.
_SPECIAL_ARGUMENTS = (-1.0, -1e-308, 0.0, 1e-308, 1.0)
# Fractions of an interval with no symmetry, so that a sum does not agree at all of them by chance.
_UNEVEN = np.sqrt([[0.01], [0.2], [0.5], [0.9]])

Intervals = Mapping[str, tuple[Array, Array]]  # the starts and the ends, for each variable


@dataclass(frozen=True)
class Enclosure:
    """What is known of an expression on each of some intervals. NaN means that it has no value."""

    low: Array
    high: Array
    unresolved: Array  # the height of the tallest feature that may be narrower than the interval
    may_break: Array  # whether it may have a jump, a kink or a pole

    @property
    def width(self) -> Array:
        return self.high - self.low

    @property
    def magnitude(self) -> Array:
        return np.maximum(-self.low, self.high)

    def distance_to(self, value: float) -> Array:
        return np.maximum(np.maximum(self.low - value, value - self.high), 0)


@dataclass(frozen=True)
class Survey:
    """Where a formula has to be looked at."""

    edges: Array  # between two neighbours, the formula has no feature much narrower than their gap
    breaks: Array  # a row for each jump, kink or pole: the numbers just below and just above it

    def points(self, also: Array) -> Array:
        """Return samples that show every feature, and those `also`. None lies inside a break."""
        points = np.union1d(np.linspace(self.edges[:-1], self.edges[1:], _SAMPLES + 1), also)
        if not len(self.breaks):
            return points
        before = self.breaks[np.maximum(np.searchsorted(self.breaks[:, 0], points) - 1, 0)]
        return points[(points <= before[:, 0]) | (points >= before[:, 1])]


def enclose(formula: Formula, **intervals: tuple[Array, Array]) -> Enclosure:
    """Bound a formula on intervals, which are given by their starts and ends in each variable."""
    with np.errstate(all="ignore"):
        return _enclose(formula.expression, intervals)


@lru_cache(maxsize=64)
def survey(formula: Formula, start: float, end: float) -> Survey:
    """Cut the range of a formula in one variable until no piece can hide a feature."""
    starts, ends = np.array([start]), np.array([end])
    edges, broken = [starts, ends], []
    while len(starts):
        found = enclose(formula, **dict.fromkeys(formula.variables, (starts, ends)))
        # Floats are ever denser towards 0, so the search needs a limit there.
        is_narrowest = ends - starts <= np.spacing(np.abs(starts) + 1e-12 * (end - start))
        broken.append(np.column_stack([starts, ends])[found.may_break & is_narrowest])
        is_unclear = found.may_break | (found.unresolved > _NEGLIGIBLE * found.distance_to(0))
        is_cut = is_unclear & ~is_narrowest
        cuts = np.linspace(starts[is_cut], ends[is_cut], _PARTS + 1, axis=1)
        edges.append(cuts[:, 1:-1].ravel())
        has_width = np.diff(cuts) > 0
        starts, ends = cuts[:, :-1][has_width], cuts[:, 1:][has_width]
        if sum(map(len, edges)) > _MOST_PIECES:
            raise UnsolvedError(
                f"the formula '{formula}' swings or switches too often to be followed up to "
                f"{formula.used[0]} = {end:g}: ask for less of its range, or give a table"
            )
    # An end that two broken pieces share lies inside one break.
    places, counts = np.unique(np.concatenate(broken), return_counts=True)
    return Survey(np.unique(np.concatenate(edges)), places[counts == 1].reshape(-1, 2))


def _enclose(expression: Any, intervals: Intervals) -> Enclosure:
    if expression.is_number or expression.is_Symbol:
        zero = np.zeros_like(next(iter(intervals.values()))[0])
        is_variable = expression.is_Symbol
        low, high = intervals[expression.name] if is_variable else (zero + float(expression),) * 2
        return Enclosure(low, high, zero, zero > 0)

    parts = [_enclose(part, intervals) for part in expression.args]
    if expression.is_Add:
        return _without_cancelled_terms(reduce(_sum, parts), expression, intervals)
    if expression.is_Mul:
        return reduce(_product, parts)
    if expression.is_Pow and expression.exp.is_number:
        return _power(parts[0], float(expression.exp))
    if expression.is_Pow:
        return _function("exp", _product(parts[1], _function("log", parts[0])))
    name = type(expression).__name__
    if name.startswith("bessel"):
        return _bessel(name, *parts)
    return _angle(*parts) if name == "atan2" else _function(name, *parts)


def _sum(a: Enclosure, b: Enclosure) -> Enclosure:
    unresolved = a.unresolved + b.unresolved
    return Enclosure(a.low + b.low, a.high + b.high, unresolved, a.may_break | b.may_break)


def _without_cancelled_terms(total: Enclosure, expression: Any, intervals: Intervals) -> Enclosure:
    """Find where a sum such as u + abs(u) is exactly 0, which the bounds of its terms hide."""
    symbol, *others = expression.free_symbols
    if others:
        return total
    starts, ends = intervals[symbol.name]
    at = {symbol.name: starts + _UNEVEN * (ends - starts)}
    values = Formula("", (symbol.name,), expression)(**at)
    is_smooth = (total.unresolved == 0) & ~total.may_break
    is_zero = is_smooth & ~values.any(axis=0) & (ends - starts > 16 * np.spacing(np.abs(ends)))
    low, high = np.where(is_zero, 0.0, [total.low, total.high])
    return Enclosure(low, high, total.unresolved, total.may_break)


def _product(a: Enclosure, b: Enclosure) -> Enclosure:
    corners = [first * second for first in (a.low, a.high) for second in (b.low, b.high)]
    low, high = np.fmin.reduce(corners), np.fmax.reduce(corners)
    unresolved = np.fmin(a.unresolved * b.magnitude + b.unresolved * a.magnitude, high - low)
    return Enclosure(low, high, unresolved, a.may_break | b.may_break)


def _power(base: Enclosure, exponent: float) -> Enclosure:
    is_polynomial = exponent.is_integer() and exponent >= 0
    # A high power is as steep as an exponential. A low one of a smooth base is smooth.
    length = base.distance_to(0) / max(1, abs(exponent) / 4)
    smooth_length = np.inf if is_polynomial and exponent <= 4 else length
    return _image(lambda u: u**exponent, base, smooth_length, can_break=not is_polynomial)


def _function(name: str, u: Enclosure) -> Enclosure:
    function = NUMERICAL[name]
    match name:
        case "tan" | "cot":
            above, below = ("sin", "cos") if name == "tan" else ("cos", "sin")
            return _product(_function(above, u), _power(_function(below, u), -1.0))
        case "sin" | "cos":
            phase = np.pi / 2 * (name == "sin")
            first = phase + np.pi * np.ceil((u.low - phase) / np.pi)
            return _image(function, u, 1.0, extremes=(first, first + np.pi))
        case "sign" | "Abs":
            return _image(function, u, np.where(u.distance_to(0) > 0, np.inf, 0), can_break=True)
        case "log":
            return _image(function, u, u.distance_to(0), can_break=True)
        case "asin" | "acos" | "acosh" | "atanh":
            length = np.minimum(u.distance_to(-1), u.distance_to(1))
            return _image(function, u, length, can_break=True)
        case "atan" | "asinh":
            return _image(function, u, 1 + u.distance_to(0))
    return _image(function, u, 1.0)


def _image(
    function: Callable[[Array], Array],
    u: Enclosure,
    smooth_length: Array | float,
    *,
    can_break: bool = False,
    extremes: tuple[Array | float, ...] = _SPECIAL_ARGUMENTS,
) -> Enclosure:
    """Bound a function that is monotonic between its extremes. It breaks where its length is 0."""
    places = (u.low, u.high, *(np.clip(place, u.low, u.high) for place in extremes))
    values = function(np.array(places))
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    share = np.where(u.width <= smooth_length, np.fmin(u.unresolved / u.width, 1), 1)
    unresolved = np.where(share > 0, share * (high - low), 0)
    breaks_here = can_break & (smooth_length == 0) & (u.width > 0)
    return Enclosure(low, high, unresolved, u.may_break | breaks_here)


def _angle(y: Enclosure, x: Enclosure) -> Enclosure:
    """Bound atan2 by its values at the corners, unless the origin or its cut may lie inside."""
    corners = [np.arctan2(up, along) for up in (y.low, y.high) for along in (x.low, x.high)]
    is_cut = (y.distance_to(0) == 0) & (x.low <= 0)
    low = np.where(is_cut, -np.pi, np.min(corners, axis=0))
    high = np.where(is_cut, np.pi, np.max(corners, axis=0))
    radius = np.hypot(x.distance_to(0), y.distance_to(0))
    is_smooth = ~is_cut & (x.width + y.width <= radius)
    unresolved = np.where(is_smooth, (x.unresolved + y.unresolved) / radius, high - low)
    return Enclosure(low, high, unresolved, x.may_break | y.may_break | is_cut)


def _bessel(name: str, order: Enclosure, u: Enclosure) -> Enclosure:
    """Widen the values at the corners by the slope, which the two neighbouring orders bound."""
    orders, places = np.array([[order.low], [order.high]]), np.array([u.low, u.high])
    below, values, above = (NUMERICAL[name](orders + shift, places) for shift in (-1, 0, 1))
    slope, width = (np.abs(below) + np.abs(above)).max(axis=(0, 1)), u.width + order.width
    is_smooth = width <= np.minimum(u.distance_to(0), 1)
    margin = np.where(is_smooth, slope * width, np.inf)
    low, high = values.min(axis=(0, 1)) - margin, values.max(axis=(0, 1)) + margin
    unresolved = np.where(is_smooth, slope * (u.unresolved + order.unresolved), np.inf)
    return Enclosure(low, high, unresolved, u.may_break | order.may_break)
