"""The main job: run the suites of several cases and report on them."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from comparisons.accuracy.verdicts import Verdict, overall
from comparisons.cases.lookup import CaseLike, Overrides, load_each
from comparisons.commands.run.report import reserve_report, run_page, suite_section
from comparisons.reports.page import Section
from comparisons.reports.page_files import write_page
from comparisons.runtime.workers import Progress, WorkerDied, job_count, on_processes
from comparisons.studies.case import Setup
from comparisons.studies.methods import check_refine
from comparisons.studies.suite import Suite, run_suite, summarise, without_table
from problems.errors import warn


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
    jobs = min(job_count(jobs), len(setups))
    destination = None if out is None else reserve_report(Path(out), setups, force)

    finished: dict[str, tuple[Suite, Section | None]] = {}
    report = progress or (lambda done, total: None)
    report(0, len(setups))
    task = partial(_run_and_draw, setups, refine, drawn=out is not None)
    with closing(on_processes(task, setups, jobs)) as answers:
        for label, answer in answers:
            if isinstance(answer, WorkerDied):
                lost = {"suite": without_table("fail", f"No result: {answer}.")}
                answer = Suite(label, setups[label], lost), None
            finished[label] = answer
            report(len(finished), len(setups))

    suites = [finished[label][0] for label in setups]
    if destination is not None:
        sections = [
            finished[suite.label][1] or suite_section(suite, illustrated=False) for suite in suites
        ]
        write_page(run_page(suites, sections, refine), destination)
    for suite in suites:
        for message in suite.warnings:
            warn(f"{suite.label}: {message}")
    summary = summarise(suites)
    tables = {
        suite.label: {name: outcome.table for name, outcome in suite.outcomes.items()}
        for suite in suites
    }
    return RunResult(overall(summary["verdict"]), summary, tables)


def _run_and_draw(
    setups: Mapping[str, Setup], refine: int, label: str, *, drawn: bool
) -> tuple[Suite, Section | None]:
    """The figures are drawn where the suite ran: in parallel, and from solutions still cached."""
    suite = run_suite(label, setups[label], refine)
    return suite, suite_section(suite) if drawn else None
