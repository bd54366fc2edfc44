"""For each case, a module with its `MISTAKES`, its `draw` of random data and its `DRAWS`."""

import pkgutil
from importlib import import_module
from types import ModuleType

NAMES = tuple(module.name for module in pkgutil.iter_modules(__path__))


def page_of(case: str) -> ModuleType:
    """Return the module of one case."""
    return import_module(f"{__name__}.{case}")
