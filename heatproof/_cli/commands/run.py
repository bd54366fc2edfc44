import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import heatproof
from comparisons.options.commands import RunOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CasesArgument, FormatOption, OutOption
from heatproof._cli.output import (
    exit_with,
    print_table,
    print_verdict,
    progress_bar,
    tell,
    tell_totals,
)
from problems.errors import OUT_OF_MEMORY

if TYPE_CHECKING:
    import pandas as pd


def command(
    cases: CasesArgument = None,
    out: OutOption = Path("results"),
    style: FormatOption = Format.TABLE,
    **options: Unpack[RunOptions],
) -> None:
    """Run the comparison suites, and write the report."""
    with warnings.catch_warnings(record=True) as caught, progress_bar("Running") as progress:
        result = heatproof.run(*cases or [], out=out, progress=progress, **options)
    if style is Format.TABLE:
        for case, studies in result.summary.groupby("case", sort=False):
            _print_case(case, studies)
    else:
        print_table(Table.of(result.summary, digits=3), style)
    for warning in caught:
        tell(f"warning: {warning.message}")
    tell_totals(result.summary["verdict"])
    tell(f"Report: {out / 'report.html'}")
    if result.verdict != "fail" and any(OUT_OF_MEMORY in text for text in result.summary["reason"]):
        raise MemoryError
    exit_with(result.verdict)


def _print_case(case: str, studies: "pd.DataFrame") -> None:
    """Print a line for each study, and its reason only if it is a test that did not pass."""
    from comparisons.accuracy.orders import Orders
    from comparisons.accuracy.verdicts import overall

    rows, reasons = [], []
    for study in Table.of(studies).records:
        lowest, highest = study["expected_order"], study["expected_order_max"]
        expected = "" if lowest is None else str(Orders(lowest, highest))
        figures = study["observed_order"], expected, study["error"]
        rows.append((study["study"], study["verdict"], *figures))
        reasons.append("" if study["verdict"] in ("pass", "measured") else study["reason"])
    columns = ("study", "verdict", "order", "expected", "error")
    print_verdict(overall(studies["verdict"]), subject=case)
    print_table(Table(columns, rows, rough=("order", "error")), Format.TABLE, reasons)
    print()
