"""The orders of convergence that the block's edges allow on uniform meshes."""

from collections.abc import Sequence

import numpy as np

from comparisons.accuracy.orders import Orders
from problems.arrays import Array, Points
from problems.cases.block import Block
from problems.cases.block.edges import Edge, Singularity
from problems.surfaces import INSULATED, Film

# A strong film acts as a held face until the cells are smaller than λ/film. So the lowest order of
# linear and of quadratic elements is given for Biot numbers up to 5, up to 20, and above.
_BIOT_NUMBERS = (5.0, 20.0)
_LOWEST_ORDERS = {
    Singularity.JUMP: ((1, 1, 1), (1, 1, 1)),
    Singularity.HELD_FILM: ((1.75, 1.5, 1), (2, 1.75, 1)),
    Singularity.HELD_FLUX: ((1.75, 1.75, 1.75), (2, 2, 2)),
    Singularity.FILM_FILM: ((2, 1.75, 1), (2.5, 2, 1)),
    Singularity.FILM_FLUX: ((2, 2, 1.75), (2.5, 2.25, 2)),
    Singularity.HELD_SOURCE: ((2, 2, 2), (2.75, 2.75, 2.75)),
}
_LOWEST_WITH_A_BEAM = 2.5
# Any two faces that pass heat may leave a weak singularity, which only cubic elements would see.
_LOWEST_AT_A_SMOOTH_EDGE = 3.0
# Distances from an edge, as fractions of the sides that meet there. The first is wide enough for
# coordinates that were saved in single precision.
_ON_THE_EDGE, _BESIDE_A_JUMP = 2e-7, 0.1


def expected_orders(block: Block, degree: int) -> Orders:
    """Return the range from the lowest order that any edge allows up to degree + 1."""
    limits = [_lowest_order(block, edge, degree) for edge in block.singular_edges]
    if block.beam:
        limits.append(_LOWEST_WITH_A_BEAM)
    if len({name[0] for name, surface in block.surfaces.items() if surface != INSULATED}) > 1:
        limits.append(_LOWEST_AT_A_SMOOTH_EDGE)
    return Orders.of_degree(degree, min(limits, default=np.inf), "jump" if _jumps(block) else None)


def off_the_jumps(block: Block, points: Points) -> Array:
    """Return which points count in a norm: where two held temperatures meet, there is no value."""
    return off_the_edges(block, _jumps(block), points)


def clear_of_jumps(block: Block, points: Points) -> Array:
    """Return which points are far enough from a jump for their largest error to converge."""
    return off_the_edges(block, _jumps(block), points, _BESIDE_A_JUMP)


def off_the_edges(
    block: Block, edges: Sequence[Edge], points: Points, margin: float = _ON_THE_EDGE
) -> Array:
    """Return which points lie beyond the margin of all the edges."""
    counts = np.full(len(points["x"]), True)
    for edge in edges:
        gaps = [points[block.axes[axis]] / block.size[axis] - end for axis, end in edge.sides]
        counts &= np.abs(gaps).max(axis=0) > margin
    return counts


def _jumps(block: Block) -> list[Edge]:
    return [edge for edge in block.singular_edges if edge.singularity is Singularity.JUMP]


def _lowest_order(block: Block, edge: Edge, degree: int) -> float:
    surfaces = [block.surfaces[name] for name in edge.faces]
    film = max((surface.film for surface in surfaces if isinstance(surface, Film)), default=0.0)
    biot = film * max(block.size) / block.conductivities.min()
    return _LOWEST_ORDERS[edge.singularity][degree > 1][np.searchsorted(_BIOT_NUMBERS, biot)]
