from pathlib import Path

import heatproof
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import (
    CasesArgument,
    ForceOption,
    FormatOption,
    JobsOption,
    OutOption,
    RefineOption,
    SetOption,
    overrides,
)
from heatproof._cli.output import exit_with, print_table, progress_bar, tell


def command(
    cases: CasesArgument = None,
    out: OutOption = Path("results"),
    jobs: JobsOption = None,
    refine: RefineOption = 0,
    force: ForceOption = False,
    assignments: SetOption = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Run the comparison suites, and write the report."""
    with progress_bar("Running the suites") as progress:
        result = heatproof.run(
            *cases or [],
            parameters=overrides(assignments),
            out=out,
            force=force,
            jobs=jobs,
            refine=refine,
            progress=progress,
        )
    print_table(Table.of(result.summary, digits=3), style)
    counts = result.summary["verdict"].value_counts()
    tell(", ".join(f"{count} {verdict}" for verdict, count in counts.items()))
    tell(f"Report: {out / 'report.html'}")
    exit_with(result.verdict)
