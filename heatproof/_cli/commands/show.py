from typing import Annotated, Unpack

from typer import Option

import heatproof
from comparisons.options.commands import CaseOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CaseArgument, FormatOption
from heatproof._cli.output import print_table, print_text


def command(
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
