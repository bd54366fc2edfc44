"""The commands that judge another solver, or its results."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from typer import Argument, Option

import heatproof
from comparisons.options.commands import (
    CheckOptions,
    EstimateOptions,
    SolverTestOptions,
    VerifyOptions,
)
from comparisons.options.declaration import with_defaults
from comparisons.reports.tables import Format, Table, to_json
from heatproof._cli.options import FormatOption
from heatproof._cli.output import (
    exit_with,
    print_table,
    print_text,
    print_verdict,
    progress_bar,
    tell,
    tell_totals,
)
from problems.errors import InputError
from problems.progress import watched_by

if TYPE_CHECKING:
    from comparisons.commands.check import CheckResult
    from comparisons.commands.verify import VerifyResult

_TABLES = ("levels", "history", "quantities")
_RESULT_SUFFIX = re.compile(
    r"\.(p?vtu|pvd|vtk|vtkhdf|xdmf|bp|e|exo|msh|frd|csv|tsv)", re.IGNORECASE
)


def verify(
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
    _print_scorecard(result, style)
    if out := options["out"]:
        tell(f"Report: {Path(out, 'report.html')}")
    exit_with("inconclusive" if result.verdict == "skipped" else result.verdict)


def _print_scorecard(result: "VerifyResult", style: Format) -> None:
    table = result.table
    if style is Format.TABLE:
        short = table.drop(columns=["case", "needs", "reason", "suspects"]).rename(
            columns={"observed_order": "order", "expected_order": "expected"}
        )
        short["expected"] = short["expected"].round(2)
        short["seconds"] = short["seconds"].where(table["verdict"] != "skipped")
        print_table(Table.for_reading(short), style, _said_once(result))
        print()
    else:
        print_table(Table.for_reading(table), style)
    tell_totals(table["verdict"])
    for finding in result.findings:
        (print_text if style is Format.TABLE else tell)(finding)


def _said_once(result: "VerifyResult") -> list[str]:
    """Return the reasons of the tests that do not pass. A repeated failure points to the first."""
    first: dict[str, str] = {}
    notes = []
    for test, verdict, reason in result.table[["test", "verdict", "reason"]].to_numpy():
        if verdict != "skipped" and first.setdefault(reason, test) != test:
            reason = f"As in {first[reason]}."
        notes.append("" if verdict == "pass" else reason)
    return notes


def check(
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
    with progress_bar("Checking") as progress, watched_by(progress):
        found = heatproof.check(case, files, **options)
    _print_check(found, style)
    if out := options["out"]:
        tell(f"Results: {out}")
    exit_with(found.verdict)


def _is_result(case: str | None) -> bool:
    """Whether the case was left out, so that a result file stands in its place."""
    return bool(_RESULT_SUFFIX.fullmatch(Path(case or "").suffix))


def _print_check(found: "CheckResult", style: Format) -> None:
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


def estimate(
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="A result for each mesh, or one table with a column h."),
    ],
    at: Annotated[
        Path | None, Option(metavar="POINTS.csv", help="Probes: a column per coordinate.")
    ] = None,
    style: FormatOption = Format.TABLE,
    **options: Unpack[EstimateOptions],
) -> None:
    """Estimate the mesh error of your own model, with no reference."""
    with progress_bar("Estimating"):
        table = heatproof.estimate(files, at=at, **options)
    notes = table.attrs["notes"]
    print_table(Table.for_reading(table), style, list(notes.values()))
    if style is not Format.TABLE:
        for name in filter(notes.get, notes):
            tell(f"{name}: {notes[name]}")
    tell("\n".join(table.attrs["remarks"]))
    if out := options["out"]:
        tell(f"Results: {out}")
