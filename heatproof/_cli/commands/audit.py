import heatproof
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CasesArgument, FormatOption
from heatproof._cli.output import print_table, progress_bar, tell


def command(cases: CasesArgument = None, style: FormatOption = Format.TABLE) -> None:
    """Recompute every number that the papers print."""
    from comparisons.reports.audit_table import findings

    with progress_bar("Recomputing"):
        table = heatproof.audit(*cases or [])
    print_table(Table.for_reading(table, digits=10), style)
    for case, rows in table.groupby("case", sort=False):
        tell(f"{case}: {' '.join(findings(rows))}")
