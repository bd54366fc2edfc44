"""The main job: run the suites of several cases and report on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from comparisons.accuracy.verdicts import Verdict, overall
from comparisons.cases.lookup import CaseLike, Overrides, load_each
from comparisons.commands.run.report import reserve_report, run_page
from comparisons.commands.run.tasks import run_suites
from comparisons.reports.page_files import write_page
from comparisons.studies.methods import check_refine
from comparisons.studies.suite import summarise
from problems.errors import warn
from problems.progress import Progress


@dataclass(frozen=True)
class RunResult:
    verdict: Verdict  # the worst of the studies'
    summary: pd.DataFrame  # a row for each study
    tables: Mapping[str, Mapping[str, pd.DataFrame]]  # by case, then by study


def run(
    *cases: CaseLike,
    parameters: Overrides | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    refine: int = 0,
    progress: Progress | None = None,
    force: bool = False,
) -> RunResult:
    """Run the comparison suites of the cases, or of all the built-in ones.

    With `out`, the tables and the report are written to that folder. `parameters` apply to every
    case. `refine` adds mesh levels. `jobs` is the number of processes: one per core unless given.
    """
    check_refine(refine)
    setups = load_each(cases, parameters)
    destination = None if out is None else reserve_report(Path(out), setups, force)

    progress = progress or (lambda done, total: None)
    finished = run_suites(setups, refine, jobs, progress, drawn=destination is not None)
    if destination is not None:
        write_page(run_page(finished, refine), destination)

    suites = [suite for suite, _ in finished]
    for suite in suites:
        for message in suite.warnings:
            warn(f"{suite.label}: {message}")
    summary = summarise(suites)
    tables = {
        suite.label: {name: outcome.table for name, outcome in suite.outcomes.items()}
        for suite in suites
    }
    return RunResult(overall(summary["verdict"]), summary, tables)
