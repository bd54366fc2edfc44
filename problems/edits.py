"""Copies of a problem or a Model in which a datum is changed.

A datum is named as `--set` names it: "layers.0.source" or "materials.steel.conductivity". A star
stands for every member, as in "surfaces.*.film".
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from numbers import Real
from operator import mul
from typing import Any, TypeVar

from problems.curves import Curve, breaks_of
from problems.formulas import Formula, parse_formula
from problems.parameters import Parameters, is_list, unit_of
from problems.problem import Problem

Subject = TypeVar("Subject")

# Derived formulas can be far longer than this, and are too slow to parse again.
_LONG_FORMULA = 200  # characters


def edited(subject: Subject, name: str, change: Callable[[Any], Any]) -> Subject:
    """Return a copy in which each datum of this name is replaced by `change(datum)`.

    The subject is a Problem, a dataclass such as a Model, or dicts and lists. It is returned itself
    if it has no such datum, or if nothing changes. A Problem is validated again.
    """
    changes = {}
    for key, old in _members(subject).items():
        first = "*" if name.partition(".")[0] == "*" else str(key)
        if old is None or not f"{name}.".startswith(f"{first}."):
            continue
        rest = name[len(first) + 1 :]
        new = edited(old, rest, change) if rest else change(old)
        if new is not old and not (isinstance(new, Real) and new == old):
            changes[key] = new
    return _with_members(subject, changes) if changes else subject


def scaled(subject: Subject, name: str, factor: float) -> Subject:
    """Return a copy in which each datum of this name is multiplied by a factor."""
    multiply = multiplied if is_dataclass(subject) else _multiplied_parameter
    return edited(subject, name, lambda datum: multiply(datum, factor))


def multiplied(datum: Any, factor: float) -> Any:
    """Scale a datum of a Model: a number, a function, or each entry of a vector or a matrix."""
    if is_list(datum):
        return tuple(multiplied(entry, factor) for entry in datum)
    if isinstance(datum, Formula) and len(datum.text) < _LONG_FORMULA:
        return parse_formula(_multiplied_parameter(datum.text, factor), datum.variables)
    if isinstance(datum, Curve):
        return replace(datum, points=_multiplied_parameter(datum.points, factor))
    return combined(mul, datum, factor)


def combined(operation: Callable[..., Any], *data: Any) -> Any:
    """Return the datum whose value is `operation` of the values of these numbers and functions."""
    functions: list[Any] = list(filter(callable, data))
    if not functions:
        return operation(*data)
    used = tuple(dict.fromkeys(name for each in functions for name in each.used))
    breaks = tuple(sorted({place for each in functions for place in breaks_of(each)}))
    return EditedFunction(lambda at: operation(*(_value(each, at) for each in data)), used, breaks)


def fixed_at(datum: Any, **values: float) -> Any:
    """Return a datum, or a vector of them, with some of its variables held at these values."""
    if is_list(datum):
        return tuple(fixed_at(entry, **values) for entry in datum)
    if not callable(datum) or values.keys().isdisjoint(datum.used):
        return datum
    if used := tuple(name for name in datum.used if name not in values):
        return EditedFunction(lambda at: _value(datum, at | values), used, breaks_of(datum))
    return float(_value(datum, values))


@dataclass(frozen=True)
class EditedFunction:
    """A datum that varies, given by a function of the dict of its variables."""

    function: Callable[[dict[str, Any]], Any]
    used: tuple[str, ...]
    breaks: tuple[float, ...] = ()

    def __call__(self, **variables: Any) -> Any:
        return self.function(variables)


def data_of(group: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield the name and the unit of each datum of a problem that is neither 0 nor inf."""
    if not isinstance(group, Parameters):
        for key, member in _members(group).items():
            yield from data_of(member, f"{prefix}{key}.")
        return
    values = group.model_dump()
    for key, field in type(group).model_fields.items():
        name, unit, value = prefix + key, unit_of(field), values.get(key)
        if unit is None:
            yield from data_of(getattr(group, key), f"{name}.")
        elif isinstance(value, float | str) and value not in (0, math.inf):
            yield name, unit
        elif isinstance(value, list | tuple) and value:
            numbers = [n for n, item in enumerate(value) if isinstance(item, float) and item]
            yield from ((f"{name}.{n}", unit) for n in numbers)
            if len(numbers) != 1:  # a table, or several numbers that are scaled together
                yield name, unit


def _members(subject: Any) -> Mapping[Any, Any]:
    if isinstance(subject, Problem):
        return subject.model_dump(exclude_none=True)
    if is_dataclass(subject):
        return {field.name: getattr(subject, field.name) for field in fields(subject)}
    if isinstance(subject, list | tuple):
        return dict(enumerate(subject))
    return subject if isinstance(subject, Mapping) else {}


def _with_members(subject: Any, changes: dict[Any, Any]) -> Any:
    if isinstance(subject, Problem):
        return subject.replace(**changes)
    if isinstance(subject, list | tuple):
        return type(subject)(changes.get(index, old) for index, old in enumerate(subject))
    return {**subject, **changes} if isinstance(subject, Mapping) else replace(subject, **changes)


def _multiplied_parameter(datum: Any, factor: float) -> Any:
    """Scale a number, a formula's text, each number of a list, or a table's last column."""
    if isinstance(datum, str):
        return f"{factor:.17g} * ({datum})"
    if not is_list(datum):
        return multiplied(datum, factor)
    return tuple((*row[:-1], factor * row[-1]) if is_list(row) else factor * row for row in datum)


def _value(datum: Any, variables: Mapping[str, Any]) -> Any:
    return datum(**{name: variables[name] for name in datum.used}) if callable(datum) else datum
