"""Files that hold the table of a parameter, such as a furnace curve or a data sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from meshes.point_tables.labels import (
    COORDINATES,
    SKIPPED,
    Label,
    converts,
    read_label,
    read_labels,
    renamed,
)
from meshes.point_tables.layout import Layout, read_cells
from meshes.point_tables.lines import cells_of, delimiter_of, first_lines, header_cells, is_row
from meshes.point_tables.numbers import has_decimal_commas, numbers_in, refuse_thousands
from meshes.point_tables.workbooks import only_table, sheets_in
from problems.arrays import Array
from problems.errors import InputError
from problems.text import read_bytes, read_number

MOST_MEGABYTES = 10

_TEMPERATURES = ("temp", "temperature")
# One letter alone, such as h, is more likely a name than a unit of time.
_NAME_AND_UNIT = re.compile(r"(?P<name>\w+)[_ ](?P<unit>\w+)|(?P<time_unit>\w{2,})")


@dataclass(frozen=True)
class Column:
    label: Label  # with an empty name if the file has no header
    values: Array


def read_parameter_table(
    path: Path, names: Sequence[str] | None = None, *, named_rows: bool = False
) -> list[Column]:
    """Return the columns in the file's order. A header is optional, and may have any names.

    `names` take its place. With `named_rows`, columns that hold only words, such as "fine",
    are left out.
    """
    find_layout = partial(_find_layout, named_rows=named_rows)
    sheets = sheets_in(read_bytes(path, "table", MOST_MEGABYTES), path)
    try:
        text = only_table(sheets, find_layout)
        if (layout := find_layout(text)) is None:
            raise InputError(
                "it has no rows of numbers: give two columns or more, with any units in the header"
            )
        if names is not None:
            header = [str(label) for label in layout.labels]
            layout = replace(layout, labels=read_labels(renamed(header, names)))
        return _read_columns(text, layout, named_rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def in_order(columns: list[Column], variable: str) -> list[Column]:
    """Put the column of the variable, "t" or "T", first, and a path's x before its y."""
    names = {column.label.name for column in columns}
    columns = [replace(each, label=_with_unit_from_name(each.label, names)) for each in columns]
    columns.sort(key=lambda column: not _is_variable(column.label, variable))
    if all(column.label.is_coordinate for column in columns):
        columns[1:] = sorted(columns[1:], key=lambda column: column.label.name)
    return columns


def _is_variable(label: Label, variable: str) -> bool:
    return label.name == variable or (variable == "T" and label.name.lower() in _TEMPERATURES)


def _with_unit_from_name(label: Label, taken: set[str]) -> Label:
    """Read "time_min", "x mm" or "hours" as a coordinate and its unit, if no column is that one."""
    words = _NAME_AND_UNIT.fullmatch(label.name)
    if label.unit or label.is_coordinate or words is None:
        return label
    found = Label(read_label(words["name"] or "t").name, words["unit"] or words["time_unit"])
    is_free = found.is_coordinate and found.name not in taken
    return found if is_free and converts(found.unit, COORDINATES[found.name]) else label


def _find_layout(text: str, named_rows: bool) -> Layout | None:
    """Find the first row of numbers, and the header above it if there is one."""
    lines = first_lines(text)
    for index, line in enumerate(lines):
        delimiter = delimiter_of(line)
        cells = cells_of(line, delimiter) if is_row(line) else []
        filled = [place for place, cell in enumerate(cells) if cell]
        numbers = sum(read_number(cells[place]) is not None for place in filled)
        if numbers > 1 and (named_rows or numbers == len(filled)):
            labels = _labels(lines[:index], delimiter, filled[-1] + 1)
            if not labels[0].name and len(cells) > len(labels):  # the last value may be missing
                wider = _labels(lines[:index], delimiter, len(cells))
                labels = wider if wider[-1].name else labels
            return Layout(labels, delimiter, index + 1, len(cells))
    return None


def _labels(above: list[str], delimiter: str, width: int) -> list[Label]:
    """Read the names above the numbers, with the row of units between them if there is one."""
    rows: list[list[str]] = []
    for number, line in reversed(list(enumerate(above, start=1))):
        if not any(character.isalnum() for character in line):
            continue
        cells = header_cells(line, delimiter)
        if is_row(line) and not rows and 1 < len(cells) < width:
            width = len(cells)  # `read_cells` refuses the rows, which may have decimal commas
        if len(cells) < width or any(cells[width:]) or len(rows) == 2:
            break
        if is_row(line) and any(read_number(cell) is not None for cell in cells):
            if rows:
                break
            raise InputError(f"line {number} is neither a header nor a row of numbers: mend it")
        rows.insert(0, cells[:width])
    if not rows:
        return [Label("")] * width
    names, units = rows[0], [cell.strip("[]() -") for cell in rows[-1]]
    with_units = [f"{name} [{unit}]" for name, unit in zip(names, units, strict=True)]
    has_unit_row = len(rows) == 2 and _are_units(units, names)
    return read_labels(with_units if has_unit_row else rows[-1])


def _are_units(cells: list[str], above: list[str]) -> bool:
    """Tell a row of units under the header from a header under a title, whose "h" is no hour."""
    return any(
        name and _is_telling_unit(cell) and (cell != "h" or read_label(name).name in ("t", "T"))
        for cell, name in zip(cells, above, strict=True)
    )


def _is_telling_unit(cell: str) -> bool:
    """Return whether a cell is a unit of temperature, time or length, and not likely a name."""
    is_temperature = read_label(f"t [{cell}]").name == "T"
    # A bare k is more likely the name of a conductivity.
    return cell not in ("", "k") and (is_temperature or converts(cell, "s") or converts(cell, "m"))


def _read_columns(text: str, layout: Layout, named_rows: bool) -> list[Column]:
    cells = read_cells(text, layout, as_text=True)
    refuse_thousands(cells, "." if has_decimal_commas(cells, layout.delimiter) else ",")
    columns = []
    for index, label in enumerate(layout.labels):
        if label.name == SKIPPED or cells[index].isna().all():
            continue
        values = numbers_in(cells[index])
        if named_rows and np.isnan(values).all() and "nan" not in set(cells[index].str.lower()):
            continue
        if not np.isfinite(values).all():
            line = cells.index[np.isfinite(values).argmin()]
            column = label.name or f"column {index + 1}"
            raise InputError(f"line {line}: {column} is missing, or is not a finite number")
        columns.append(Column(label, values))
    return columns
