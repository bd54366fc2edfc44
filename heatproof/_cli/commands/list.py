from comparisons.cases.catalogue import Entry, cases_and_presets
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import FormatOption
from heatproof._cli.output import print_table


def command(style: FormatOption = Format.TABLE) -> None:
    """List the cases and presets. The first method is the reference."""
    print_table(Table(Entry._fields, cases_and_presets()), style)
