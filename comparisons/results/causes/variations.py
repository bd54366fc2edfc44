"""The data of any problem, and copies of the problem with one of them scaled."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from problems.errors import NotApplicableError
from problems.parameters import Parameters, is_list, unit_of
from problems.problem import Problem

# Only a length, an angle or a pure number can be part of the geometry.
_UNITS_OF_GEOMETRY = ("m", "rad", "")

Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Datum:
    """A number, or a list, table or formula that is scaled as a whole."""

    keys: Keys  # the way to it, such as ("layers", 0, "source")
    unit: str

    @property
    def name(self) -> str:
        """The name that --set takes."""
        return ".".join(map(str, self.keys))

    def scaled(self, problem: Problem, factor: float) -> Problem:
        """Return the problem with this datum scaled. Raise if that is refused or moves the body."""
        outer = str(self.keys[0])
        value = problem.model_dump(exclude_none=True)[outer]
        changed = problem.replace(**{outer: _scaled_at(value, self.keys[1:], factor)})
        if self.unit in _UNITS_OF_GEOMETRY and changed.describe_body() != problem.describe_body():
            raise NotApplicableError(f"{self.name} is part of the geometry")
        return changed


def data_of(group: Parameters, keys: Keys = ()) -> Iterator[Datum]:
    """Yield each datum that is neither 0 nor inf, in the group and in the groups inside it."""
    values = group.model_dump()
    for name, field in type(group).model_fields.items():
        unit, value = unit_of(field), values.get(name)
        if unit is None:
            yield from _data_inside(getattr(group, name), (*keys, name))
        elif isinstance(value, float | str) and value not in (0, math.inf):
            yield Datum((*keys, name), unit)
        elif isinstance(value, list | tuple) and value:
            numbers = [n for n, item in enumerate(value) if isinstance(item, float) and item]
            yield from (Datum((*keys, name, n), unit) for n in numbers)
            if len(numbers) != 1:
                yield Datum((*keys, name), unit)


def _data_inside(value: Any, keys: Keys) -> Iterator[Datum]:
    if isinstance(value, Parameters):
        yield from data_of(value, keys)
    elif is_list(value):
        for number, item in enumerate(value):
            yield from _data_inside(item, (*keys, number))


def _scaled_at(container: Any, keys: Keys, factor: float) -> Any:
    if not keys:
        return _scaled(container, factor)
    copy: Any = list(container) if is_list(container) else dict(container)
    copy[keys[0]] = _scaled_at(container[keys[0]], keys[1:], factor)
    return copy


def _scaled(value: Any, factor: float) -> Any:
    """Scale a number, a formula, each number of a list, or the last column of a table."""
    if isinstance(value, str):
        return f"{factor:.17g} * ({value})"
    if not is_list(value):
        return factor * value
    return [[*row[:-1], factor * row[-1]] if is_list(row) else factor * row for row in value]
