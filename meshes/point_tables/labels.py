"""What the label of a column says: its name, its unit and, from COMSOL, its time."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from meshes.point_tables.unit_words import kind_of, name_and_unit
from problems.errors import InputError
from problems.text import read_number
from problems.units import conversion_factor, temperature_scale, to_si

# Each coordinate, with its SI unit.
COORDINATES = {"x": "m", "y": "m", "z": "m", "r": "m", "phi": "rad", "t": "s"}

# In place of a column's name, this leaves the column out.
SKIPPED = "_"

_ALIASES = {
    **{name: name for name in COORDINATES},
    **{"radius": "r", "φ": "phi", "ϕ": "phi", "time": "t", "inst": "t"},
}
# Other names of the time, which count only if no column is called t or time.
_TIME = re.compile(
    r"(?i)(elapsed|total|physical|flow|solution|sim(ulation)?)[-_ ]?time|zeit|temps|tiempo|время"
)
# Programs' names for x, y and z, by letter or by number. ParaView counts from 0, the others from 1.
_WORD = r"(?:coor(?:d(?:inate)?s?)?|pos(?:ition)?|location|centroid)"
_BY_LETTER = re.compile(rf"([xyz])[-_ ]?{_WORD}|{_WORD}[-_ .:\[]?([xyz])\]?")
_BY_NUMBER = re.compile(r"points[:_]([012])|(?:coord[.-]coor|coordinate )([123])")
_IN_BRACKETS = re.compile(r"(.+?)\s*(?:\[([^\[]*)\]|\((.*)\))")
_AFTER_A_MARK = re.compile(r"(\w+)\s*(?:,|/| in )\s*([^\W\d]+|°\w?)")
# COMSOL's "T (K) @ t=0.5, h=2", with any other parameters, and FESTIM's bare "t=0.5s".
_AT_TIME = re.compile(
    r"(?:(.+?)\s*@\s*(?:\d+:\s*)?(.*?[,;]\s*)?)?(?:t|time)\s*=\s*([^=]+?)(?:[,;]\s*([^\W\d].*=.*))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Label:
    """The name of a column, with the unit and the time that its header gives."""

    name: str
    unit: str = ""
    time: float | None = None
    parameters: str = ""  # the values of a sweep that go with the time
    is_field: bool = False  # whether it is a field in spite of its name, as phi may be

    @property
    def is_coordinate(self) -> bool:
        return self.name in COORDINATES and not self.is_field

    def __str__(self) -> str:
        unit = f" [{self.unit}]" if self.unit else ""
        return self.name + unit + ("" if self.time is None else f" @ t={self.time!r}")


def coordinates_among(names: Collection[str]) -> list[str]:
    """Return the names that place a point. Without r, or beside x and y, phi is a field."""
    is_cartesian = "x" in names and "y" in names
    fields = {"r", "phi"} if is_cartesian else set() if "r" in names else {"phi"}
    return [name for name in COORDINATES if name in names and name not in {"t", *fields}]


def point_labels(cells: list[str]) -> list[Label]:
    """Return the labels of a table of points, where "x_mm" or "Minutes" is a coordinate too."""
    labels = read_labels(cells)
    names = {label.name for label in labels}
    for index, label in enumerate(labels):
        coordinate = _coordinate_in_words(label)
        if coordinate and coordinate.name not in names:
            labels[index] = coordinate
    if any(label.name == "r" for label in labels):
        return labels
    return [
        replace(label, is_field=True) if label.name == "phi" and not _is_angle(label) else label
        for label in labels
    ]


def _is_angle(label: Label) -> bool:
    return label.unit == "°" or kind_of(label.unit) == "rad"


def _coordinate_in_words(label: Label) -> Label | None:
    if _TIME.fullmatch(label.name):
        return replace(label, name="t")
    if label.unit or label.is_coordinate:
        return None
    for kind in ("s", "m", "rad"):
        words, unit = name_and_unit(label.name, kind)
        # A bare unit is the time only if it is spelt out, because h, s and min are often names.
        is_time = _TIME.fullmatch(words) or (not words and len(unit) > len("min"))
        name = "t" if is_time else read_label(words).name
        if unit and COORDINATES.get(name) == kind and label.name.endswith(unit):
            return Label(name, unit)
    return None


def read_labels(cells: list[str]) -> list[Label]:
    """Return a header's labels. "T" is the time only if the temperature has a capital too."""
    labels = [read_label(cell) for cell in cells]
    if len({label.parameters for label in labels if label.time is not None}) > 1:
        # Each run of a sweep is a field of its own.
        labels = [
            replace(label, name=f"{label.name} @ {label.parameters}") if label.parameters else label
            for label in labels
        ]
    names = {label.name for label in labels if label != Label("T")}
    if names & {"Temperature", "TEMPERATURE", "Temp", "TEMP"} and not names & {"t", "T"}:
        return [Label("t") if label == Label("T") else label for label in labels]
    return labels


