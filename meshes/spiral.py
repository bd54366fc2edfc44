"""The quadrilateral in x and y, as the image of a grid in its fractions u and v."""

import numpy as np
import skfem

from meshes.spacing import uniform
from meshes.structured import mapped, rectangle
from problems.arrays import Array
from problems.spiral import Spiral

# Any power above 2/μ gives quadratic elements their full order, and μ is above 1.
_GRADING = 2.5
# Along a slender body each cell may be longer than the one before by this share of it.
_GROWTH = 0.25


def quadrilateral(spiral: Spiral, level: int, degree: int, *, graded: bool = False) -> skfem.Mesh:
    """Triangles, curved for degree 2. With `graded` they crowd towards the sides."""
    u, v = (_fractions(spiral, abs(edge), level, graded) for edge in spiral.edges)
    # The grid's diagonals have to cut the obtuse corners in two, and mirroring v turns them.
    mirrored = spiral.corner_angle < np.pi / 2
    ends = ("end", "start") if mirrored else ("start", "end")

    def to_cartesian(fractions: Array) -> Array:
        point = spiral.place(fractions[0], 1 - fractions[1] if mirrored else fractions[1])
        return point["r"] * np.array([np.cos(point["phi"]), np.sin(point["phi"])])

    return mapped(rectangle(u, v, ("inner", "outer", *ends)), to_cartesian, curved=degree > 1)


def _fractions(spiral: Spiral, length: float, level: int, graded: bool) -> Array:
    """The nodes along a side of this length in ln r and φ, symmetric about its middle."""
    # A chord of the longest cell strays from the side by half the width of the body at most.
    longest = min(0.4, 2 * np.sqrt(spiral.width))
    first = min(min(map(abs, spiral.edges)) / 3.99, longest)
    nodes = [0.0]
    while nodes[-1] + first / 10 < length / 2:
        # Cells are even for as far as the ends make themselves felt.
        nodes.append(nodes[-1] + min(max(first, _GROWTH * nodes[-1]), longest))

    steps = uniform(0, 1, len(nodes) - 1, level) ** (_GRADING if graded else 1)
    half = np.interp(steps, np.linspace(0, 1, len(nodes)), nodes) / (2 * nodes[-1])
    return np.concatenate([half, 1 - half[-2::-1]])
