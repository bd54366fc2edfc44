from comparisons.cases.catalogue import CATALOGUE, Entry, cases_and_presets
from comparisons.cases.presets import PRESETS
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import FormatOption
from heatproof._cli.output import print_table


def command(style: FormatOption = Format.TABLE) -> None:
    """List the cases and presets. The first method is the reference."""
    if style is not Format.TABLE:
        print_table(Table(Entry._fields, cases_and_presets()), style)
        return
    print_table(Table(Entry._fields, CATALOGUE), style)
    print()
    presets = [(preset.name, preset.case, preset.summary) for preset in PRESETS.values()]
    print_table(Table(("preset", "case", "problem"), presets), style)
