"""Finding the table in a text: its header, its delimiter and its rows."""

import csv
import io
import re
from dataclasses import dataclass, replace
from itertools import islice

import pandas as pd

from meshes.point_tables.labels import COORDINATES, Label, read_labels, with_units
from problems.errors import InputError
from problems.text import read_number

MOST_LINES_ABOVE = 1000
MOST_COLUMNS = 10_000
BLANKS = " "

# Before version 3.1, pandas rounds unless it is told not to. Since then it warns if it is told.
_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EVERY_DIGIT = {"float_precision": "round_trip"} if _ROUNDS else {}

_DELIMITERS = ("\t", ";", "|", ",")
_COMMENT_MARKS = "#%!"
# Comments (which #N/A is not), Markdown's fences, and the rules that are drawn under a header.
_NO_ROW = re.compile(
    r"^[ \t]*(?:[#%!](?![A-Z/0]+[!?]|N/A).*|```.*|[|:+ ]*[-=]{3}[-=|:+ \t]*)$", re.M
)
# Between blanks, a label keeps its unit and its time: "T (K) @ t=0.5".
_LABEL = re.compile(
    r"""
    "[^"]*" |
    [^\s\[(]+ (?:\ ?\[[^\]]*\] | \ ?\((?:[^()]|\([^()]*\))*\))? [^\s\[(]*
    (?:\ @\ \w+=\S+(?:\ (?:s|ms|min|h|d)(?!\S))?(?:(?<=,)\ \w+=\S+)*)?
    """,
    re.VERBOSE,
)
_LENGTH_UNIT = re.compile(r"""^\W*length unit\W[\s,;:"]*([^\s,;"]+)""", re.I | re.M)


@dataclass(frozen=True)
class Layout:
    labels: list[Label]
    delimiter: str
    first_line: int  # of the rows, counted from 1
    width: int  # of the header or the first row, whichever has more cells


def find_layout(text: str) -> Layout:
    """The header is the line above the numbers, or else the comment that names them best."""
    lines = text[: 10**7].split("\n", MOST_LINES_ABOVE)[:MOST_LINES_ABOVE]
    rows = [(index, line) for index, line in enumerate(lines) if _is_row(line)]
    layout = None
    for index, line in enumerate(lines):
        if layout and index + 1 >= layout.first_line:
            break
        header = line.strip(" ").lstrip(_COMMENT_MARKS)
        below = list(islice((row for row in rows if row[0] > index), 2))
        for delimiter in [*(mark for mark in _DELIMITERS if mark in header), BLANKS]:
            if found := _layout_under(_header_cells(header, delimiter), delimiter, below):
                if _is_row(line):
                    return _with_length_unit(found, lines[:index])
                layout = max(found, layout or found, key=_telling_names)
                break
    if layout:
        return _with_length_unit(layout, lines[: layout.first_line - 1])
    if len(rows) < 2 and not any(_starts_as_number(line.strip()) for _, line in rows):
        raise InputError("it has no points: give a header such as x,T and a row for each point")
    raise InputError(
        "found no header with numbers under it: the line above the numbers must name the "
        "columns, with the coordinates as x, y, z, r, phi or t"
    )


def read_cells(text: str, layout: Layout, *, as_text: bool = False) -> pd.DataFrame:
    """The rows by line number. Plain numbers are floats already, and an empty cell is NaN."""
    body = _NO_ROW.sub("", text.split("\n", layout.first_line - 1)[-1])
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


def _too_many_cells(line: int) -> InputError:
    return InputError(
        f"line {line} has more values than the header has names. If the numbers have decimal "
        "commas, separate the columns with semicolons; if they have units, move those to the header"
    )


def _is_row(line: str) -> bool:
    return bool(line.strip(' \t,;|"')) and not _NO_ROW.match(line)


def _is_header(names: list[str]) -> bool:
    if names and read_number(names[0]) is not None:
        return False
    if len(names) > MOST_COLUMNS:
        raise InputError(f"it has more than {MOST_COLUMNS} columns: export fewer")
    return any(label.is_coordinate for label in read_labels(names))


def _with_length_unit(layout: Layout, above: list[str]) -> Layout:
    """COMSOL states the unit of its coordinates in a comment."""
    stated = _LENGTH_UNIT.search("\n".join(above))
    labels = [
        replace(label, unit=stated[1])
        if stated and not label.unit and COORDINATES.get(label.name) == "m"
        else label
        for label in layout.labels
    ]
    return replace(layout, labels=labels)


def _layout_under(names: list[str], delimiter: str, below: list[tuple[int, str]]) -> Layout | None:
    """The layout, if numbers follow these names, at once or after a row of units."""
    if not (below and _is_header(names)):
        return None
    labels, rows = read_labels(names), [_cells(line, delimiter) for _, line in below]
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


def _header_cells(header: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        return [label.strip('"') for label in _LABEL.findall(header)]
    return _cells(header, delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]
