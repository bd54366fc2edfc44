"""A run divided into tasks, and the tasks shared out among processes."""

import warnings
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from math import ceil

from comparisons.commands.run.illustrations import (
    Illustrations,
    draw_convergence,
    illustrate_solution,
)
from comparisons.runtime.workers import WorkerDied, job_count, on_processes
from comparisons.studies.case import Setup, Study
from comparisons.studies.defaults import studies_of
from comparisons.studies.outcome import Outcome
from comparisons.studies.suite import Suite, run_study, without_table
from problems.errors import HeatproofWarning
from problems.progress import Progress

_SECONDS_FOR_FIGURES = 0.5
# A single case that is quicker than this gains too little to pay for starting processes.
_SECONDS_WORTH_SHARING = 5
_COST_OF_A_LEVEL = 4


@dataclass(frozen=True)
class Task:
    """Work on one case that stays in one process, because its parts use one cached solution."""

    label: str
    setup: Setup
    refine: int = 0
    studies: Sequence[Study] = ()
    draws_solution: bool = False
    # Set for the task that draws the convergence plot, which starts when all studies are done.
    outcomes: Mapping[str, Outcome] | None = None

    @property
    def seconds(self) -> float:
        solving = sum(study.seconds for study in self.studies) * _COST_OF_A_LEVEL**self.refine
        return solving + _SECONDS_FOR_FIGURES * self.draws_solution


@dataclass
class _Findings:
    """What a task returns, or what all the tasks of a case have returned so far."""

    outcomes: dict[str, Outcome] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)  # by study
    illustrations: Illustrations = field(default_factory=Illustrations)

    def add(self, other: "_Findings") -> None:
        self.outcomes |= other.outcomes
        self.warnings |= other.warnings
        self.illustrations += other.illustrations

    def suite(self, label: str, setup: Setup) -> Suite:
        """Return the suite in the order of its studies, whichever finished first."""
        names = [study.name for study in studies_of(setup.case)]
        messages = dict.fromkeys(text for name in names for text in self.warnings.get(name, ()))
        return Suite(label, setup, {name: self.outcomes[name] for name in names}, list(messages))


def run_suites(
    setups: Mapping[str, Setup], refine: int, jobs: int | None, progress: Progress, *, drawn: bool
) -> list[tuple[Suite, Illustrations]]:
    """Run every study of every case, and draw the figures if they are wanted."""
    tasks = [
        task for label, setup in setups.items() for task in _tasks(label, setup, refine, drawn)
    ]
    jobs = _processes(tasks, len(setups), jobs)
    # One process takes a case at a time, which keeps its caches warm.
    queue = deque(tasks if jobs == 1 else sorted(tasks, key=lambda task: -task.seconds))
    found = {label: _Findings() for label in setups}
    total = len(tasks) + drawn * len(setups)

    progress(0, total)
    with closing(on_processes(_perform, queue, jobs)) as answers:
        for done, (task, answer) in enumerate(answers, start=1):
            findings = found[task.label]
            findings.add(_lost(task, answer) if isinstance(answer, WorkerDied) else answer)
            if (
                drawn
                and task.studies
                and len(findings.outcomes) == len(studies_of(task.setup.case))
            ):
                outcomes = findings.suite(task.label, task.setup).outcomes
                queue.append(Task(task.label, task.setup, outcomes=outcomes))
            progress(done, total)
    return [
        (found[label].suite(label, setup), found[label].illustrations)
        for label, setup in setups.items()
    ]


def _tasks(label: str, setup: Setup, refine: int, drawn: bool) -> list[Task]:
    groups: dict[object, list[Study]] = {}
    for number, study in enumerate(studies_of(setup.case)):
        groups.setdefault(study.shares or number, []).append(study)
    with_figures = setup.case.figures_share
    if drawn:
        groups.setdefault(with_figures, [])
    return [
        Task(label, setup, refine, studies, draws_solution=drawn and key == with_figures)
        for key, studies in groups.items()
    ]


def _processes(tasks: Sequence[Task], cases: int, jobs: int | None) -> int:
    """Return the number of processes that was asked for, or else as many as can save time."""
    most = max(min(job_count(jobs), len(tasks)), 1)
    if jobs is not None or most == 1:
        return most
    seconds = [task.seconds for task in tasks]
    if sum(seconds) < _SECONDS_WORTH_SHARING:
        return min(most, cases)
    return min(most, max(cases, ceil(sum(seconds) / max(seconds))))


def _perform(task: Task) -> _Findings:
    findings = _Findings()
    for study in task.studies:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", HeatproofWarning)
            findings.outcomes[study.name] = run_study(study, task.setup.problem, task.refine)
        findings.warnings[study.name] = [str(warning.message) for warning in caught]
    if task.draws_solution:
        findings.illustrations += illustrate_solution(task.label, task.setup)
    if task.outcomes is not None:
        findings.illustrations += draw_convergence(task.label, task.outcomes)
    return findings


def _lost(task: Task, death: WorkerDied) -> _Findings:
    failed = {study.name: without_table("fail", f"No result: {death}.") for study in task.studies}
    draws = task.draws_solution or task.outcomes is not None
    troubles = (f"a figure is missing: {death}",) if draws else ()
    return _Findings(failed, illustrations=Illustrations(troubles=troubles))
