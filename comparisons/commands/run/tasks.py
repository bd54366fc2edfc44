"""A run divided into tasks, and the tasks shared out among processes."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from math import ceil

from comparisons.commands.run.findings import Findings
from comparisons.runtime.workers import WorkerDied, job_count, on_processes
from comparisons.studies.case import Setup, Study
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study, without_table
from problems.errors import HeatproofWarning
from problems.progress import Progress

_SECONDS_FOR_FIGURES = 0.5
# A single case that is quicker than this gains too little to pay for starting processes.
_SECONDS_WORTH_SHARING = 5
_COST_OF_A_LEVEL = 4  # times that of the level before


@dataclass(frozen=True)
class Task:
    """Work on one case that stays in one process, because its parts use one cached solution."""

    label: str
    setup: Setup
    refine: int
    studies: Sequence[Study]
    draws_solution: bool

    @property
    def seconds(self) -> float:
        solving = sum(study.seconds for study in self.studies) * _COST_OF_A_LEVEL**self.refine
        return solving + _SECONDS_FOR_FIGURES * self.draws_solution


def run_suites(
    setups: Mapping[str, Setup], refine: int, jobs: int | None, progress: Progress, *, drawn: bool
) -> dict[str, Findings]:
    """Run every study of every case, and draw the figures if they are wanted."""
    tasks = [
        task for label, setup in setups.items() for task in _tasks(label, setup, refine, drawn)
    ]
    jobs = _processes(tasks, len(setups), jobs)
    # One process takes a case at a time, which keeps its caches warm.
    queue = tasks if jobs == 1 else sorted(tasks, key=lambda task: -task.seconds)
    found = {label: Findings(label) for label in setups}

    progress(0, len(tasks))
    with closing(on_processes(_perform, queue, jobs)) as answers:
        for done, (task, answer) in enumerate(answers, start=1):
            findings = found[task.label]
            findings.add(_lost(task, answer) if isinstance(answer, WorkerDied) else answer)
            names = [study.name for study in studies_of(task.setup.case)]
            if task.studies and len(findings.outcomes) == len(names):
                findings.outcomes = {name: findings.outcomes[name] for name in names}
                if drawn:
                    findings.draw_convergence()
            progress(done, len(tasks))
    return found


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


def _perform(task: Task) -> Findings:
    findings = Findings(task.label)
    for study in task.studies:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", HeatproofWarning)
            findings.outcomes[study.name] = run_study(study, task.setup.problem, task.refine)
        findings.warnings[study.name] = [str(warning.message) for warning in caught]
    if task.draws_solution:
        findings.draw_solution(task.setup)
    return findings


def _lost(task: Task, death: WorkerDied) -> Findings:
    failed = {study.name: without_table("fail", f"No result: {death}.") for study in task.studies}
    troubles = [f"a figure is missing: {death}"] if task.draws_solution else []
    return Findings(task.label, failed, troubles=troubles)
