"""Copies of a problem or a Model in which a datum is changed.

A datum is named as `--set` names it: "layers.0.source" or "materials.steel.conductivity". A star
stands for every member, as in "surfaces.*.film".
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from numbers import Real
from typing import Any, TypeVar

from problems.curves import Curve, breaks_of
from problems.formulas import Formula, parse_formula
from problems.parameters import Parameters, is_list, unit_of
from problems.problem import Problem

Subject = TypeVar("Subject")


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
    return edited(subject, name, lambda datum: _multiplied(datum, factor))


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


def _multiplied(datum: Any, factor: float) -> Any:
    """Scale a number, a formula, a function, each number of a list, or a table's last column."""
    if isinstance(datum, str):
        return f"{factor:.17g} * ({datum})"
    if isinstance(datum, Formula):
        return parse_formula(_multiplied(datum.text, factor), datum.variables)
    if isinstance(datum, Curve):
        return replace(datum, points=_multiplied(datum.points, factor))
    if callable(datum):
        return _ScaledFunction(datum, factor, datum.used, breaks_of(datum))
    if not is_list(datum):
        return factor * datum
    return tuple((*row[:-1], factor * row[-1]) if is_list(row) else factor * row for row in datum)


@dataclass(frozen=True)
class _ScaledFunction:
    function: Any
    factor: float
    used: tuple[str, ...]
    breaks: tuple[float, ...]

    def __call__(self, **variables: Any) -> Any:
        return self.factor * self.function(**variables)
