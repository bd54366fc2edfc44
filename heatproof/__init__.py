"""Reference solutions for heat conduction, cross-validated by finite elements.

The names in `__all__` are the public interface. Each is loaded when it is first used, so that the
command line starts at once.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "comparisons.describing": ("Description", "describe", "list_cases"),
    "comparisons.evaluating": ("evaluate",),
    "comparisons.running": ("RunResult", "run"),
    "comparisons.auditing": ("audit",),
    "comparisons.checking": ("CheckResult", "check"),
    "comparisons.exporting": ("write_mesh",),
    "comparisons.manufacturing": ("Manufactured", "manufacture"),
    "comparisons.cases.pin.edge": ("EdgeCondition", "pin_edge_condition", "pin_heat_flows"),
    "problems.banding": ("fit_bands",),
    "problems.errors": (
        "HeatproofError",
        "HeatproofWarning",
        "InputError",
        "NotApplicableError",
        "UnsolvedError",
    ),
}

__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'heatproof' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
