"""Tables as text. Nothing here loads pandas, so that short commands start at once."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from comparisons.reports import escaping
from comparisons.reports.text_layout import PrintedColumn, table_lines

if TYPE_CHECKING:
    import pandas as pd

_ROUGH = re.compile(
    r"(^|_)(h|l2|h1|rms|max|gci|error|order|percent|difference|imbalance|change|share|remainder"
    r"|width|seconds|digits)($|_)"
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
        """Return aligned columns that fit the width. `paint` colours the column of verdicts."""
        texts = zip(*self.cells(_on_one_line), strict=True)
        columns = [
            PrintedColumn(
                text[0],
                text[1:],
                numeric,
                max(map(len, text)),
                paint if text[0] == "verdict" else str,
            )
            for text, numeric in zip(texts, self.numeric, strict=True)
        ]
        return "\n".join(table_lines(columns, width, list(map(_on_one_line, notes)))) + "\n"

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
