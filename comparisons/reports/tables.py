"""Tables as text. Nothing here loads pandas, so that short commands start at once."""

import csv
import io
import json
import math
import re
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from operator import call
from typing import TYPE_CHECKING, Any

from comparisons.reports import escaping

if TYPE_CHECKING:
    import pandas as pd

_GAP, _NOTE_INDENT = "  ", "    "
# A column of text is not squeezed below this many characters.
_NARROWEST = 22
_ROUGH = re.compile(
    r"(^|_)(h|l2|h1|rms|max|gci|error|order|percent|difference|imbalance|change|share|remainder"
    r"|uncertainty|dt_needed|width|seconds|digits)($|_)"
)


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    MARKDOWN = "markdown"
    LATEX = "latex"


@dataclass(frozen=True)
class Table:
    """CSV and JSON keep every digit. The formats for reading keep `digits` of them."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    digits: int = 6
    # The columns that are shown to three digits, such as errors and orders.
    rough: Collection[str] = ()

    @classmethod
    def of(cls, frame: "pd.DataFrame", digits: int = 6) -> "Table":
        # The rows are tuples, because the garbage collector would search millions of lists.
        columns = (column.to_numpy(object, na_value=None).tolist() for _, column in frame.items())
        return cls(list(map(str, frame.columns)), list(zip(*columns, strict=True)), digits)

    @classmethod
    def for_reading(cls, frame: "pd.DataFrame", digits: int = 7) -> "Table":
        """Build a table that shows errors, orders and the like to three digits."""
        table = cls.of(frame, digits)
        return replace(table, rough=list(filter(_ROUGH.search, table.columns)))

    def head(self, count: int) -> "Table":
        return replace(self, rows=self.rows[:count])

    def with_units(self, units: Mapping[str, str]) -> "Table":
        headers = {name: f"{name} ({units[name]})" for name in self.columns if units.get(name)}
        return replace(
            self,
            columns=[headers.get(name, name) for name in self.columns],
            rough=[headers.get(name, name) for name in self.rough],
        )

    def render(self, style: Format) -> str:
        return str(getattr(self, f"as_{style.value}")())

    def as_table(
        self, width: int | None = None, notes: Sequence[str] = (), paint: Callable[[str], str] = str
    ) -> str:
        """Return aligned columns that fit the width, with any note under its row.

        No digit or word is cut off. To make room, text wraps in its column, a last column of prose
        becomes the notes, or columns move to a second table. `paint` colours the verdicts.
        """
        cells, numeric = self.cells(_on_one_line), self.numeric
        sizes = [max(map(len, column)) for column in zip(*cells, strict=True)]
        least = [
            n if right else min(n, _NARROWEST) for n, right in zip(sizes, numeric, strict=True)
        ]
        if width is not None and _span(least) > width and len(least) > 2:
            *others, last = range(len(least))
            if not (notes or numeric[last]) and sizes[last] > _NARROWEST:
                return self._only(others).as_table(width, [row[last] for row in cells[1:]], paint)
            count = max(sum(_span(least[: n + 1]) <= width for n in others), 2)
            above, below = self._only(range(count)), self._only([0, *range(count, last + 1)])
            return f"{above.as_table(width, (), paint)}\n{below.as_table(width, notes, paint)}"

        cells.insert(1, [""] * len(sizes))
        if width is None or _span(sizes) <= width:  # rich would take minutes over a long `eval`
            cells[1] = ["-" * size for size in sizes]
            pads = [str.rjust if right else str.ljust for right in numeric]
            rows = [_GAP.join(map(call, pads, row, sizes)).rstrip() for row in cells]
        else:
            rows = _wrapped_by_rich(cells, numeric, width)
        for index, note in enumerate(notes, start=2):
            rows[index] += f"\n{wrapped(_on_one_line(note), width, _NOTE_INDENT)}" if note else ""
        if "verdict" in cells[0]:
            verdicts = [row[cells[0].index("verdict")] for row in cells[2:]]
            rows[2:] = map(partial(_painted, paint), rows[2:], verdicts)
        return "\n".join(rows) + "\n"

    def _only(self, indices: Sequence[int]) -> "Table":
        columns, *rows = ([row[n] for n in indices] for row in [self.columns, *self.rows])
        return replace(self, columns=columns, rows=rows)

    def as_csv(self, *, header: bool = True) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [escaping.for_spreadsheets(cell) if isinstance(cell, str) else cell for cell in row]
            for row in ([self.columns, *self.rows] if header else self.rows)
        )
        return text.getvalue()

    def as_json(self) -> str:
        return to_json(self.records)

    def as_markdown(self) -> str:
        header, *body = self.cells(escaping.for_markdown)
        rule = ["--:" if right else "---" for right in self.numeric]
        return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])

    def as_latex(self) -> str:
        """Return a tabular that needs the booktabs package."""
        header, *body = (" & ".join(row) + r" \\" for row in self.cells(escaping.for_latex))
        alignment = "".join("r" if right else "l" for right in self.numeric)
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"]) + "\n"

    @property
    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds no text."""
        return [
            not any(isinstance(row[index], str) for row in self.rows)
            for index in range(len(self.columns))
        ]

    def cells(self, escape: Callable[[str], str]) -> list[list[str]]:
        """Return the header and the rows, as text for reading."""
        return [
            [escape(self._text(cell, name)) for cell, name in zip(row, self.columns, strict=True)]
            for row in [self.columns, *self.rows]
        ]

    def _text(self, cell: Any, column: str) -> str:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, float) and column in self.rough and cell != 0:
            return f"{cell:.0f}" if 99.9 < abs(cell) < 1e6 else f"{cell:#.3g}"
        if isinstance(cell, float):
            return f"{cell + 0.0:.{self.digits}g}"  # adding 0.0 turns −0 into 0
        return "" if cell is None else str(cell)


