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
    """What `run` finds.

    Attributes
    ----------
    verdict : str
        The worst verdict of any study.
    summary : pandas.DataFrame
        A row for each study, with the columns of summary.csv.
    tables : dict
        Each study's table, by case and then by study.

    Examples
    --------
    >>> import heatproof
    >>> table = heatproof.run("shell").tables["shell"]["radial-p1"]
    >>> round(table["order"].iloc[-1])
    2
    """

    verdict: Verdict
    summary: pd.DataFrame
    tables: Mapping[str, Mapping[str, pd.DataFrame]]


def run(
    *cases: CaseLike,
    parameters: Overrides | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    refine: int = 0,
    progress: Progress | None = None,
    force: bool = False,
) -> RunResult:
    """Run the studies that compare each case's methods, and give each study a verdict.

    Parameters
    ----------
    *cases : str, path or Case
        Names of cases or presets, case files, or cases of your own. With none, every built-in case.
    parameters : dict, optional
        Values that override those of every case named.
    out : path, optional
        A folder for the tables and the report. Without it, nothing is written.
    jobs : int, optional
        The number of processes. By default, up to one for each core.
    refine : int
        Mesh levels to add to each study.
    progress : callable, optional
        Called with the number of tasks done, and their total.
    force : bool
        Replace files that heatproof did not write. An input is never replaced.

    Returns
    -------
    RunResult
        The overall verdict, a row for each study, and each study's table.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.run("shell", parameters={"outer_radius": 1.6}).verdict
    'pass'
    """
    check_refine(refine)
    setups = load_each(cases, parameters)
    for setup in setups.values():
        setup.case.require_suite(setup.problem)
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
