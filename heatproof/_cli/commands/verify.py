from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from typer import Argument, Option

import heatproof
from comparisons.options.commands import SolverTestOptions, VerifyOptions
from comparisons.options.declaration import with_defaults
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import FormatOption
from heatproof._cli.output import (
    exit_with,
    print_table,
    print_text,
    progress_bar,
    tell,
    tell_totals,
)

if TYPE_CHECKING:
    from comparisons.commands.verify import VerifyResult


def command(
    arguments: Annotated[
        list[str] | None,
        Argument(
            metavar="[SOLVER] [TEST]...",
            help="scikit-fem, ngsolve, fipy, calculix or openfoam, unless --command is given; then "
            "tests' names, case files or folders. All tests run if none is named.",
        ),
    ] = None,
    only_list: Annotated[bool, Option("--list", help="List the tests, and run none.")] = False,
    style: FormatOption = Format.TABLE,
    **options: Unpack[VerifyOptions],
) -> None:
    """Put a solver through every test, and print its scorecard."""
    from fem.external.catalogue import SOLVERS

    arguments = arguments or []
    if only_list:
        tests = [argument for argument in arguments if argument not in SOLVERS]
        listed = heatproof.list_tests(*tests, **with_defaults(SolverTestOptions, options))
        print_table(Table.of(listed), style)
        return

    with progress_bar("Verifying") as progress:
        result = heatproof.verify(*arguments, progress=progress, **options)
    _print(result, style)
    if out := options["out"]:
        tell(f"Report: {Path(out, 'report.html')}")
    exit_with("inconclusive" if result.verdict == "skipped" else result.verdict)


def _print(result: "VerifyResult", style: Format) -> None:
    table = result.table
    if style is Format.TABLE:
        short = table.drop(columns=["case", "needs", "reason", "suspects"]).rename(
            columns={"observed_order": "order", "expected_order": "expected"}
        )
        short["expected"] = short["expected"].round(2)
        short["seconds"] = short["seconds"].where(table["verdict"] != "skipped")
        reasons = table["reason"].where(table["verdict"] != "pass", "")
        print_table(Table.for_reading(short), style, _said_once(table["test"], reasons))
        print()
    else:
        print_table(Table.for_reading(table), style)
    tell_totals(table["verdict"])
    for finding in result.findings:
        (print_text if style is Format.TABLE else tell)(finding)


def _said_once(tests: Iterable[str], reasons: Iterable[str]) -> list[str]:
    """Return the reasons, with a pointer to the first in place of one that is repeated."""
    first: dict[str, str] = {}
    return [
        reason
        if not reason or first.setdefault(reason, test) == test
        else f"As in {first[reason]}."
        for test, reason in zip(tests, reasons, strict=True)
    ]
