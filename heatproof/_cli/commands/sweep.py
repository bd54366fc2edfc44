import hashlib
from pathlib import Path
from typing import Annotated, Unpack

from typer import Context, Option

import heatproof
from comparisons.options.commands import SweepOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CaseArgument, FormatOption
from heatproof._cli.output import print_table, progress_bar, tell
from problems.errors import InputError


def command(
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
