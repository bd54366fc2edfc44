"""Sharing work on large arrays among threads, which NumPy lets run side by side."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")


def map_in_threads(
    function: Callable[[_Item], _Answer], items: Iterable[_Item], threads: int
) -> Iterator[_Answer]:
    """Yield what `map` would, with only a few items in memory at a time."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[_Answer]] = deque()
        for item in items:
            # Copying the context gives the thread the caller's np.errstate.
            running.append(pool.submit(copy_context().run, function, item))
            if len(running) > threads:
                yield running.popleft().result()
        yield from (each.result() for each in running)
