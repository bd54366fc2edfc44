import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import heatproof
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import (
    CaseArgument,
    FormatOption,
    RefineOption,
    SetOption,
    TermsOption,
    overrides,
)
from heatproof._cli.output import print_table, progress_bar


def command(
    case: CaseArgument,
    at: Annotated[Path, Option(metavar="POINTS.csv", help="A table with a column per coordinate.")],
    method: Annotated[str | None, Option(help="The reference if not given.")] = None,
    terms: TermsOption = None,
    refine: RefineOption = 0,
    assignments: SetOption = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Evaluate one method at your points."""
    from comparisons.reports.number_csv import csv_parts

    with progress_bar("Evaluating") as progress:
        values = heatproof.evaluate(
            case,
            at,
            method=method,
            parameters=overrides(assignments),
            terms=terms,
            refine=refine,
            progress=progress,
        )
    if style is Format.CSV:
        sys.stdout.writelines(csv_parts(values))
    else:
        print_table(Table.of(values, digits=12), style)