def wrapped(text: str, width: int | None, first: str = "", rest: str | None = None) -> str:
    """Break text into lines of this width. `first` starts the first line, and `rest` the others."""
    if width is None or len(first + text) <= width:
        return first + text
    rest, width = " " * len(first) if rest is None else rest, max(width, len(first) + 1)
    return textwrap.fill(
        text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def _wrapped_by_rich(cells: list[list[str]], numeric: list[bool], width: int) -> list[str]:
    """Return the lines of each row as one text. The second row is the rule under the header."""
    from rich import box, console, table, text

    grid = table.Table(
        box=box.Box("    \n" * 4 + "-- -\n" + "    \n" * 3),  # only a rule between the rows
        show_header=False,
        show_edge=False,
        show_lines=True,
        padding=(0, 1, 0, 0),
        pad_edge=False,
    )
    for right in numeric:
        grid.add_column(justify="right" if right else "left", no_wrap=right, overflow="fold")
    for row in cells:
        grid.add_row(*map(text.Text, row))
    screen = console.Console(width=width).render_lines(grid, pad=False)
    lines = ["".join(part.text for part in line).rstrip() for line in screen]
    rule = max(lines, key=lambda line: len(line.replace(" ", "")) * (set(line) <= set("- ")))
    header, _, *rows = "\n".join(lines).split(f"\n{rule}\n")
    return [header, rule, *rows]


def _span(sizes: Sequence[int]) -> int:
    return sum(sizes) + len(_GAP) * (len(sizes) - 1)


def _painted(paint: Callable[[str], str], row: str, verdict: str) -> str:
    return re.sub(rf"(?<!\S){re.escape(verdict)}(?=  |$)", paint(verdict), row, count=1, flags=re.M)


def _on_one_line(text: str) -> str:
    return text if text.isprintable() else escaping.for_terminals(text).replace("\n", " ")


def to_json(data: Any) -> str:
    """Return strict JSON, in which NaN is null and an infinity is the text "inf" or "-inf"."""
    return json.dumps(_strict(data), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _strict(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _strict(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_strict(value) for value in data]
    if isinstance(data, float) and not math.isfinite(data):
        return None if math.isnan(data) else str(data)
    return data
