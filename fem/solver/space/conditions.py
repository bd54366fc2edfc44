"""Surface conditions, whose data may vary over the surface and in time."""

from collections.abc import Mapping
from dataclasses import dataclass

from fem.solver.space.materials import Data
from problems.surfaces import FixedTemperature, Flux, Surface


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


Condition = Held | Inflow | Convection

# By the name of the boundary. A boundary that is left out is insulated.
Conditions = Mapping[str, Condition]


@dataclass(frozen=True)
class Contact:
    """Two boundaries of one mesh that touch: their facets coincide, but share no nodes."""

    sides: tuple[str, str]
    resistance: float  # m² K/W


def condition_of(surface: Surface) -> Condition:
    if isinstance(surface, FixedTemperature):
        return Held(surface.temperature)
    if isinstance(surface, Flux):
        return Inflow(surface.flux)
    return Convection(surface.film, surface.ambient)
