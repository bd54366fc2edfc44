"""Files that hold the table of a parameter, such as a furnace curve or a data sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from meshes.point_tables.labels import SKIPPED, Label, read_label, read_labels, renamed
from meshes.point_tables.layout import Layout, read_cells
from meshes.point_tables.lines import (
    BLANKS,
    cells_of,
    delimiter_of,
    first_lines,
    header_cells,
    is_row,
)
from meshes.point_tables.numbers import has_decimal_commas, numbers_in, refuse_thousands
from meshes.point_tables.unit_words import kind_of, units_in
from meshes.point_tables.workbooks import only_table, sheets_in
from problems.arrays import Array
from problems.errors import InputError, warn
from problems.text import read_bytes, read_number

MOST_MEGABYTES = 10

_COUNT = re.compile(r"(?i)((number|no\.?).of.|n.?)?(cell|element|node|dof)(s|.?count)")
_WHOLE = r"\s*(\d+|[1-9]\d{0,2}([.,]\d{3})+)\s*"


@dataclass(frozen=True)
class Column:
    label: Label  # with an empty name if the file has no header
    values: Array  # NaN throughout if the column holds words, or nothing
    cells: list[str]  # as they are written

    @property
    def has_numbers(self) -> bool:
        return bool(np.isfinite(self.values).all())


def read_parameter_table(
    path: Path, names: Sequence[str] | None = None, *, named_rows: bool = False
) -> list[Column]:
    """Return the columns in the file's order. A header is optional, and may have any names.

    `names` take its place. With `named_rows`, a column may hold only words, such as "fine".
    """
    find_layout = partial(_find_layout, named_rows=named_rows)
    sheets = sheets_in(read_bytes(path, "table", MOST_MEGABYTES), path)
    try:
        text = only_table(sheets, find_layout)
        if (layout := find_layout(text)) is None:
            raise InputError(
                "it has no rows of numbers: give two columns or more, with any units in the header"
            )
        above = "\n".join(first_lines(text)[: layout.first_line - 1])
        header = " ".join(map(str, layout.labels))
        for unit in (unit for unit in units_in(above, "smKW") if unit not in header):
            warn(f"{path}: '{unit}' above the table is not used. Write it in its column's header")
        if names is not None:
            cells = renamed([str(label) for label in layout.labels], names)
            layout = replace(layout, labels=read_labels(cells))
        return _read_columns(text, layout, named_rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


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
        if delimiter == BLANKS and len(cells) > width:  # names of several words
            cells = re.split(r"\s{2,}|(?<=[)\]])\s", line.strip("#%! "))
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
    if all(map(kind_of, rows[0])) and not all(map(kind_of, rows[-1])):  # as FDS writes them
        rows.reverse()
    names, units = rows[0], [cell.strip("[]() -") for cell in rows[-1]]
    with_units = [f"{name} [{unit}]" for name, unit in zip(names, units, strict=True)]
    has_unit_row = len(rows) == 2 and _are_units(units, names)
    return read_labels(with_units if has_unit_row else rows[-1])


def _are_units(cells: list[str], above: list[str]) -> bool:
    """Tell a row of units under the header from a header under a title, whose "h" is no hour."""
    return any(
        name and kind_of(cell) and (cell != "h" or read_label(name).name in ("t", "T"))
        for cell, name in zip(cells, above, strict=True)
    )


def _read_columns(text: str, layout: Layout, named_rows: bool) -> list[Column]:
    cells = read_cells(text, layout, as_text=True)
    groups_by_points = False
    for index, label in enumerate(layout.labels):
        # A count is a whole number, so its points and commas can only separate thousands.
        if named_rows and _COUNT.fullmatch(label.name) and cells[index].str.fullmatch(_WHOLE).all():
            groups_by_points |= cells[index].str.contains(".", regex=False).any()
            cells[index] = cells[index].str.replace("[.,]", "", regex=True)
    groups_by_points |= has_decimal_commas(cells, layout.delimiter)
    refuse_thousands(cells, "." if groups_by_points else ",")
    columns = []
    for index, label in enumerate(layout.labels):
        is_empty = cells[index].isna().all()
        if label.name == SKIPPED or (is_empty and not label.name):
            continue
        values, written = numbers_in(cells[index]), cells[index].fillna("").str.strip().tolist()
        are_words = np.isnan(values).all() and "nan" not in map(str.lower, written)
        if not (np.isfinite(values).all() or is_empty or (named_rows and are_words)):
            line = cells.index[np.isfinite(values).argmin()]
            column = label.name or f"column {index + 1}"
            raise InputError(f"line {line}: {column} is missing, or is not a finite number")
        columns.append(Column(label, values, written))
    return columns
