"""The solution that a formula and the options of `manufacture` state."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analytic.manufactured import AXES, VARIABLES, ManufacturedField, Medium
from analytic.manufactured.derivation import at_temperature
from comparisons.options.commands import ManufactureOptions
from problems.errors import InputError, warn
from problems.formulas import Formula, parse_formula
from problems.geometry import Geometry

_OF_A_PROPERTY = ("T", *AXES)
_BRACKETS = {"(": 1, "[": 1, ")": -1, "]": -1}
# By geometry: how many coordinates there are, and what they mean.
_COORDINATES = {
    "axisymmetric": (2, "in an axisymmetric model x is the radius and y is the axis: leave out z"),
    "spherical": (1, "in a sphere x is the radius, and nothing else varies: leave out y and z"),
}


def field_of(formula: str, options: ManufactureOptions) -> ManufacturedField:
    temperature = parse_formula(formula, VARIABLES)
    rows = [_items(row) for row in _items(options["conductivity"])]
    conductivity = [[_read("conductivity", each, _OF_A_PROPERTY) for each in row] for row in rows]
    capacity = _read("heat capacity", options["heat_capacity"], _OF_A_PROPERTY)
    velocity = [_read("velocity", each, VARIABLES) for each in _items(options["velocity"])]

    data = [temperature, capacity, *velocity, *(each for row in conductivity for each in row)]
    dimension = max((AXES.index(a) + 1 for each in data for a in each.used if a in AXES), default=1)
    geometry = _geometry(options, dimension)
    if velocity:
        _require_one_for_each_axis("velocity", velocity, dimension)
    medium = Medium(
        conductivity=_conductivity(conductivity, dimension),
        heat_capacity=capacity,
        velocity=tuple(velocity),
    )
    properties = {"heat capacity": [capacity], "conductivity": medium.conductivities}
    for name, formulas in properties.items():
        for given in formulas:
            _require_positive(name, given, temperature)

    field = ManufacturedField(temperature, medium, geometry, dimension)
    if geometry != "plane" and not field.is_level_on_axis:
        warn(
            "the formula is not smooth and level on the axis, where the source may have no value. "
            "Keep the body away from x = 0, or use a formula in x^2"
        )
    return field


def _items(given: Any) -> list[str]:
    """Return the items of a list, or of a text that has commas between them."""
    if given is None:
        return []
    if isinstance(given, Sequence | np.ndarray) and not isinstance(given, str):
        return [each if np.ndim(each) else str(each) for each in given]
    text = str(given).strip()
    depths = np.cumsum([_BRACKETS.get(letter, 0) for letter in text])
    if text.startswith("[") and text.endswith("]") and depths[:-1].all():
        return _items(text[1:-1])
    commas = [place for place, letter in enumerate(text) if letter == "," and depths[place] == 0]
    return [text[a + 1 : b] for a, b in zip([-1, *commas], [*commas, len(text)], strict=True)]


def _read(name: str, text: object, variables: Sequence[str]) -> Formula:
    try:
        return parse_formula(str(text), variables)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _geometry(options: ManufactureOptions, dimension: int) -> Geometry:
    if options["axisymmetric"] and options["spherical"]:
        raise InputError("a body is either axisymmetric or spherical: choose one")
    if not (options["axisymmetric"] or options["spherical"]):
        return "plane"
    geometry: Geometry = "spherical" if options["spherical"] else "axisymmetric"
    most, meaning = _COORDINATES[geometry]
    if dimension > most:
        raise InputError(meaning)
    return geometry


def _conductivity(rows: list[list[Formula]], dimension: int) -> Any:
    """Return one conductivity, one for each axis, or the rows of a matrix."""
    if [len(row) for row in rows] == [1]:
        return rows[0][0]
    _require_one_for_each_axis("conductivity", rows, dimension)
    if all(len(row) == 1 for row in rows):
        return tuple(entry for (entry,) in rows)
    if any(len(row) != dimension or any(entry.used for entry in row) for row in rows):
        raise InputError("a conductivity matrix must be square and of numbers, as [[2,1],[1,3]]")
    matrix = np.array([[entry() for entry in row] for row in rows])
    if (matrix != matrix.T).any():
        raise InputError("the conductivity matrix must be symmetric: make its rows its columns")
    if (lowest := np.linalg.eigvalsh(matrix)[0]) <= 1e-14 * np.abs(matrix).max():
        raise InputError(
            f"the conductivity matrix must be positive definite, but has the eigenvalue "
            f"{lowest:.3g}: make the entries off the diagonal smaller"
        )
    return tuple(map(tuple, rows))


def _require_one_for_each_axis(name: str, components: Sequence[object], dimension: int) -> None:
    if len(components) != dimension:
        raise InputError(
            f"the {name} has {len(components)} component{'s' * (len(components) != 1)}, but the "
            f"formulas vary along {', '.join(AXES[:dimension])}: give one for each of those axes"
        )


def _require_positive(name: str, given: Formula, temperature: Formula) -> None:
    try:
        local = at_temperature(given.expression, temperature)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if local.is_nonpositive:
        raise InputError(
            f"the {name} must be positive, and '{' '.join(given.text.split())}' is not"
        )
