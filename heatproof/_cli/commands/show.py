from typing import Annotated

from typer import Option

import heatproof
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CaseArgument, FormatOption, SetOption, overrides
from heatproof._cli.output import print_table


def command(
    case: CaseArgument,
    toml: Annotated[bool, Option("--toml", help="Print a commented case file to edit.")] = False,
    assignments: SetOption = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Show a case: its equation, conditions, parameters and source."""
    description = heatproof.describe(case, overrides(assignments))
    if toml:
        print(description.toml, end="")
        return
    if style is not Format.TABLE:
        print_table(Table.of(description.parameters), style)
        return

    print(f"{description.case}: {description.title}\n")
    for heading, lines in (description.facts | {"In x, y, z": description.frames}).items():
        print(f"{heading:12}" + f"\n{'':12}".join(lines))
    for table in (description.parameters, description.methods):
        print()
        print_table(Table.of(table), style)
