"""What the label of a column says: its name, its unit and, from COMSOL, its time."""

import re
from dataclasses import dataclass, replace

from problems.errors import InputError
from problems.text import read_number
from problems.units import conversion_factor, temperature_scale, to_si

# Each coordinate, with its SI unit.
COORDINATES = {"x": "m", "y": "m", "z": "m", "r": "m", "phi": "rad", "t": "s"}

_ALIASES = {
    **{name: name for name in COORDINATES},
    **{f"points{mark}{index}": name for index, name in enumerate("xyz") for mark in ":_"},
    **{f"{name}{mark}coordinate": name for name in "xyz" for mark in "-_ "},
    **{"radius": "r", "φ": "phi", "ϕ": "phi", "time": "t"},
}
_IN_BRACKETS = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\))")
_AFTER_A_MARK = re.compile(r"(\w+)\s*(?:,|/| in )\s*([^\W\d]+|°\w?)")
_AT_TIME = re.compile(r"(.+?)\s*@\s*(?:t|time)\s*=\s*([^=]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Label:
    name: str
    unit: str = ""
    time: float | None = None

    @property
    def is_coordinate(self) -> bool:
        return self.name in COORDINATES


def read_labels(cells: list[str]) -> list[Label]:
    """The labels of a header. "T" is the time only if the temperature has a capital as well."""
    labels = [read_label(cell) for cell in cells]
    names = {label.name for label in labels if label != Label("T")}
    if names & {"Temperature", "TEMPERATURE", "Temp", "TEMP"} and not names & {"t", "T"}:
        return [Label("t") if label == Label("T") else label for label in labels]
    return labels


def with_units(names: list[str], row: list[str]) -> list[Label] | None:
    """The labels, if the row under the header holds the columns' units."""
    units = [cell.strip("[]() -") for cell in row]
    if len(units) != len(names) or any(read_number(cell) is not None for cell in row):
        return None
    cells = [
        name if not unit or read_label(name).unit == unit else f"{name} [{unit}]"
        for name, unit in zip(names, units, strict=True)
    ]
    labels = read_labels(cells)
    coordinates = [label for label in labels if label.is_coordinate]
    fits = all(
        _converts(label.unit, COORDINATES[label.name]) for label in coordinates if label.unit
    )
    return labels if coordinates and fits else None


def read_label(cell: str) -> Label:
    cell = cell.strip()
    if len(cell) > 200:
        return Label(cell)
    if timed := _AT_TIME.fullmatch(cell):
        return replace(read_label(timed[1]), time=to_si(timed[2], "s"))

    name, unit = cell, ""
    if bracketed := _IN_BRACKETS.fullmatch(cell):
        name, unit = bracketed[1], (bracketed[2] or bracketed[3] or "").strip()
    elif (marked := _AFTER_A_MARK.fullmatch(cell)) and marked[1].lower() in _ALIASES:
        name, unit = marked[1], marked[2]

    if name in ("t", "T") and unit:
        # The unit tells a time from a temperature better than the letter's case does.
        if temperature_scale(unit):
            return Label("T", unit)
        return Label("t" if _converts(unit, "s") else name, unit)
    return Label(name if name == "T" else _ALIASES.get(name.lower(), name), unit)


def _converts(given: str, unit: str) -> bool:
    try:
        conversion_factor(given, unit)
    except InputError:
        return False
    return True
