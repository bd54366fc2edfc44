"""Long loops say how far they are, to whoever is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# A function that is told how many steps are done, and how many there are.
Progress = Callable[[int, int], None]

_WATCHER: ContextVar[Progress | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(progress: Progress | None) -> Iterator[None]:
    """Send the progress of the loops in this block to a function."""
    token = _WATCHER.set(progress)
    try:
        yield
    finally:
        _WATCHER.reset(token)


@contextmanager
def reporting() -> Iterator[Progress]:
    """Yield the function that a loop tells its progress to. Loops inside that one are not heard."""
    watcher = _WATCHER.get()
    with watched_by(None):
        yield watcher or (lambda done, total: None)
