"""Running the suites of several cases, and reporting on them."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Unpack

import pandas as pd

from comparisons.accuracy.verdicts import Verdict, overall
from comparisons.cases.lookup import CaseLike, load_each
from comparisons.cases.presets import PRESETS
from comparisons.commands.run.findings import summarise
from comparisons.commands.run.report import reserve_report, run_page
from comparisons.commands.run.tasks import run_suites
from comparisons.options.commands import RunOptions
from comparisons.options.declaration import takes_options
from comparisons.reports.page_files import write_page
from comparisons.studies.case import Method, Setup
from comparisons.studies.defaults import bears_on, studies_at_probes, studies_of
from comparisons.studies.methods import check_refine
from problems.errors import HeatproofWarning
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


@takes_options
def run(
    *cases: CaseLike,
    methods: Sequence[Method] = (),
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    **options: Unpack[RunOptions],
) -> RunResult:
    """Run the studies that compare each case's methods, and give each study a verdict.

    Parameters
    ----------
    *cases : str, path or Case
        Names of cases or presets, case files, or cases of your own. With none, every built-in case.
    methods : list of Method
        Methods of your own, which are judged beside the case's.
    out : path, optional
        A folder for the tables and the report. Without it, nothing is written.
    progress : callable, optional
        Called with the number of tasks done, and their total.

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
    refine = options["refine"]
    check_refine(refine)
    setups = load_each(cases, options["parameters"])
    setups = {label: _with_its_studies(setup, methods) for label, setup in setups.items()}
    destination = None if out is None else reserve_report(Path(out), setups, options["force"])

    progress = progress or (lambda done, total: None)
    found = run_suites(setups, refine, options["jobs"], progress, drawn=destination is not None)
    if destination is not None:
        write_page(run_page(setups, found, refine), destination)

    for label, findings in found.items():
        for message in findings.distinct_warnings:
            # Level 3 is the caller, beyond the wrapper of `takes_options`.
            warnings.warn(f"{label}: {message}", HeatproofWarning, stacklevel=3)
    summary = summarise(found)
    tables = {
        label: {name: outcome.table for name, outcome in findings.outcomes.items()}
        for label, findings in found.items()
    }
    return RunResult(overall(summary["verdict"]), summary, tables)


def _with_its_studies(setup: Setup, methods: Sequence[Method]) -> Setup:
    """Add the studies of a user's methods. A preset keeps only the studies of its own data."""
    setup.case.require_suite(setup.problem)
    case, studies = setup.case.with_methods(methods), studies_of(setup.case)
    if setup.file in PRESETS:
        studies = tuple(study for study in studies if bears_on(study, setup.problem))
    added = studies_at_probes(case, case.methods[len(setup.case.methods) :])
    return replace(setup, case=replace(case, studies=(*studies, *added)))
