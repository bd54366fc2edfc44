"""Finding the table in a text: its header, its delimiter and its rows."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import pandas as pd

from meshes.point_tables.labels import (
    COORDINATES,
    Label,
    read_labels,
    renamed,
    with_units,
    with_units_above,
    wrong_count,
)
from problems.errors import InputError
from problems.text import read_number
from problems.units import converted

MOST_LINES_ABOVE = 1000
MOST_COLUMNS = 10_000
BLANKS = " "

# Before version 3.1, pandas rounds unless it is told not to. Since then it warns if it is told.
_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EVERY_DIGIT = {"float_precision": "round_trip"} if _ROUNDS else {}

_DELIMITERS = ("\t", ";", "|", ",")
_COMMENT_MARKS = "#%!"
# A line that gives the time of the rows under it: "# t = 1.5", "Step 3, time: 2 min".
_TIME_LINE = r"""
    [#%!"\ \t]* (?:(?i:(?:time.?)?step|iter(?:ation)?|n)\W*\d+\W+ | (?i:at|solution|results?)\ )*
    (?:t | (?i:time)) [\ \t]* (?:[=:] | (?<=[eE])\ ) [\ \t]*
    (?P<time>[-+]?[\d.,]*\d\.?(?:[eEdD][-+]?\d+)?) [\ \t]* (?P<unit>s|ms|min|h|d)?
    (?:[\ \t,;"]* | [\ \t,;]+\w+\ ?[=:].*)
"""
_TIME = re.compile(rf"^{_TIME_LINE}$", re.M | re.X)
# Comments (which #N/A is not), Markdown's fences, the rules that are drawn under a header, and
# the second line of the header and the summary of an Abaqus report.
_NO_ROW = re.compile(
    r"^[ \t]*(?:[#%!](?![A-Z/0]+[!?]|N/A).*|```.*|[|:+ ]*[-=]{3}[-=|:+ \t]*"
    rf"|(?:@Loc|Minimum|Maximum|At Node|Total) .*|(?x:{_TIME_LINE}))$",
    re.M,
)
_TECPLOT_NAMES = re.compile(r"^\s*VARIABLES\s*=", re.I)
_COMSOL_SECTIONS = re.compile(r"^% *(Coordinates|Grid)[\s,]*$", re.M)
# Between blanks, a label keeps its unit and its time: "T (K) @ t=0.5".
_LABEL = re.compile(
    r"""
    "[^"]*" |
    (?:Node|Element)\ (?:Label|Number)\b |
    [^\s\[(]+ (?:\ ?\[[^\]]*\] | \ ?\((?:[^()]|\([^()]*\))*\))? [^\s\[(]*
    (?:\ @\ \w+=\S+(?:\ (?:s|ms|min|h|d)(?!\S))?(?:(?<=,)\ \w+=\S+)*)?
    """,
    re.VERBOSE,
)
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
    lines = text[: 10**7].split("\n", MOST_LINES_ABOVE)[:MOST_LINES_ABOVE]
    rows = [(index, line) for index, line in enumerate(lines) if _is_row(line)]
    if _COMSOL_SECTIONS.search("\n".join(lines)):
        raise InputError("COMSOL wrote it in sections. Export it with the data format Spreadsheet")
    if names is not None:
        return _named_layout(lines, rows, names)
    layout = None
    for index, line in enumerate(lines):
        if layout and index + 1 >= layout.first_line:
            break
        header = _as_header(line)
        below = list(islice((row for row in rows if row[0] > index), 2))
        for delimiter in [*(mark for mark in _DELIMITERS if mark in header), BLANKS]:
            if found := _layout_under(_header_cells(header, delimiter), delimiter, below):
                if _is_row(line):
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
    body = _NO_ROW.sub("", body)
    for line in filter(_is_row, above):  # the header may be repeated over each block of rows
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


def stated_times(text: str) -> dict[int, float]:
    """Return the times that lines such as "# t = 1.5" give to the rows below, by line number."""
    times, line, position = {}, 1, 0
    for found in _TIME.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        if (time := read_number(found["time"])) is not None:
            times[line] = converted(time, found["unit"], "s") if found["unit"] else time
    return times


def _named_layout(lines: list[str], rows: list[tuple[int, str]], names: Sequence[str]) -> Layout:
    """Return the layout from the first row of numbers. A header above it only gives the units."""
    for index, line in rows:
        delimiter = next((mark for mark in _DELIMITERS if mark in line.strip()), BLANKS)
        # Blanks between the numbers show that a comma is a decimal mark, or a tab just a blank.
        if delimiter in ",\t" and re.search(r"\d +[-+\d]", line):
            delimiter = BLANKS
        cells = _cells(line.rstrip(f" {delimiter}"), delimiter)
        if 2 * sum(read_number(cell) is not None for cell in cells) <= len(cells):
            continue
        if len(cells) != len(names):
            raise wrong_count(len(cells), names)
        above = (_header_cells(_as_header(each), delimiter) for each in reversed(lines[:index]))
        headers = [header for header in above if len(header) == len(names)]
        labels = read_labels(renamed(next(iter(headers), []), names))
        if headers:
            labels = with_units_above(labels, [cell.strip("[]()") for cell in headers[0]])
        layout = Layout(labels, delimiter, index + 1, len(_cells(line, delimiter)))
        return _with_stated_units(layout, lines[:index])
    raise InputError("it has no row of numbers. Write a row for each point")


def _as_header(line: str) -> str:
    return _TECPLOT_NAMES.sub("", line.strip(" ").lstrip(_COMMENT_MARKS))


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
        labels = with_units_above(labels, _cells(above[-1], layout.delimiter))
    return replace(layout, labels=labels)


def _layout_under(names: list[str], delimiter: str, below: list[tuple[int, str]]) -> Layout | None:
    """Return the layout, if numbers follow these names, at once or after a row of units."""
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
