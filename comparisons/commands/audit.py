"""The audit: every number that the papers print, beside ours."""

import pandas as pd

from comparisons.cases import NAMES
from comparisons.cases.lookup import CaseLike, find_case
from comparisons.studies.case import Case
from comparisons.studies.printed import Printed
from problems.errors import warn

COLUMNS = [
    *("case", "quantity", "printed", "recomputed", "difference", "in_last_digits", "agrees"),
    *("explained", "explained_agrees", "explanation"),
]


def audit(*cases: CaseLike) -> pd.DataFrame:
    """A row for each number in the papers of these cases, or of all.

    `difference` is recomputed less printed, and `in_last_digits` is that in units of the last
    printed place. `explained` is the value that follows from the `explanation`, if there is one.
    The papers' own data are used, whatever a case file says.
    """
    found = {case.name: case for case, _, _ in map(find_case, cases or NAMES)}
    rows = []
    for case in found.values():
        if case.printed is not None:
            rows += [_row(case, number) for number in case.printed()]
        elif cases:
            warn(f"the source of {case.name} prints no number to recompute")
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.astype({"agrees": bool, "explained_agrees": "boolean"})


def findings(table: pd.DataFrame) -> list[str]:
    """What the rows of one case come to, in sentences."""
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
