"""A parameter's file as rows of the time or the temperature, and the values that go with it."""

import re
from dataclasses import replace
from pathlib import Path

from meshes.point_tables.labels import Label, point_labels
from meshes.point_tables.parameter_tables import Column, read_parameter_table
from meshes.point_tables.unit_words import kind_of, name_and_unit
from problems.errors import InputError, warn
from problems.text import ambiguous_number, may_be_thousands

# What stands in a header's brackets without being a unit: "emissivity [-]", "k(T)".
_NO_UNITS = ("", "-", "1", "t", "T")
_FACTOR = re.compile(r"(?<![\w.])x?(100+|10\^-?\d+|1[eE]-?\d+)\b")
_TEMPERATURE = re.compile(r"T|(?i:temp(erature?)?)")


def read_curve(path: Path, variable: str) -> list[list[float | str]]:
    """Return the rows, with the variable ("t" or "T") first.

    A cell carries its column's unit, for the parameter to convert: "5.0 min".
    """
    try:
        columns = read_parameter_table(path)
    except InputError:
        # Allow a column of remarks only now, because that could take a title for a row.
        columns = read_parameter_table(path, named_rows=True)
    labels = point_labels([str(column.label) for column in columns])
    columns = [replace(column, label=label) for column, label in zip(columns, labels, strict=True)]
    columns = [column for column in columns if _is_usable(column, variable, path)]
    columns.sort(key=lambda column: _distance_from_variable(column.label, variable))
    if all(column.label.is_coordinate for column in columns):  # a path has x before y
        columns[1:] = sorted(columns[1:], key=lambda column: column.label.name)

    cells = []
    for index, column in enumerate(columns):
        unit = _unit(column.label, ["s"] if index == 0 and variable == "t" else ["W", "K"])
        if factor := _FACTOR.search(column.label.name.replace(unit, "", 1)):
            warn(f"{path}: '{factor[0]}' in the header {column.label.name} is not used as a factor")
        cells.append([f"{each!r} {unit}" if unit else each for each in column.values.tolist()])
    return [list(row) for row in zip(*cells, strict=True)]


def _is_usable(column: Column, variable: str, path: Path) -> bool:
    """Return False for a column of remarks. Raise if it is data that are no plain numbers."""
    name, first = column.label.name or "with no name", column.cells[0]
    name = "t (the time)" if name == "t" else name
    if column.has_numbers:
        # A column that has 950 would not write 1.2 as 1.200, so there the point groups thousands.
        dotted = [cell for cell in column.cells if "." in cell]
        rounds = [cell for cell in dotted if cell.endswith("0")]
        has_whole = any(cell.isdigit() and int(cell) >= 10 for cell in column.cells)
        if rounds and has_whole and all(may_be_thousands(cell, ".") for cell in dotted):
            raise InputError(f"{path}: {ambiguous_number(rounds[0])}. Write the one that you mean")
        return True
    are_data = all(re.match(r"[-+]?\.?\d", cell) or kind_of(cell) for cell in column.cells)
    if are_data or _distance_from_variable(column.label, variable) == 0:
        raise InputError(
            f"{path}: the column {name} has '{first}' where a number is needed. Write plain "
            "numbers with their unit in the header, as in t [min], or delete the column"
        )
    warn(f"{path}: the column {name} holds no numbers, and is not used")
    return False


def _distance_from_variable(label: Label, variable: str) -> int:
    """Return 0 if the column is named as the variable, 1 if only its unit fits, and else 2."""
    if variable == "T":
        words = name_and_unit(label.name, "K")[0]
        return 0 if _TEMPERATURE.fullmatch(words) else 1 if kind_of(label.unit) == "K" else 2
    unit = label.unit or (label.name if label.name != "h" else "")  # h is as often a film
    return 0 if label.name == "t" else 1 if kind_of(unit) == "s" else 2


def _unit(label: Label, kinds: list[str]) -> str:
    """Return the unit in brackets, or else in the name. In a value's name, s or min is none."""
    if label.unit not in _NO_UNITS:
        return label.unit
    found = (name_and_unit(label.name, kind)[1] for kind in kinds)
    # A bare K or C is more likely the name of a conductivity or a heat capacity.
    return next((unit for unit in found if unit and label.name not in ("K", "C")), "")
