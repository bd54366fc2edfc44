import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from typer import Argument

import heatproof
from comparisons.options.commands import CheckOptions
from comparisons.reports.tables import Format, Table, to_json
from heatproof._cli.options import FormatOption
from heatproof._cli.output import (
    exit_with,
    print_table,
    print_text,
    print_verdict,
    progress_bar,
    tell,
)
from problems.errors import InputError

if TYPE_CHECKING:
    from comparisons.commands.check import CheckResult

_TABLES = ("levels", "history", "quantities")
_RESULT_SUFFIX = re.compile(
    r"\.(p?vtu|pvd|vtk|vtkhdf|xdmf|bp|e|exo|msh|frd|csv|tsv)", re.IGNORECASE
)


def command(
    arguments: Annotated[
        list[str],
        Argument(
            metavar="[CASE] FILE...",
            help="A case's name or file, unless --exact is given; then a result for each level.",
        ),
    ],
    style: FormatOption = Format.TABLE,
    **options: Unpack[CheckOptions],
) -> None:
    """Judge another solver's results by how their error falls, and name the mistake."""
    case, files = (arguments[0], arguments[1:]) if options["exact"] is None else (None, arguments)
    if not files or _is_result(case):
        raise InputError("give a case and then the result files, or --exact FORMULA and the files")
    with progress_bar("Checking"):
        found = heatproof.check(case, files, **options)
    _print(found, style)
    if out := options["out"]:
        tell(f"Results: {out}")
    exit_with(found.verdict)


def _is_result(case: str | None) -> bool:
    """Whether the case was left out, so that a result file stands in its place."""
    return bool(_RESULT_SUFFIX.fullmatch(Path(case or "").suffix))


def _print(found: "CheckResult", style: Format) -> None:
    if style is Format.JSON:
        tables = {name: Table.of(vars(found)[name]).records for name in _TABLES}
        print(to_json(vars(found) | tables), end="")
    elif style is Format.TABLE:
        print_verdict(found.verdict, found.reason)
        print()
        print_table(Table.of(found.levels.dropna(axis="columns", how="all"), digits=5), style)
        print()
        if len(found.quantities):
            print_table(
                Table.for_reading(found.quantities.dropna(axis="columns", how="all"), 5), style
            )
            print()
        print_text(found.setting)
    else:
        print_table(Table.of(found.levels), style)
        tell(f"{found.verdict}: {found.reason}\n{found.setting}")