def with_units(names: list[str], row: list[str]) -> list[Label] | None:
    """Return the labels with their units, if the row under the header holds the columns' units."""
    units = [cell.strip("[]() -") for cell in row]
    if len(units) != len(names) or any(read_number(cell) is not None for cell in row):
        return None
    cells = [
        name if not unit or read_label(name).unit == unit else f"{name} [{unit}]"
        for name, unit in zip(names, units, strict=True)
    ]
    labels = point_labels(cells)
    coordinates = [label for label in labels if label.is_coordinate]
    fits = all(converts(label.unit, COORDINATES[label.name]) for label in coordinates if label.unit)
    return labels if coordinates and fits else None


def with_units_above(labels: list[Label], row: list[str]) -> list[Label]:
    """Give bare coordinates the unit of a title over their column, as in "Position (mm)"."""
    units = [read_label(f"title {cell}").unit or cell for cell in row] + [""] * len(labels)
    return [
        replace(label, unit=unit)
        if label.is_coordinate
        and not label.unit
        and unit
        and converts(unit, COORDINATES[label.name])
        else label
        for label, unit in zip(labels, units, strict=False)
    ]


def renamed(header: list[str], names: Sequence[str] | None) -> list[str]:
    """Return the user's names for the columns, which keep the units and times of the header."""
    if names is None:
        return header
    if header and len(header) != len(names):
        raise wrong_count(len(header), names)
    cells = []
    for name, old in zip(names, map(read_label, header or names), strict=True):
        new = read_label(name)
        if header and new.is_coordinate and not old.unit:
            words, unit = name_and_unit(old.name, COORDINATES[new.name])
            old = replace(old, unit=unit if words or len(unit) > 1 else "")
        cell = Label(name, "" if new.unit else old.unit, old.time if new.time is None else None)
        cells.append(name if name == SKIPPED else str(cell))
    return cells


def wrong_count(count: int, names: Sequence[str]) -> InputError:
    """Return the error for names that are too few or too many."""
    return InputError(
        f"it has {count} columns, and --columns names {len(names)}. Give a name for each, or "
        f"{SKIPPED} to skip one"
    )


def read_label(cell: str) -> Label:
    """Split a header's cell into a name, a unit and a time. Coordinates get their usual names."""
    cell = cell.strip()
    if len(cell) > 200:
        return Label(cell)
    cell = re.sub(r"\s*\((t\s*=[^()]*)\)$", r" @ \1", cell)  # T(t=0.5)
    if (timed := _AT_TIME.fullmatch(cell)) and (timed[1] or timed[3][0].isdigit()):
        others = ((timed[2] or "") + (timed[4] or "")).strip(",; ")
        return replace(
            read_label(timed[1] or "value"), time=to_si(timed[3], "s"), parameters=others
        )
    if axis := _axis(cell):
        return Label(axis)

    name, unit = cell, ""
    if bracketed := _IN_BRACKETS.fullmatch(cell):
        name, unit = bracketed[1], (bracketed[2] or bracketed[3] or "").strip()
    elif (marked := _AFTER_A_MARK.fullmatch(cell)) and marked[1].lower() in _ALIASES:
        name, unit = marked[1], marked[2]

    if name in ("t", "T") and unit:
        # The unit tells a time from a temperature better than the letter's case does.
        if temperature_scale(unit):
            return Label("T", unit)
        return Label("t" if converts(unit, "s") else name, unit)
    return Label(name if name == "T" else _axis(name) or _ALIASES.get(name.lower(), name), unit)


def _axis(name: str) -> str | None:
    """Return x, y or z for a name such as "X Location", "Position[Y]" or "COORD.COOR3"."""
    if lettered := _BY_LETTER.fullmatch(name.lower()):
        return lettered[1] or lettered[2]
    if numbered := _BY_NUMBER.fullmatch(name.lower()):
        return "xyz"[int(numbered[1]) if numbered[1] else int(numbered[2]) - 1]
    return None


def converts(given: str, unit: str) -> bool:
    """Return whether the given unit can be converted to the other."""
    try:
        conversion_factor(given, unit)
    except InputError:
        return False
    return True
