"""Emptying the methods' caches, so that a timing includes their set-up."""

import sys
from collections.abc import Collection

_PACKAGES = ("analytic", "meshes", "fem", "comparisons")


def forget_solutions(kept: Collection[str] = ()) -> None:
    """Empty the cache of every function in our solving packages, but for the `kept` modules."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in _PACKAGES:
            for value in vars(module).values():
                if callable(getattr(value, "cache_clear", None)) and value.__module__ not in kept:
                    value.cache_clear()
