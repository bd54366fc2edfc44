"""The quadrilateral in x and y, as the image of a grid in its fractions u and v."""

import numpy as np
import skfem

from meshes.spacing import uniform
from meshes.structured import box_sides, mapped
from problems.arrays import Array
from problems.cases.spiral import Spiral
from problems.errors import UnsolvedError

# The power of the grading is this over the corner exponent μ. Anything above 2 gives quadratic
# elements their full order; much more leaves too few cells in the middle of the body.
_GRADING = 2.5
# Along a slender body each cell may be longer than the one before by this share of it.
_GROWTH = 0.25
_MOST_TRIANGLES = 4_000_000


def quadrilateral(spiral: Spiral, level: int, degree: int, *, graded: bool = False) -> skfem.Mesh:
    """Return triangles, curved for degree 2. With `graded` they crowd towards the sides."""
    if (count := triangles(spiral, level)) > _MOST_TRIANGLES:
        raise UnsolvedError(
            f"mesh level {level} of this body would have {count:,} triangles, and the most is "
            f"{_MOST_TRIANGLES:,}. Use a lower level, or a shorter or wider body"
        )
    power = _GRADING / spiral.corner_exponent if graded else 1
    u, v = (_fractions(_half_side(spiral, abs(edge)), level, power) for edge in spiral.edges)
    # The grid's diagonals have to cut the obtuse corners in two, and mirroring v turns them.
    mirrored = spiral.corner_angle < np.pi / 2
    ends = ("end", "start") if mirrored else ("start", "end")

    def to_cartesian(fractions: Array) -> Array:
        point = spiral.place(fractions[0], 1 - fractions[1] if mirrored else fractions[1])
        return point["r"] * np.array([np.cos(point["phi"]), np.sin(point["phi"])])

    grid = skfem.MeshTri1.init_tensor(u, v)
    return mapped(grid, to_cartesian, curved=degree > 1, sides=box_sides("inner", "outer", *ends))


def triangles(spiral: Spiral, level: int) -> int:
    """Count the triangles in the mesh of a level."""
    across, along = (2 * (len(_half_side(spiral, abs(edge))) - 1) for edge in spiral.edges)
    return 2 * across * along * 4**level


def _half_side(spiral: Spiral, length: float) -> list[float]:
    """Return the nodes of level 0 from a corner to the middle of a side of this length in w."""
    # A chord of the longest cell strays from the side by half the width of the body at most.
    longest = min(0.4, 2 * np.sqrt(spiral.width))
    first = min(min(map(abs, spiral.edges)) / 3.99, longest)
    nodes = [0.0]
    while nodes[-1] + first / 10 < length / 2 and len(nodes) < _MOST_TRIANGLES:
        # Cells are equally long as far as the disturbance from each end reaches.
        nodes.append(nodes[-1] + min(max(first, _GROWTH * nodes[-1]), longest))
    return nodes


def _fractions(half_side: list[float], level: int, power: float) -> Array:
    """Return the nodes of a whole side, from 0 to 1 and symmetric about its middle."""
    steps = uniform(0, 1, len(half_side) - 1, level) ** power
    half = np.interp(steps, np.linspace(0, 1, len(half_side)), half_side) / (2 * half_side[-1])
    return np.concatenate([half, 1 - half[-2::-1]])
