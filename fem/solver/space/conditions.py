"""Surface conditions, whose data may vary over the surface and in time."""

from collections.abc import Mapping
from dataclasses import dataclass

from fem.solver.space.coefficients import Data


@dataclass(frozen=True)
class Held:
    value: Data


@dataclass(frozen=True)
class Inflow:
    flux: Data


@dataclass(frozen=True)
class Convection:
    coefficient: float
    ambient: Data
    flux: Data = 0.0  # that enters beside the film's


Condition = Held | Inflow | Convection

# By the name of the boundary. A boundary that is left out is insulated.
Conditions = Mapping[str, Condition]
