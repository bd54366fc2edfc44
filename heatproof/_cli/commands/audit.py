from typing import TYPE_CHECKING

import heatproof
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CasesArgument, FormatOption
from heatproof._cli.output import print_table, progress_bar, tell

if TYPE_CHECKING:
    import pandas as pd


def command(cases: CasesArgument = None, style: FormatOption = Format.TABLE) -> None:
    """Recompute every number that the papers print."""
    from comparisons.reports.audit_table import findings

    with progress_bar("Recomputing"):
        table = heatproof.audit(*cases or [])
    if style is not Format.TABLE:
        print_table(Table.for_reading(table, digits=10), style)
    for case, rows in table.groupby("case", sort=False):
        if style is Format.TABLE:
            _print_case(case, rows)
        tell(f"{case}: {' '.join(findings(rows))}")


def _print_case(case: str, rows: "pd.DataFrame") -> None:
    """Print the numbers of one paper. An explanation stands once, under the first row it fits."""
    notes = [""] * len(rows)
    for explanation, places in rows.groupby("explanation").indices.items():
        others = f", here and in {len(places) - 1} more" if len(places) > 1 else ""
        notes[places[0]] = explanation and f"Likely cause{others}: {explanation}."
    shown = rows[["quantity", "printed", "recomputed", "difference", "agrees"]]
    print(f"\n{case}")
    print_table(Table.for_reading(shown, digits=10), Format.TABLE, notes)
