"""Reference solutions for heat conduction, cross-validated by finite elements.

The names in `__all__` are the public interface. Each is loaded when it is first used, so that the
command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_HOMES = {
    # A function for each command.
    "comparisons.describing": ("Description", "describe", "list_cases"),
    "comparisons.running": ("RunResult", "run"),
    "comparisons.evaluating": ("evaluate",),
    "comparisons.checking": ("CheckResult", "check"),
    "comparisons.exporting": ("write_mesh",),
    "comparisons.manufacturing": ("Manufactured", "manufacture"),
    "comparisons.auditing": ("audit",),
    "comparisons.bench": ("BenchResult", "bench"),
    "comparisons.sweeps": ("sweep",),
    # Tools of single cases.
    "comparisons.cases.pin.edge": ("EdgeCondition", "pin_edge_condition", "pin_heat_flows"),
    "problems.banding": ("fit_bands",),
    # What a case of one's own is made of.
    "problems.problem": ("Problem",),
    "problems.parameters": ("parameter",),
    "analytic.values": ("Values",),
    "comparisons.case": ("Case", "Method", "Study"),
    "comparisons.outcome": ("Outcome",),
    "problems.errors": (
        "HeatproofError",
        "HeatproofWarning",
        "InputError",
        "NotApplicableError",
        "UnsolvedError",
    ),
}

if TYPE_CHECKING:
    from analytic.values import Values as Values
    from comparisons.auditing import audit as audit
    from comparisons.bench import BenchResult as BenchResult
    from comparisons.bench import bench as bench
    from comparisons.case import Case as Case
    from comparisons.case import Method as Method
    from comparisons.case import Study as Study
    from comparisons.cases.pin.edge import EdgeCondition as EdgeCondition
    from comparisons.cases.pin.edge import pin_edge_condition as pin_edge_condition
    from comparisons.cases.pin.edge import pin_heat_flows as pin_heat_flows
    from comparisons.checking import CheckResult as CheckResult
    from comparisons.checking import check as check
    from comparisons.describing import Description as Description
    from comparisons.describing import describe as describe
    from comparisons.describing import list_cases as list_cases
    from comparisons.evaluating import evaluate as evaluate
    from comparisons.exporting import write_mesh as write_mesh
    from comparisons.manufacturing import Manufactured as Manufactured
    from comparisons.manufacturing import manufacture as manufacture
    from comparisons.outcome import Outcome as Outcome
    from comparisons.running import RunResult as RunResult
    from comparisons.running import run as run
    from comparisons.sweeps import sweep as sweep
    from problems.banding import fit_bands as fit_bands
    from problems.errors import HeatproofError as HeatproofError
    from problems.errors import HeatproofWarning as HeatproofWarning
    from problems.errors import InputError as InputError
    from problems.errors import NotApplicableError as NotApplicableError
    from problems.errors import UnsolvedError as UnsolvedError
    from problems.parameters import parameter as parameter
    from problems.problem import Problem as Problem
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'heatproof' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return list(__all__)
