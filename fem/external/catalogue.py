"""The solvers that heatproof can drive, by name."""

from fem.external.adapter import Adapter, ProgramAdapter
from fem.external.calculix import Calculix
from fem.external.command import Command
from fem.external.fipy import Fipy
from fem.external.function import ScikitFem
from fem.external.ngsolve import Ngsolve
from fem.external.openfoam import OpenFoam

SOLVERS: dict[str, Adapter] = {
    adapter.name: adapter for adapter in (ScikitFem(), Ngsolve(), Fipy(), Calculix(), OpenFoam())
}
# The kinds of input that `model` writes.
INPUTS: dict[str, ProgramAdapter] = {
    "calculix": Calculix(),
    "openfoam": OpenFoam(),
    "json": Command(),
}
