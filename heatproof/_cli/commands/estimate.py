from pathlib import Path
from typing import Annotated, Unpack

from typer import Argument, Option

import heatproof
from comparisons.options.commands import EstimateOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import FormatOption
from heatproof._cli.output import print_table, progress_bar, tell


def command(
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
