"""Running a sweep, or what is left of one."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from os import PathLike

import pandas as pd

from comparisons.cases.lookup import CaseLike, Overrides
from comparisons.commands.sweep.axes import AxisLike
from comparisons.commands.sweep.journal import Journal
from comparisons.commands.sweep.plan import Plan, Point, make_plan
from comparisons.commands.sweep.point import COLUMNS, Row, try_point, unanswered
from comparisons.commands.sweep.report import reserve_report, sweep_page
from comparisons.reports.page_files import write_page
from comparisons.runtime.cluster import on_cluster
from comparisons.runtime.workers import WorkerDied, job_count, on_processes
from problems.errors import InputError
from problems.progress import Progress


def sweep(
    case: CaseLike,
    vary: Mapping[str, AxisLike],
    *,
    parameters: Overrides | None = None,
    methods: Sequence[str] = (),
    terms: int | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """The error of the papers' methods, or of `methods`, at every combination of the values.

    `vary` gives each parameter a list of values, or a range "a:b:n" or "a:b:n:log". There is a row
    for each point and method: the varied parameters, then `method`, `status`, `error`,
    `relative_error`, `reference_error` and `message`.

    With `out`, each point is saved as it arrives, and the same call resumes the sweep. It runs on
    `jobs` local processes, or on the Dask cluster whose address is `scheduler`.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("a cluster has its own number of workers: give jobs or scheduler")
    jobs = job_count(jobs)
    named = [methods] if isinstance(methods, str) else methods
    plan = make_plan(case, vary, parameters or {}, named, terms)
    if clash := plan.axes.keys() & COLUMNS:
        raise InputError(f"the table has a column {clash.pop()} of its own: rename that parameter")

    destination = None if out is None else reserve_report(out, plan, force)
    journal = None if destination is None else Journal(destination, plan)
    finished = {} if journal is None else journal.finished()
    left = [point for point in plan.points if point not in finished]
    total, task = len(finished) + len(left), partial(try_point, plan.trial)
    if scheduler is not None and left:
        answers = on_cluster(task, left, scheduler)
    else:
        answers = on_processes(task, left, jobs)

    with closing(answers):
        for point, rows in answers:
            if isinstance(rows, WorkerDied):
                # This is not saved: it may well go better when the sweep is resumed.
                rows = unanswered(plan.trial, "failed", str(rows))
            elif journal is not None:
                journal.add(point, rows)
            finished[point] = rows
            if progress is not None:
                progress(len(finished), total)

    table = _table(plan, finished)
    if destination is not None:
        write_page(sweep_page(plan, table), destination)
    return table


def _table(plan: Plan, finished: Mapping[Point, list[Row]]) -> pd.DataFrame:
    rows = [
        dict(zip(plan.axes, point, strict=True)) | row
        for point in plan.points
        for row in finished[point]
    ]
    table = pd.DataFrame(rows, columns=[*plan.axes, *COLUMNS])
    return table.astype({name: float for name in COLUMNS if name.endswith("error")})
