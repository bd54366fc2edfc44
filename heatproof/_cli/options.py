"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from comparisons.reports.tables import Format

CaseArgument = Annotated[
    str, Argument(metavar="CASE", help="A case's name, or the path of a TOML case file.")
]
CasesArgument = Annotated[
    list[str] | None, Argument(metavar="[CASE]...", help="Names or case files; all cases if none.")
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Override a parameter; top.film=10 reaches inside."),
]
FormatOption = Annotated[Format, Option("--format", help="How tables are printed.")]
JobsOption = Annotated[int | None, Option(help="Number of processes; one per core if not given.")]
OutOption = Annotated[Path, Option(metavar="DIR", help="Folder for the results.")]
ForceOption = Annotated[
    bool, Option("--force", help="Replace files that heatproof did not write. Never an input.")
]
TermsOption = Annotated[int | None, Option(help="Number of terms of a paper's series.")]
RefineOption = Annotated[int, Option(help="Mesh levels to add.")]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    from comparisons.cases.lookup import parse_assignments

    return parse_assignments(assignments or [])
