"""Files that hold the table of a parameter, such as a furnace curve or a data sheet."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meshes.point_tables.labels import Label, read_label, read_labels
from meshes.point_tables.layout import (
    _COMMENT_MARKS,
    _DELIMITERS,
    BLANKS,
    MOST_LINES_ABOVE,
    Layout,
    _cells,
    _header_cells,
    _is_row,
    read_cells,
)
from meshes.point_tables.numbers import has_decimal_commas, numbers_in, refuse_thousands
from meshes.point_tables.workbooks import is_workbook, sheets_as_text
from problems.arrays import Array
from problems.errors import InputError
from problems.text import decode, read_bytes, read_number

MOST_MEGABYTES = 10


@dataclass(frozen=True)
class Column:
    label: Label  # with an empty name if the file has no header
    values: Array


def read_parameter_table(path: Path) -> list[Column]:
    """Return the columns in the file's order. A header is optional, and may have any names."""
    data = read_bytes(path, "table", MOST_MEGABYTES)
    texts = sheets_as_text(data) if is_workbook(data) else {"": decode(data, path)}
    try:
        layouts = {name: layout for name, text in texts.items() if (layout := _find_layout(text))}
        if not layouts:
            raise InputError("it has no rows of numbers: give two columns or more, such as t,value")
        if len(layouts) > 1:
            raise InputError(f"the sheets {', '.join(layouts)} all hold tables: keep only one")
        ((name, layout),) = layouts.items()
        return _read_columns(texts[name], layout)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _find_layout(text: str) -> Layout | None:
    """The table starts at the first row of numbers, under its header if it has one."""
    lines = text.split("\n", MOST_LINES_ABOVE)[:MOST_LINES_ABOVE]
    for index, line in enumerate(lines):
        for delimiter in (*_DELIMITERS, BLANKS) if _is_row(line) else ():
            cells = _cells(line, delimiter)
            filled = [place for place, cell in enumerate(cells) if cell]
            if len(filled) > 1 and all(read_number(cells[place]) is not None for place in filled):
                labels = _labels(lines[:index], delimiter, filled[-1] + 1)
                return Layout(labels, delimiter, index + 1, len(cells))
    return None


def _labels(above: list[str], delimiter: str, width: int) -> list[Label]:
    """Read the names above the numbers, with the row of units between them if there is one."""
    rows: list[list[str]] = []
    for number, line in reversed(list(enumerate(above, start=1))):
        if not any(character.isalnum() for character in line):
            continue
        cells = _header_cells(line.strip(" ").lstrip(_COMMENT_MARKS), delimiter)
        if _is_row(line) and not rows and 1 < len(cells) < width:
            width = len(cells)  # `read_cells` refuses the rows, which may have decimal commas
        if len(cells) < width or any(cells[width:]) or len(rows) == 2:
            break
        if _is_row(line) and any(read_number(cell) is not None for cell in cells):
            if rows:
                break
            raise InputError(f"line {number} is neither a header nor a row of numbers: mend it")
        rows.insert(0, cells[:width])
    if not rows:
        return [Label("")] * width
    names, units = rows[0], [cell.strip("[]() -") for cell in rows[-1]]
    with_units = [f"{name} [{unit}]" for name, unit in zip(names, units, strict=True)]
    has_unit_row = len(rows) == 2 and any(map(_is_time_or_temperature, units))
    return read_labels(with_units if has_unit_row else rows[-1])


def _is_time_or_temperature(unit: str) -> bool:
    # A bare k is more likely the name of a conductivity.
    is_temperature = read_label(f"t [{unit}]").name == "T" and unit != "k"
    return bool(unit) and (is_temperature or read_label(f"T [{unit}]").name == "t")


def _read_columns(text: str, layout: Layout) -> list[Column]:
    cells = read_cells(text, layout, as_text=True)
    refuse_thousands(cells, "." if has_decimal_commas(cells, layout.delimiter) else ",")
    columns = []
    for index, label in enumerate(layout.labels):
        if cells[index].isna().all():
            continue
        values = numbers_in(cells[index])
        if not np.isfinite(values).all():
            line = cells.index[np.isfinite(values).argmin()]
            raise InputError(f"line {line}: every cell of the table must be a finite number")
        columns.append(Column(label, values))
    return columns
