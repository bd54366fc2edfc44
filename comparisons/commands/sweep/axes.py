"""The values that each varied parameter takes."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from problems.errors import InputError, unknown_name
from problems.parameters import Parameters, unit_of
from problems.problem import Problem
from problems.units import to_si

MOST_POINTS = 100_000

Axis = list[float] | list[str]
# A list of values, or text: "a:b:n", "a:b:n:log" or "a,b,c".
AxisLike = str | Iterable[float | str]


def read_axes(problem: Problem, vary: Mapping[str, AxisLike]) -> dict[str, Axis]:
    if not vary:
        raise InputError("nothing is varied: give at least one range, such as --vary name=1:2:5")
    axes = {}
    for name, given in vary.items():
        unit = unit_at(problem, name)
        try:
            axes[name] = _read(given, unit)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    _require_size(math.prod(map(len, axes.values())))
    return axes


def unit_at(problem: Problem, name: str) -> str | None:
    """Return the unit of the parameter with this dotted name, which must be one plain value."""
    value: Any = problem
    unit = None
    for key in name.split("."):
        if isinstance(value, Parameters):
            fields = type(value).model_fields
            if key not in fields:
                raise unknown_name("parameter", key, fields)
            value, unit = getattr(value, key), unit_of(fields[key])
        elif isinstance(value, Mapping):
            if key not in value:
                raise unknown_name("name", key, value)
            value = value[key]
        elif isinstance(value, tuple) and key.isdecimal() and int(key) < len(value):
            value = value[int(key)]
        else:
            raise InputError(f"cannot vary '{name}': these data have no '{key}' there")
    if isinstance(value, Parameters | Mapping | tuple):
        inner = 0 if isinstance(value, tuple) else next(iter(dict(value)), "")
        raise InputError(f"'{name}' holds several values: vary one of them, such as {name}.{inner}")
    return unit


def _read(given: AxisLike, unit: str | None) -> Axis:
    if isinstance(given, str) and ":" in given:
        return _range(given, unit)
    if not isinstance(given, Iterable):
        raise InputError(f"give a list of values, not {given!r}")
    items = [str(item).strip() for item in (_items(given) if isinstance(given, str) else given)]
    if not items or not all(items):
        raise InputError("a value is missing: write a range a:b:n, or a list a,b,c")
    if any(item[0] in "[{" for item in items):
        raise InputError("a table cannot be varied: give it with --set, in a sweep for each table")
    try:
        numbers = [_number(item, unit) for item in items]
    except InputError:  # words or formulas, which the problem itself will judge
        return _distinct(items)
    return _distinct(numbers)


def _items(text: str) -> list[str]:
    """Split a list at its commas, but not at those inside brackets, as in atan2(y,x)."""
    items, depth = [""], 0
    for letter in text:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and depth == 0:
            items.append("")
        else:
            items[-1] += letter
    return items


def written_values(given: AxisLike) -> list[Any]:
    """Return the values of a list, or the parts of a range, as they were written."""
    if isinstance(given, str):
        return given.split(":") if ":" in given else _items(given)
    return list(given) if isinstance(given, Iterable) else [given]


def _range(text: str, unit: str | None) -> Axis:
    start, stop, *rest = (part.strip() for part in text.split(":"))
    if not (rest and rest[0].isdecimal() and len(rest[0]) < 20 and rest[1:] in ([], ["log"])):
        raise InputError(
            f"cannot read the range '{text}': write a:b:n for n even steps, or a:b:n:log"
        )
    first, last, count = _number(start, unit), _number(stop, unit), int(rest[0])
    _require_size(count)
    if count < 1 or (count == 1 and first != last):
        raise InputError(f"a range needs 2 or more values to hold both its ends, not {count}")
    if rest[1:] and not first * last > 0:
        raise InputError("the ends of a logarithmic range must have one sign, and cannot be 0")
    # Both kinds of range are computed so that they give 0.3, and not 0.30000000000000004.
    if rest[1:]:
        return _distinct([float(f"{value:.12g}") for value in np.geomspace(first, last, count)])
    origin = Fraction(str(first))
    step = (Fraction(str(last)) - origin) / max(count - 1, 1)
    return _distinct([float(origin + number * step) for number in range(count)])


def _number(text: str, unit: str | None) -> float:
    value = to_si(text, unit or "")
    if not math.isfinite(value):
        raise InputError(f"every value must be a finite number, not {text}")
    return value


def _distinct(values: Axis) -> Axis:
    if len(set(values)) < len(values):
        raise InputError("a value comes twice: give each one once")
    return values


def _require_size(points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(
            f"this sweep has {points:,} points, and the most is {MOST_POINTS:,}: take fewer steps, "
            "or split it into several sweeps"
        )
