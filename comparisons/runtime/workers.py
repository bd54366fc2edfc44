"""Tasks on local processes, so that a task that crashes takes no other with it."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, TypeVar

import loky
from threadpoolctl import threadpool_limits

from comparisons.runtime.memory import collect_garbage_rarely
from problems.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_SECONDS_BETWEEN_LOOKS = 0.5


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
    """Yield each task with its result, in the order that they finish. One job runs right here."""
    if jobs == 1:
        yield from ((task, on_one_thread(function, task)) for task in tasks)
        return

    # loky warns when it replaces a worker whose caches have grown, but no result is lost.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs")
    # Each job has a pool of its own, because a dead process breaks its whole pool.
    pools: list[Any] = []
    waiting = deque(tasks)
    idle: list[Any] = []
    running: dict[Future[Result], tuple[Task, Any]] = {}

    def start_tasks() -> None:
        while waiting and len(running) < jobs:
            if not idle:
                pools.append(_pool_of_one())
                idle.append(pools[-1])
            task, pool = waiting.popleft(), idle.pop()
            running[pool.submit(function, task)] = task, pool

    try:
        start_tasks()
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, pool = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                if not died:
                    idle.append(pool)
                start_tasks()
                yield task, WorkerDied() if died else future.result()
    finally:
        for pool in pools:
            pool.shutdown(wait=True, kill_workers=True)


def on_one_thread(function: Callable[[Task], Result], task: Task) -> Result:
    """Run a task on one thread. Our matrices gain nothing from more, and digits stay repeatable."""
    with threadpool_limits(1):
        return function(task)


def _pool_of_one() -> Any:
    one_thread = dict.fromkeys(_BLAS_THREADS, "1")
    return loky.ProcessPoolExecutor(
        1, initializer=_start_worker, initargs=(os.getpid(),), env=one_thread
    )


def _start_worker(parent: int) -> None:
    # Ctrl-C reaches every process of the terminal. The parent handles it, and ends this one.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_rarely()
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """End this process when its parent is gone. A parent that was killed cannot do that itself."""
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)
