"""What a process keeps in memory: the methods' caches, and garbage."""

import atexit
import gc
import sys
from collections.abc import Collection

_PACKAGES = ("analytic", "meshes", "fem", "comparisons")
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_garbage_rarely() -> None:
    """Set the collector of the command line or of a worker. A user's process is left alone."""
    # Importing SciPy, pandas and SymPy makes many objects that are never garbage. Searching them
    # again and again, and once more on the way out, would take a third of a second.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def forget_solutions(kept: Collection[str] = ()) -> None:
    """Empty the cache of every function in our solving packages, but for the `kept` modules."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in _PACKAGES:
            for value in vars(module).values():
                if callable(getattr(value, "cache_clear", None)) and value.__module__ not in kept:
                    value.cache_clear()
