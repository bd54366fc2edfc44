import sys
from pathlib import Path
from typing import Annotated, Unpack

from typer import Option

import heatproof
from comparisons.options.commands import EvalOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CaseArgument, FormatOption
from heatproof._cli.output import print_table, progress_bar


def command(
    case: CaseArgument,
    at: Annotated[
        Path | None, Option(metavar="POINTS.csv", help="A table with a column per coordinate.")
    ] = None,
    style: FormatOption = Format.TABLE,
    **options: Unpack[EvalOptions],
) -> None:
    """Evaluate one method at your points, or its heat flows, means and extremes."""
    from comparisons.reports.number_csv import csv_parts

    with progress_bar("Evaluating") as progress:
        values = heatproof.evaluate(case, at, progress=progress, **options)
    if style is Format.CSV and at:
        sys.stdout.writelines(csv_parts(values))
    else:
        print_table(Table.of(values, digits=12), style)
