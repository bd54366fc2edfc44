"""Emptying the methods' caches, so that a timing includes their set-up."""

import sys

_PACKAGES = ("analytic", "meshes", "fem", "comparisons")


def forget_solutions() -> None:
    """Empty the cache of every function in our solving packages."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in _PACKAGES:
            for value in vars(module).values():
                if callable(getattr(value, "cache_clear", None)):
                    value.cache_clear()
