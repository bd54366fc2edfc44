"""Tables and prose laid out for a terminal. No digit and no word is ever cut off to make room.

The tables of rich cannot put a note under a row or continue below, and are too slow for `eval`.
"""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from operator import le

_GAP = "  "
_NOTE_INDENT = "    "
# A column of text is not squeezed below this many characters.
_NARROWEST = 22


@dataclass(frozen=True)
class PrintedColumn:
    header: str
    cells: Sequence[str]
    numeric: bool
    width: int
    # Adds colour codes to a cell. They do not count towards its width.
    paint: Callable[[str], str] = str

    @property
    def least_width(self) -> int:
        return self.width if self.numeric else min(self.width, max(len(self.header), _NARROWEST))

    def padded(self, text: str) -> str:
        padding = " " * (self.width - len(text))
        return padding + text if self.numeric else self.paint(text) + padding


def wrapped(text: str, width: int | None, first: str = "", rest: str | None = None) -> list[str]:
    """Break text into lines of this width. `first` starts the first line, and `rest` the others."""
    if width is None or len(first + text) <= width:
        return [first + text]
    rest = " " * len(first) if rest is None else rest
    return textwrap.wrap(
        text,
        max(width, len(first) + 1),
        initial_indent=first,
        subsequent_indent=rest,
        break_on_hyphens=False,
    )


def table_lines(
    columns: Sequence[PrintedColumn], width: int | None, notes: Sequence[str] = ()
) -> list[str]:
    """Lay out a table within `width`. A row's note, if it has one, goes under the row.

    To make room, text wraps in its column. If that is not enough, a last column of prose becomes
    the notes. If even that is not, the columns that are left over form a second table below.
    """
    if width is None:
        return _lines(columns, width, notes)
    if _least_width(columns) <= width or len(columns) <= 2:
        return _lines(_squeezed(columns, width), width, notes)
    *others, last = columns
    if not (notes or last.numeric) and last.width > _NARROWEST:
        return table_lines(others, width, last.cells)
    count = max(
        (count for count in range(2, len(columns)) if _least_width(columns[:count]) <= width),
        default=2,
    )
    left_over = [columns[0], *columns[count:]]
    return [*table_lines(columns[:count], width), "", *table_lines(left_over, width, notes)]


def _least_width(columns: Sequence[PrintedColumn]) -> int:
    return sum(column.least_width for column in columns) + len(_GAP) * (len(columns) - 1)


def _squeezed(columns: Sequence[PrintedColumn], width: int) -> list[PrintedColumn]:
    """Narrow the widest columns of text until the table fits."""
    room = width - len(_GAP) * (len(columns) - 1)
    for most in range(max(room, 1), 0, -1):
        widths = [min(column.width, max(column.least_width, most)) for column in columns]
        if sum(widths) <= room:
            break
    return [replace(column, width=size) for column, size in zip(columns, widths, strict=True)]


def _lines(columns: Sequence[PrintedColumn], width: int | None, notes: Sequence[str]) -> list[str]:
    def line(cells: Sequence[str]) -> str:
        return _GAP.join(map(PrintedColumn.padded, columns, cells)).rstrip()

    lines = [line([column.header for column in columns])]
    lines.append(line(["-" * column.width for column in columns]))
    widths = [column.width for column in columns]
    rows = zip(*(column.cells for column in columns), strict=True)
    for row, note in zip_longest(rows, notes):
        if all(map(le, map(len, row), widths)):
            lines.append(line(row))
        else:
            lines += map(line, zip_longest(*map(wrapped, row, widths), fillvalue=""))
        if note:
            lines += wrapped(note, width, _NOTE_INDENT)
    return lines
