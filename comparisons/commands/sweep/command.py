"""Running a sweep, or what is left of one."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Unpack

import pandas as pd

from comparisons.cases.lookup import CaseLike
from comparisons.commands.sweep.axes import AxisLike
from comparisons.commands.sweep.journal import Journal
from comparisons.commands.sweep.plan import Point, SweepPlan, make_plan
from comparisons.commands.sweep.point import COLUMNS, Row, try_point, unanswered
from comparisons.commands.sweep.report import reserve_report, sweep_page
from comparisons.options.commands import SweepOptions
from comparisons.options.declaration import takes_options
from comparisons.reports.page_files import write_page
from comparisons.runtime.cluster import on_cluster
from comparisons.runtime.files import Destination
from comparisons.runtime.workers import WorkerDied, job_count, on_processes
from comparisons.studies.case import Method
from problems.errors import OUT_OF_MEMORY, InputError, warn
from problems.progress import Progress


@takes_options
def sweep(
    case: CaseLike,
    vary: Mapping[str, AxisLike],
    *,
    methods: Sequence[str | Method] = (),
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    **options: Unpack[SweepOptions],
) -> pd.DataFrame:
    """Measure the error of the papers' methods at every combination of some parameters' values.

    Parameters
    ----------
    case : str, path or Case
        The name of a case or preset, a case file, or a case of your own.
    vary : dict
        For each parameter, a list of values or a range "a:b:n" or "a:b:n:log".
    methods : list of str or Method
        The methods to measure: the case's by name, or your own. By default, the paper's.
    out : path, optional
        A folder for the report. Each point is saved there as it arrives, and the same call resumes
        the sweep.
    progress : callable, optional
        Called with the number of tasks done, and their total.

    Returns
    -------
    pandas.DataFrame
        A row for each point and method: the varied parameters, then `method`, `status`, `error`,
        `relative_error`, `reference_error` and `message`, and the `level` and `degree` of a mesh.

    Examples
    --------
    >>> import heatproof
    >>> table = heatproof.sweep("shell", {"outer_radius": [0.5, 2]}, methods=["series-2"], jobs=1)
    >>> table["status"].tolist()
    ['invalid', 'ok']
    """
    jobs, scheduler = options["jobs"], options["scheduler"]
    if jobs is not None and scheduler is not None:
        raise InputError("a cluster has its own number of workers: give jobs or scheduler")
    jobs = job_count(jobs)
    named = [methods] if isinstance(methods, str | Method) else list(methods)
    plan = make_plan(case, vary, options["parameters"] or {}, named, options["terms"])
    if clash := plan.axes.keys() & COLUMNS:
        raise InputError(f"the table has a column {clash.pop()} of its own: rename that parameter")

    destination = None if out is None else reserve_report(out, plan, options["force"])
    journal = None if out is None else Journal(destination or Destination(Path(out)), plan)
    finished = {} if journal is None else journal.finished()
    if finished and any(isinstance(method, Method) for method in named):
        warn(f"the points saved in {out} are reused. If your method has changed, delete the folder")
    left = [point for point in plan.points if point not in finished]
    total, solve = len(finished) + len(left), partial(try_point, plan.task)
    if scheduler is not None and left:
        answers = on_cluster(solve, left, scheduler)
    else:
        answers = on_processes(solve, left, jobs)

    with closing(answers):
        for point, rows in answers:
            # A fault of the machine is not saved: it may go better when the sweep is resumed.
            if isinstance(rows, WorkerDied):
                rows = unanswered(plan.task, "failed", str(rows))
            elif journal is not None and not any(OUT_OF_MEMORY in row["message"] for row in rows):
                journal.add(point, rows)
            finished[point] = rows
            if progress is not None:
                progress(len(finished), total)

    table = _table(plan, finished)
    if destination is not None:
        write_page(sweep_page(plan, table), destination)
    elif out is not None and left:
        warn(f"the report in {out} was kept, as it may have been edited: add --force to renew it")
    return table


def _table(plan: SweepPlan, finished: Mapping[Point, list[Row]]) -> pd.DataFrame:
    rows = [
        dict(zip(plan.axes, point, strict=True)) | row
        for point in plan.points
        for row in finished[point]
    ]
    table = pd.DataFrame(rows, columns=[*plan.axes, *COLUMNS])
    for knob in ("level", "degree"):
        finest = {m.name: each[-1] for m in plan.task.methods if (each := getattr(m, f"{knob}s"))}
        if finest and knob not in table:
            table[knob] = table["method"].map(finest).astype("Int64")
    return table.astype({name: float for name in COLUMNS if name.endswith("error")})
