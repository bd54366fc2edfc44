"""Reference solutions for heat conduction, cross-validated by finite elements.

The names in `__all__` are the public interface. Each is loaded when it is first used, so that the
command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_HOMES = {
    # A function for each command.
    "comparisons.commands.list": ("list_cases",),
    "comparisons.commands.show": ("Description", "describe"),
    "comparisons.commands.run": ("RunResult", "run"),
    "comparisons.commands.eval": ("evaluate",),
    "comparisons.commands.check": ("CheckResult", "check"),
    "comparisons.commands.estimate": ("estimate",),
    "comparisons.commands.verify": ("VerifyResult", "list_tests", "verify"),
    "comparisons.commands.model": ("ModelFiles", "write_model"),
    "comparisons.commands.mesh": ("write_mesh",),
    "comparisons.commands.manufacture": ("Manufactured", "manufacture"),
    "comparisons.commands.audit": ("audit",),
    "comparisons.commands.bench": ("BenchResult", "bench"),
    "comparisons.commands.sweep": ("sweep",),
    # What `verify` gives to a solver that is a Python function.
    "fem.model": ("Model",),
    # Tools of single cases.
    "comparisons.cases.pin.edge": ("EdgeCondition", "pin_edge_condition", "pin_heat_flows"),
    "problems.band_fit": ("fit_bands",),
    # What a case of one's own is made of.
    "problems.problem": ("Problem",),
    "problems.parameters": ("parameter",),
    "analytic.values": ("Values",),
    "comparisons.studies.case": ("Case", "Method", "Study"),
    "comparisons.studies.outcome": ("Outcome",),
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
    from comparisons.cases.pin.edge import EdgeCondition as EdgeCondition
    from comparisons.cases.pin.edge import pin_edge_condition as pin_edge_condition
    from comparisons.cases.pin.edge import pin_heat_flows as pin_heat_flows
    from comparisons.commands.audit import audit as audit
    from comparisons.commands.bench import BenchResult as BenchResult
    from comparisons.commands.bench import bench as bench
    from comparisons.commands.check import CheckResult as CheckResult
    from comparisons.commands.check import check as check
    from comparisons.commands.estimate import estimate as estimate
    from comparisons.commands.eval import evaluate as evaluate
    from comparisons.commands.list import list_cases as list_cases
    from comparisons.commands.manufacture import Manufactured as Manufactured
    from comparisons.commands.manufacture import manufacture as manufacture
    from comparisons.commands.mesh import write_mesh as write_mesh
    from comparisons.commands.model import ModelFiles as ModelFiles
    from comparisons.commands.model import write_model as write_model
    from comparisons.commands.run import RunResult as RunResult
    from comparisons.commands.run import run as run
    from comparisons.commands.show import Description as Description
    from comparisons.commands.show import describe as describe
    from comparisons.commands.sweep import sweep as sweep
    from comparisons.commands.verify import VerifyResult as VerifyResult
    from comparisons.commands.verify import list_tests as list_tests
    from comparisons.commands.verify import verify as verify
    from comparisons.studies.case import Case as Case
    from comparisons.studies.case import Method as Method
    from comparisons.studies.case import Study as Study
    from comparisons.studies.outcome import Outcome as Outcome
    from fem.model import Model as Model
    from problems.band_fit import fit_bands as fit_bands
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
