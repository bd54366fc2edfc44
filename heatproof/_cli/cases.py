"""The commands that describe or evaluate a case, or write its files."""

import sys
from pathlib import Path
from typing import Annotated, Unpack

from typer import Argument, Option

import heatproof
from comparisons.cases.catalogue import CATALOGUE, Entry, cases_and_presets
from comparisons.cases.presets import PRESETS
from comparisons.options.commands import (
    CaseOptions,
    EvalOptions,
    ManufactureOptions,
    MeshOptions,
    ModelOptions,
)
from comparisons.reports.escaping import for_terminals
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CaseArgument, FormatOption
from heatproof._cli.output import print_table, print_text, progress_bar, tell


def list_cases(style: FormatOption = Format.TABLE) -> None:
    """List the cases and presets. The first method is the reference."""
    if style is not Format.TABLE:
        print_table(Table(Entry._fields, cases_and_presets()), style)
        return
    print_table(Table(Entry._fields, CATALOGUE), style)
    print()
    presets = [(preset.name, preset.case, preset.summary) for preset in PRESETS.values()]
    print_table(Table(("preset", "case", "problem"), presets), style)


def show(
    case: CaseArgument,
    toml: Annotated[bool, Option("--toml", help="Print a commented case file to edit.")] = False,
    style: FormatOption = Format.TABLE,
    **options: Unpack[CaseOptions],
) -> None:
    """Show a case: its equation, conditions, parameters and source."""
    description = heatproof.describe(case, **options)
    if toml:
        print(description.toml, end="")
        return
    if style is not Format.TABLE:
        print_table(Table.of(description.parameters), style)
        return

    print_text(description.title, f"{description.case}: ")
    print()
    for heading, lines in (description.facts | {"In x, y, z": description.frames}).items():
        for number, line in enumerate(lines):
            print_text(line, f"{'' if number else heading:12}")
    for table in (description.parameters, description.methods):
        print()
        print_table(Table.of(table), style)


def evaluate(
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


def model(
    case: Annotated[
        str, Argument(metavar="CASE", help="The name of a case or a test, or a case file.")
    ],
    solver: Annotated[
        str, Option("--for", metavar="calculix|openfoam|json", help="Whose input to write.")
    ],
    out: Annotated[Path, Option("--out", "-o", metavar="DIR", help="Folder for the input.")],
    style: FormatOption = Format.TABLE,
    **options: Unpack[ModelOptions],
) -> None:
    """Write a solver's input for a case, to read, run and edit."""
    with progress_bar("Writing"):
        files = heatproof.write_model(case, out, solver=solver, **options)
    if style is not Format.TABLE:
        print_table(Table.of(files.table), style)
        tell(files.check_command)
        return
    print_table(Table.of(files.table.drop(columns="command")), style)
    # These lines are there to be pasted, so they are never wrapped.
    commands = [*files.table["command"], files.check_command]
    print(
        "\nSolve each level, and then check the results:", *map(for_terminals, commands), sep="\n"
    )


def mesh(
    case: CaseArgument,
    out: Annotated[
        Path, Option("--out", "-o", metavar="FILE", help="Ends in .msh, .xdmf, .vtu or .inp.")
    ],
    style: FormatOption = Format.TABLE,
    **options: Unpack[MeshOptions],
) -> None:
    """Write a case's mesh, with named boundaries and materials."""
    with progress_bar("Meshing"):
        groups = heatproof.write_mesh(case, out, **options)
    print_table(Table.of(groups), style)
    tell(f"Mesh: {out}")


def manufacture(
    formula: Annotated[
        str,
        Argument(
            metavar="FORMULA",
            help="The temperature in x, y, z, t, or a case file with exact formulas. Put -- before "
            "a formula that starts with a minus.",
        ),
    ],
    language: Annotated[
        str, Option(metavar="python|c|fortran|latex", help="What the result is written in.")
    ] = "python",
    **options: Unpack[ManufactureOptions],
) -> None:
    """Print the source term that makes a formula an exact solution."""
    print(heatproof.manufacture(formula, **options).code(language), end="")
