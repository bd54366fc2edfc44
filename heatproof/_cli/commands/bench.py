from pathlib import Path
from typing import Unpack

import heatproof
from comparisons.options.commands import BenchOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CasesArgument, FormatOption, OutOption
from heatproof._cli.output import print_table, progress_bar, tell


def command(
    cases: CasesArgument = None,
    out: OutOption = Path("results/bench"),
    style: FormatOption = Format.TABLE,
    **options: Unpack[BenchOptions],
) -> None:
    """Measure error against cost, for every method."""
    from comparisons.commands.bench.report import in_words

    with progress_bar("Timing the methods") as progress:
        result = heatproof.bench(*cases or [], out=out, progress=progress, **options)
    if style is not Format.TABLE:
        print_table(Table.for_reading(result.table), style)
    for case, rows in result.table.groupby("case", sort=False):
        if style is Format.TABLE:
            shown = rows.drop(columns=["case", "note"]).dropna(axis="columns", how="all")
            print(f"\n{case}")
            print_table(Table.for_reading(shown), style, rows["note"].fillna("").tolist())
        sentences = in_words(case, result.cheapest, result.cheapest_other)
        tell("\n".join([f"Cheapest for {case}.", *sentences]))
    tell(f"Report: {out / 'report.html'}")
