"""Tasks on a Dask cluster, in the way that `workers` runs them on local processes."""

import logging
import re
from asyncio import CancelledError
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from comparisons.runtime.workers import Result, Task, WorkerDied, on_one_thread
from problems.errors import HeatproofError, InputError, UnsolvedError, missing_extra, warn

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_SECONDS_BETWEEN_LOOKS = 5
_MOST_TASKS_AT_ONCE = 1000


def on_cluster(
    function: Callable[[Task], Result], tasks: Iterable[Task], address: str
) -> Generator[tuple[Task, Result | WorkerDied], None, None]:
    """Yield each task with its result, in the order that they finish.

    Dask gives the tasks of a dead worker to another, and gives up on one that kills several.
    """
    distributed = _distributed()
    with _without_logs(), _connected(distributed, address) as client:
        waiting, running = iter(tasks), {}
        finished: SimpleQueue[Any] = SimpleQueue()

        def start(count: int) -> None:
            for task in islice(waiting, count):
                future = client.submit(on_one_thread, function, task, pure=False)
                running[future] = task
                future.add_done_callback(finished.put)

        try:
            _require_workers(client, address)
            _require_heatproof(client, address)
            start(_MOST_TASKS_AT_ONCE)
            while running:
                try:
                    future = finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
                except Empty:
                    _require_workers(client, address)
                    continue
                try:
                    answer = future.result()
                except distributed.KilledWorker:
                    answer = WorkerDied()
                yield running.pop(future), answer
                start(1)
        except HeatproofError:
            raise
        except (Exception, CancelledError) as error:  # Dask reports a lost scheduler in many ways
            raise UnsolvedError(
                f"the cluster at {address} stopped working ({type(error).__name__}). Mend it, "
                "and run the sweep again to resume it"
            ) from error


@contextmanager
def _without_logs() -> Iterator[None]:
    """Silence Dask, which logs pages of tracebacks for each fault that we report in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed.client", "tornado.application")]
    for logger in loggers:
        logger.disabled = True
    try:
        yield
    finally:
        for logger in loggers:
            logger.disabled = False


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise missing_extra("a Dask cluster", "cluster", "distributed") from None
    return distributed


def _connected(distributed: Any, address: str) -> Any:
    if not re.fullmatch(r"((tcp|tls|wss?)://)?[^/\s]+:\d{1,5}|inproc://\S+", address):
        raise InputError(f"'{address}' is no scheduler's address: write it like tcp://host:8786")
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at '{address}': {error}. Start one with "
            "`dask scheduler`, and give the address that it prints"
        ) from error


def _require_workers(client: Any, address: str) -> None:
    """If the cluster has no worker, say so and wait a while for one."""
    if client.nthreads():
        return
    warn(f"the cluster has no workers: waiting {_SECONDS_FOR_A_WORKER} s for one")
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
    except TimeoutError:
        raise UnsolvedError(
            f"the scheduler has no workers: start some with `dask worker {address}`, and run the "
            "sweep again to resume it"
        ) from None


def _require_heatproof(client: Any, address: str) -> None:
    """Make sure that the scheduler and the workers can unpack our tasks."""
    try:
        on_scheduler = client.run_on_scheduler(version, "heatproof")
    except PackageNotFoundError:
        on_scheduler = None
    versions = {f"the scheduler at {address}": on_scheduler}
    for worker, theirs in client.run(version, "heatproof", on_error="return").items():
        versions[f"the worker {worker}"] = theirs
    ours = version("heatproof")
    for machine, theirs in versions.items():
        if theirs != ours:
            raise InputError(f"{machine} lacks heatproof {ours}: install it there")
