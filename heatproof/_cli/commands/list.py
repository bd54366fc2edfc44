from comparisons.cases.catalogue import CATALOGUE, Entry
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import FormatOption
from heatproof._cli.output import print_table


def command(style: FormatOption = Format.TABLE) -> None:
    """List the cases and their methods. The first method is the reference."""
    print_table(Table(Entry._fields, CATALOGUE), style)
