"""The commands that study the cases' own methods."""

import hashlib
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from typer import Context, Option

import heatproof
from comparisons.options.commands import BenchOptions, RunOptions, SweepOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CaseArgument, CasesArgument, FormatOption, OutOption
from heatproof._cli.output import (
    exit_with,
    print_table,
    print_verdict,
    progress_bar,
    tell,
    tell_totals,
)
from problems.errors import OUT_OF_MEMORY, InputError

if TYPE_CHECKING:
    import pandas as pd


def run(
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
            _print_studies(case, studies)
    else:
        print_table(Table.of(result.summary, digits=3), style)
    for warning in caught:
        tell(f"warning: {warning.message}")
    tell_totals(result.summary["verdict"])
    tell(f"Report: {out / 'report.html'}")
    if result.verdict != "fail" and any(OUT_OF_MEMORY in text for text in result.summary["reason"]):
        raise MemoryError
    exit_with(result.verdict)


def _print_studies(case: str, studies: "pd.DataFrame") -> None:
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


def audit(cases: CasesArgument = None, style: FormatOption = Format.TABLE) -> None:
    """Recompute every number that the papers print."""
    from comparisons.reports.audit_table import findings

    with progress_bar("Recomputing"):
        table = heatproof.audit(*cases or [])
    if style is not Format.TABLE:
        print_table(Table.for_reading(table, digits=10), style)
    for case, rows in table.groupby("case", sort=False):
        if style is Format.TABLE:
            _print_paper(case, rows)
        tell(f"{case}: {' '.join(findings(rows))}")


def _print_paper(case: str, rows: "pd.DataFrame") -> None:
    """Print the numbers of one paper. An explanation stands once, under the first row it fits."""
    notes = [""] * len(rows)
    for explanation, places in rows.groupby("explanation").indices.items():
        others = f", here and in {len(places) - 1} more" if len(places) > 1 else ""
        notes[places[0]] = explanation and f"Likely cause{others}: {explanation}."
    shown = rows[["quantity", "printed", "recomputed", "difference", "agrees"]]
    print(f"\n{case}")
    print_table(Table.for_reading(shown, digits=10), Format.TABLE, notes)


def bench(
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


def sweep(
    context: Context,
    case: CaseArgument,
    vary: Annotated[
        list[str],
        Option(
            metavar="NAME=A:B:N", help="N even steps; A:B:N:log and A,B,C work too. Repeatable."
        ),
    ],
    methods: Annotated[
        list[str] | None, Option("--method", help="The paper's methods if not given. Repeatable.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Folder to save in and resume from; one in results by default."),
    ] = None,
    style: FormatOption = Format.TABLE,
    **options: Unpack[SweepOptions],
) -> None:
    """Map the error of the papers' methods over some parameters."""
    from comparisons.commands.sweep.report import findings

    # The same command finds its folder again, and another command gets its own.
    assignments = context.params["parameters"] or ()
    typed = [case, vary, methods, options["terms"], list(assignments) or None]
    digest = hashlib.sha256(ascii(typed).encode()).hexdigest()
    out = out or Path("results", f"sweep-{digest[:8]}")
    with progress_bar("Sweeping") as progress:
        table = heatproof.sweep(
            case, _ranges(vary), methods=methods or (), out=out, progress=progress, **options
        )
    print_table(Table.for_reading(table), style)
    tell("\n".join([*findings(table), f"Report: {out / 'report.html'}"]))


def _ranges(texts: list[str]) -> dict[str, str]:
    ranges = {}
    for text in texts:
        name, equals, values = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"cannot read '{text}': write name=a:b:n, such as source=500:2000:4")
        if name.lower() in ranges:
            raise InputError(f"{name} is varied twice: give it one range")
        ranges[name.lower()] = values
    return ranges
