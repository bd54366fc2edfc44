"""The edges of a block at which the conditions of two faces conflict."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from itertools import combinations

from problems.surfaces import INSULATED, Film, FixedTemperature, Flux, Surface


class Singularity(Enum):
    """What meets at an edge, from the strongest singularity to the weakest."""

    JUMP = "two different held temperatures meet"
    HELD_FILM = "a held face meets a film with another ambient"
    HELD_FLUX = "a held face meets a flux"
    FILM_FILM = "films with different ambients meet"
    FILM_FLUX = "a film meets a flux"
    HELD_SOURCE = "two held faces meet beside a source"


@dataclass(frozen=True)
class Edge:
    faces: tuple[str, str]
    singularity: Singularity

    def __str__(self) -> str:
        return (
            f"the edge of {' and '.join(self.faces)} is singular, which can lower the order of "
            f"convergence: {self.singularity.value}"
        )


def singular_edges(surfaces: Mapping[str, Surface], *, has_source: bool) -> list[Edge]:
    """Return the singular edges between faces that are named x_min, x_max and so on."""
    return [
        Edge((one, other), singularity)
        for one, other in combinations(surfaces, 2)
        if one[0] != other[0]
        and (singularity := _singularity(surfaces[one], surfaces[other], has_source))
    ]


def _singularity(one: Surface, other: Surface, has_source: bool) -> Singularity | None:
    if INSULATED in (one, other):
        return None
    held_first: list[type] = [FixedTemperature, Film, Flux]
    match sorted((one, other), key=lambda surface: held_first.index(type(surface))):
        case FixedTemperature(temperature=first), FixedTemperature(temperature=second):
            if first != second:
                return Singularity.JUMP
            return Singularity.HELD_SOURCE if has_source else None
        case FixedTemperature(temperature=held), Film(ambient=ambient) if held != ambient:
            return Singularity.HELD_FILM
        case FixedTemperature(), Flux():
            return Singularity.HELD_FLUX
        case Film(ambient=first), Film(ambient=second) if first != second:
            return Singularity.FILM_FILM
        case Film(), Flux():
            return Singularity.FILM_FLUX
    return None
