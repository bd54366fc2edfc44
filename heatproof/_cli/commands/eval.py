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

_ROWS_AT_ONCE = 10_000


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
    with progress_bar("Evaluating"):
        values = heatproof.evaluate(
            case, at, method=method, parameters=overrides(assignments), terms=terms, refine=refine
        )
    if style is not Format.CSV:
        print_table(Table.of(values, digits=12), style)
        return
    # As text, millions of rows at once would need many times the memory of their numbers.
    for start in range(0, len(values), _ROWS_AT_ONCE):
        print(Table.of(values[start : start + _ROWS_AT_ONCE]).as_csv(header=start == 0), end="")
