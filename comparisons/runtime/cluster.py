"""Tasks on a Dask cluster, in the way that `workers` runs them on local processes."""

import re
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from importlib.metadata import version
from itertools import islice
from typing import Any

from comparisons.runtime.workers import Result, Task, WorkerDied, on_one_thread
from problems.errors import InputError, UnsolvedError

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_MOST_TASKS_AT_ONCE = 1000


def on_cluster(
    function: Callable[[Task], Result], tasks: Iterable[Task], address: str
) -> Generator[tuple[Task, Result | WorkerDied], None, None]:
    """Dask gives the tasks of a dead worker to another, and gives up on one that kills several."""
    distributed = _distributed()
    with _connected(distributed, address) as client:
        waiting, running = iter(tasks), {}
        finishing = distributed.as_completed(loop=client.loop)

        def start(count: int) -> None:
            for task in islice(waiting, count):
                future = client.submit(on_one_thread, function, task, pure=False)
                running[future] = task
                finishing.add(future)

        try:
            _require_workers(client, address)
            start(_MOST_TASKS_AT_ONCE)
            for future in finishing:
                try:
                    answer = future.result()
                except distributed.KilledWorker:
                    answer = WorkerDied()
                yield running.pop(future), answer
                start(1)
        except (CancelledError, OSError) as error:
            raise UnsolvedError(
                f"the cluster at {address} stopped answering. Run the sweep again to resume it"
            ) from error


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'heatproof[cluster]'") from None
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
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
    except TimeoutError:
        raise InputError(
            f"the scheduler has no workers: start some with `dask worker {address}`"
        ) from None
    ours = version("heatproof")
    for worker, theirs in client.run(version, "heatproof", on_error="return").items():
        if theirs != ours:
            raise InputError(f"the worker {worker} lacks heatproof {ours}: install it there")
