"""The edges of a block at which the conditions of two faces conflict."""

from collections.abc import Collection, Iterator, Mapping, Sequence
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

    @property
    def sides(self) -> list[tuple[int, int]]:
        """For each face, the number of its axis, and 0 or 1 for the low or the high end of that."""
        return [("xyz".index(face[0]), int(face.endswith("max"))) for face in self.faces]


def singular_edges(
    surfaces: Mapping[str, Surface], *, has_source: bool, near_the_beam: Collection[str]
) -> list[Edge]:
    """Return the singular edges between faces that are named x_min, x_max and so on.

    To the faces `near_the_beam`, z_max is a flux as well.
    """
    edges = []
    for one, other in combinations(surfaces, 2):
        singularity = _singularity(surfaces[one], surfaces[other], has_source)
        if singularity is None and other == "z_max" and one in near_the_beam:
            singularity = _singularity(surfaces[one], Flux(flux=1.0), has_source)
        if singularity is not None and one[0] != other[0]:
            edges.append(Edge((one, other), singularity))
    return edges


def describe_edges(edges: Sequence[Edge]) -> Iterator[str]:
    """Yield a line for each kind of singularity among the edges."""
    for kind in Singularity:
        if places := [" and ".join(edge.faces) for edge in edges if edge.singularity is kind]:
            yield (
                f"the solution is singular where {kind.value} ({'; '.join(places)}), so a lower "
                "order of convergence is accepted"
            )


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
