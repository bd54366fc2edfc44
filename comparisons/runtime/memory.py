"""Less frequent garbage collection, for processes that are our own."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_garbage_rarely() -> None:
    """Set the collector of the command line or of a worker. A user's process is left alone."""
    # Importing SciPy, pandas and SymPy makes many objects that are never garbage. Searching them
    # again and again, and once more on the way out, would take a third of a second.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
