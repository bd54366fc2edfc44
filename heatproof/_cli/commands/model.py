from pathlib import Path
from typing import Annotated, Unpack

from typer import Argument, Option

import heatproof
from comparisons.options.commands import ModelOptions
from comparisons.reports.escaping import for_terminals
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import FormatOption
from heatproof._cli.output import print_table, progress_bar, tell


def command(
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
