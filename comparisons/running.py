"""The main job: run the suites of several cases and report on them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from comparisons.cases import NAMES
from comparisons.evaluating import check_refine
from comparisons.files import require_writable
from comparisons.loading import CaseLike, Overrides, Setup, find_case, make_problem
from comparisons.reports.writing import write_results
from comparisons.suites import Suite, run_suite, summarise, without_table
from comparisons.verdicts import Verdict, overall
from comparisons.workers import WorkerDied, job_count, on_processes
from problems.errors import InputError, warn

# Told how many tasks are done, and how many there are.
Progress = Callable[[int, int], None]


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
) -> RunResult:
    """Run the comparison suites of the cases, or of all the built-in ones.

    With `out`, the tables and the report are written to that folder. `parameters` apply to every
    case. `refine` adds mesh levels. `jobs` is the number of processes: one per core unless given.
    """
    check_refine(refine)
    setups = _labelled(cases or NAMES, parameters or {})
    jobs = min(job_count(jobs), len(setups))
    if out is not None:
        require_writable(Path(out))

    finished: dict[str, Suite] = {}
    report = progress or (lambda done, total: None)
    report(0, len(setups))
    for label, suite in on_processes(
        lambda label: run_suite(label, setups[label], refine), setups, jobs
    ):
        if isinstance(suite, WorkerDied):
            suite = Suite(
                label, setups[label], {"suite": without_table("fail", f"No result: {suite}.")}
            )
        finished[label] = suite
        report(len(finished), len(setups))

    suites = [finished[label] for label in setups]
    if out is not None:
        write_results(suites, Path(out))
    for suite in suites:
        for message in suite.warnings:
            warn(f"{suite.label}: {message}")
    summary = summarise(suites)
    tables = {
        suite.label: {name: outcome.table for name, outcome in suite.outcomes.items()}
        for suite in suites
    }
    return RunResult(overall(summary["verdict"]), summary, tables)


def _labelled(cases: Sequence[CaseLike], parameters: Overrides) -> dict[str, Setup]:
    """Every case is validated before any work starts. A second shell is labelled shell-2."""
    setups = {}
    seen: Counter[str] = Counter()
    for source in cases:
        case, data, file = find_case(source)
        try:
            problem = make_problem(case, data, parameters)
        except InputError as error:
            raise InputError(f"{file or case.name}: {error}") from None
        seen[case.name] += 1
        label = case.name if seen[case.name] == 1 else f"{case.name}-{seen[case.name]}"
        setups[label] = Setup(case, problem, file)
    return setups
