"""The numbers that the papers print, in a table beside our recomputation."""

from collections.abc import Iterable

import pandas as pd

from comparisons.studies.case import Case
from comparisons.studies.printed import Printed

COLUMNS = [
    *("case", "quantity", "printed", "recomputed", "difference", "in_last_digits", "agrees"),
    *("explained", "explained_agrees", "explanation"),
]


def audit_table(cases: Iterable[Case]) -> pd.DataFrame:
    """Recompute the printed numbers of these cases, and return a row for each."""
    rows = [_row(case, number) for case in cases if case.printed for number in case.printed()]
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.astype({"agrees": bool, "explained_agrees": "boolean"})


def findings(table: pd.DataFrame) -> list[str]:
    """Sum up the rows of one case in sentences."""
    nearly = ~table["agrees"] & (table["in_last_digits"].abs() < 1.5)
    sentences = [
        f"Printed numbers: {len(table)}. In agreement to every digit: {table['agrees'].sum()}. "
        f"Off by one in the last digit: {nearly.sum()}."
    ]
    for explanation, rows in table.dropna(subset="explained").groupby("explanation", sort=False):
        before, after = rows["difference"].abs(), (rows["explained"] - rows["printed"]).abs()
        sentences.append(
            f"With {explanation}, the largest difference in {len(rows)} of them goes from "
            f"{before.max():.4g} to {after.max():.2g}."
        )
    return sentences


def _row(case: Case, number: Printed) -> tuple[object, ...]:
    difference = number.recomputed - number.value
    return (
        case.name,
        number.quantity,
        number.value,
        number.recomputed,
        difference,
        difference / number.last_digit,
        number.agrees_with(number.recomputed),
        number.explained,
        None if pd.isna(number.explained) else number.agrees_with(number.explained),
        number.explanation,
    )
