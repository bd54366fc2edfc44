"""Reports of progress from long loops to a callback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# A function that is told how many steps are done, and how many there are.
Progress = Callable[[int, int], None]

_WATCHER: ContextVar[Progress | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(progress: Progress | None) -> Iterator[None]:
    """Send the progress of the loops in this block to a function, or discard it."""
    token = _WATCHER.set(progress)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def report_progress(done: int, total: int) -> None:
    watcher = _WATCHER.get()
    if watcher is not None:
        watcher(done, total)
