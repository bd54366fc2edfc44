"""Tasks on local processes, so that a task that crashes takes no other with it."""

import signal
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any, TypeVar

import loky
from threadpoolctl import threadpool_limits

from problems.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

# Told how many tasks are done, and how many there are.
Progress = Callable[[int, int], None]

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class WorkerDied(Exception):
    """The process of a task ended without an answer."""

    def __str__(self) -> str:
        return "its process died, perhaps for lack of memory"


def job_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    return jobs or loky.cpu_count()


def on_processes(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Generator[tuple[Task, Result | WorkerDied], None, None]:
    """Each task with its result, in the order that they finish. One job runs in this process."""
    if jobs == 1:
        for task in tasks:
            yield task, on_one_thread(function, task)
        return

    # loky replaces a process that has grown, as ours do by caching. Nothing is lost by that.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs")
    # A pool of one for each job: a dead process breaks its whole pool.
    waiting = iter(tasks)
    pools = []
    running: dict[Future[Result], tuple[Task, Any]] = {}

    def start(task: Task, pool: Any = None) -> None:
        if pool is None:
            pool = loky.ProcessPoolExecutor(
                1, initializer=_start_worker, env=dict.fromkeys(_BLAS_THREADS, "1")
            )
            pools.append(pool)
        running[pool.submit(function, task)] = task, pool

    try:
        for task in islice(waiting, jobs):
            start(task)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, pool = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                for following in islice(waiting, 1):
                    start(following, None if died else pool)
                yield task, WorkerDied() if died else future.result()
    finally:
        for pool in pools:
            pool.shutdown(wait=True, kill_workers=True)


def on_one_thread(function: Callable[[Task], Result], task: Task) -> Result:
    """Our matrices are too small to gain from threads, and one thread gives repeatable digits."""
    with threadpool_limits(1):
        return function(task)


def _start_worker() -> None:
    # Ctrl-C reaches every process of the terminal. The parent alone answers it, by ending us.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
