"""Finding the table in a text: its header, its delimiter and its rows."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import pandas as pd

from meshes.point_tables.labels import (
    COORDINATES,
    Label,
    point_labels,
    renamed,
    with_units,
    with_units_above,
    wrong_count,
)
from meshes.point_tables.lines import (
    BLANKS,
    DELIMITERS,
    cells_of,
    delimiter_of,
    first_lines,
    header_cells,
    is_row,
    without_remarks,
)
from problems.errors import InputError
from problems.text import read_number

MOST_COLUMNS = 10_000


# Before version 3.1, pandas rounds unless it is told not to. Since then it warns if it is told.
_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EVERY_DIGIT = {"float_precision": "round_trip"} if _ROUNDS else {}

_LENGTH_UNIT = re.compile(r"""^\W*length unit\W[\s,;:"]*([^\s,;"]+)""", re.I | re.M)


class NoHeaderError(InputError):
    """No line above the numbers names a coordinate."""


@dataclass(frozen=True)
class Layout:
    """Where a table's rows are, how they are split, and what their columns are called."""

    labels: list[Label]
    delimiter: str
    first_line: int  # of the rows, counted from 1
    width: int  # of the header or the first row, whichever has more cells


def find_layout(text: str, names: Sequence[str] | None = None) -> Layout:
    """Find the table. Its header is the line above the numbers, or the comment that names them.

    `names` take the place of the header, if there is one.
    """
    lines = first_lines(text)
    rows = [(index, line) for index, line in enumerate(lines) if is_row(line)]
    if names is not None:
        return _named_layout(lines, rows, names)
    layout = None
    for index, line in enumerate(lines):
        if layout and index + 1 >= layout.first_line:
            break
        below = list(islice((row for row in rows if row[0] > index), 2))
        for delimiter in [*(mark for mark in DELIMITERS if mark in line), BLANKS]:
            if found := _layout_under(header_cells(line, delimiter), delimiter, below):
                if is_row(line):
                    return _with_stated_units(found, lines[:index])
                layout = max(found, layout or found, key=_telling_names)
                break
    if layout:
        return _with_stated_units(layout, lines[: layout.first_line - 1])
    if len(rows) < 2 and not any(_starts_as_number(line.strip()) for _, line in rows):
        raise InputError("it has no points: give a header such as x,T and a row for each point")
    raise NoHeaderError(
        "found no header with numbers under it: the line above the numbers must name the "
        "columns, with the coordinates as x, y, z, r, phi or t"
    )


def read_cells(text: str, layout: Layout, *, as_text: bool = False) -> pd.DataFrame:
    """Return the rows by line number. Plain numbers are floats, and an empty cell is NaN."""
    *above, body = text.split("\n", layout.first_line - 1)
    body = without_remarks(body)
    for line in filter(is_row, above):  # the header may be repeated over each block of rows
        body = body.replace(f"\n{line}\n", "\n\n")
    blanks = layout.delimiter == BLANKS
    try:
        cells = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=r"\s+" if blanks else layout.delimiter,
            names=range(layout.width),
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
            dtype=object if as_text else None,
            low_memory=False,
            **_EVERY_DIGIT,
        )
    except pd.errors.ParserError as error:
        if place := re.search(r"fields in line (\d+)", str(error)):
            raise _too_many_cells(layout.first_line + int(place[1]) - 1) from error
        raise InputError("a quotation mark is never closed: is the file cut short?") from error
    cells.index += layout.first_line
    cells = cells.dropna(how="all")

    surplus = cells.iloc[:, len(layout.labels) :].notna().any(axis=1)
    if surplus.any():
        raise _too_many_cells(surplus.idxmax())
    short = cells[len(layout.labels) - 1].isna()
    if blanks and short.any():
        raise InputError(f"line {short.idxmax()} has fewer values than the header has names")
    return cells


def _named_layout(lines: list[str], rows: list[tuple[int, str]], names: Sequence[str]) -> Layout:
    """Return the layout from the first row of numbers. A header above it only gives the units."""
    for index, line in rows:
        delimiter = delimiter_of(line)
        cells = cells_of(line.rstrip(f" {delimiter}"), delimiter)
        if 2 * sum(read_number(cell) is not None for cell in cells) <= len(cells):
            continue
        if len(cells) != len(names):
            raise wrong_count(len(cells), names)
        above = (header_cells(each, delimiter) for each in reversed(lines[:index]))
        headers = [header for header in above if len(header) == len(names)]
        labels = point_labels(renamed(next(iter(headers), []), names))
        if headers:
            labels = with_units_above(labels, [cell.strip("[]()") for cell in headers[0]])
        layout = Layout(labels, delimiter, index + 1, len(cells_of(line, delimiter)))
        return _with_stated_units(layout, lines[:index])
    raise InputError("it has no row of numbers. Write a row for each point")


def _too_many_cells(line: int) -> InputError:
    return InputError(
        f"line {line} has more values than the header has names. If the numbers have decimal "
        "commas, separate the columns with semicolons; if they have units, move those to the header"
    )


def _is_header(names: list[str]) -> bool:
    if "=" in names or (names and read_number(names[0]) is not None):
        return False
    if len(names) > MOST_COLUMNS:
        raise InputError(f"it has more than {MOST_COLUMNS} columns: export fewer")
    return any(label.is_coordinate for label in point_labels(names))


def _with_stated_units(layout: Layout, above: list[str]) -> Layout:
    """Add the units from COMSOL's comment, or from a title over each coordinate's column."""
    stated = _LENGTH_UNIT.search("\n".join(above))
    labels = [
        replace(label, unit=stated[1])
        if stated and not label.unit and COORDINATES.get(label.name) == "m"
        else label
        for label in layout.labels
    ]
    if above and layout.delimiter in above[-1] and layout.delimiter != BLANKS:
        labels = with_units_above(labels, cells_of(above[-1], layout.delimiter))
    return replace(layout, labels=labels)


def _layout_under(names: list[str], delimiter: str, below: list[tuple[int, str]]) -> Layout | None:
    """Return the layout, if numbers follow these names, at once or after a row of units."""
    if not (below and _is_header(names)):
        return None
    labels, rows = point_labels(names), [cells_of(line, delimiter) for _, line in below]
    placed = [
        cell
        for row in rows
        for label, cell in zip(labels, row, strict=False)
        if label.is_coordinate
    ]
    if _is_header(rows[0]) or not any(map(_starts_as_number, placed)):
        return None
    skipped = 0
    if len(rows) > 1 and (labelled := with_units(names, rows[0])):
        labels, skipped = labelled, 1
    return Layout(labels, delimiter, below[skipped][0] + 1, max(len(names), len(rows[skipped])))


def _telling_names(layout: Layout) -> int:
    return sum(label.is_coordinate or label.name == "T" for label in layout.labels)


def _starts_as_number(cell: str) -> bool:
    return read_number(cell) is not None or re.match(r"[-+]?\.?\d", cell) is not None
