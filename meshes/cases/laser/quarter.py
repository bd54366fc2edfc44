"""The quarter y ≥ 0, z ≥ 0 of the cylinder. The beam meets it at x = b.

The mesh is made on half of an octagonal prism, and bent into shape. The levels cut the same blocks
ever finer, so their errors fall smoothly although they do not halve the cells.
"""

from functools import lru_cache, partial

import numpy as np
import skfem

from meshes.cases.laser.tetrahedra import bisected, subdivided
from meshes.structured import mapped
from problems.arrays import Array
from problems.cases.laser import Laser

_SECTOR = np.pi / 4
# How much thinner the cells are at the surface than they are wide.
_SQUEEZE = 0.35
# The prism's z is asinh(z/b), in storeys of this height.
_STOREY = 0.8
# An edge of a block may be as long as the heat is deep, plus this times its distance from the spot.
_GROWTH = 1.5


def divisions(level: int) -> int:
    """Return the parts into which a level cuts the edge of a block: 2, 3, 4, 6, 8, 12 and so on."""
    return (2 + level % 2) * 2 ** (level // 2)


def length(laser: Laser) -> float:
    """Return the z (m) at which the mesh ends. Almost no heat gets there by the end time."""
    return max(float(laser.reach(laser.end_time)), laser.radius)


def heated_depth(laser: Laser) -> float:
    """Return the thinnest layer (m) that the mesh resolves: about √(at) at the first switch."""
    depth = np.sqrt(laser.diffusivity * laser.end_time)
    if laser.thresholds:
        # This is when an evenly lit half-space would reach the first threshold.
        absorbed = laser.flux * laser.absorptivity[0]
        depth = min(depth, np.sqrt(np.pi) / 2 * laser.kirchhoff.knots[1] / absorbed)
    return float(np.clip(depth, laser.size / 200, laser.size / 5))


def quarter(laser: Laser, level: int, degree: int) -> skfem.Mesh:
    """Return the mesh, with the boundaries `lit`, `dark`, `symmetry` (y or z is 0) and `end`."""
    points, cells = subdivided(*_blocks(laser), divisions(level))
    prism = skfem.MeshTet1(np.ascontiguousarray(points.T), np.ascontiguousarray(cells.T))
    return mapped(prism, partial(_bend, laser), curved=degree > 1, sides=_sides)


def _sides(corners: Array) -> dict[str, Array]:
    x, y, z = corners
    symmetry = (y < 1e-14).all(axis=0) | (z == 0).all(axis=0)
    end = np.isclose(z, z.max(), rtol=1e-12).all(axis=0)
    round_side, facing = ~(symmetry | end), x.mean(axis=0) > 0
    lit, dark = round_side & facing, round_side & ~facing
    return {"lit": lit, "dark": dark, "symmetry": symmetry, "end": end}


@lru_cache(maxsize=8)
def _blocks(laser: Laser) -> tuple[Array, Array]:
    """Return the points and cells of the coarse tetrahedra that every level subdivides."""
    height = np.arcsinh(length(laser) / laser.radius)
    floors = np.linspace(0, height, int(np.ceil(height / _STOREY)) + 1)
    angles = _SECTOR * np.arange(5)
    section = [(0.0, 0.0), *zip(np.cos(angles), np.sin(angles).round(15), strict=True)]
    points = np.array([(x, y, z) for z in floors for x, y in section])

    # With a prism's six corners in a row, each four in succession are one of its tetrahedra.
    prisms = [
        6 * storey + np.array([side, side + 1, 0, side + 6, side + 7, 6])
        for storey in range(len(floors) - 1)
        for side in range(1, 5)
    ]
    cells = np.array([prism[first : first + 4] for prism in prisms for first in range(3)])
    finest = heated_depth(laser) / laser.radius
    return bisected(
        points, cells, lambda x: finest + _GROWTH * float(np.linalg.norm(x - np.array([1, 0, 0])))
    )


def _bend(laser: Laser, prism: Array) -> Array:
    """Map points of the prism to the cylinder."""
    x, y, z = prism
    angle = np.arctan2(y, x)
    from_the_middle_of_a_side = angle % _SECTOR - _SECTOR / 2
    depth = 1 - np.hypot(x, y) * np.cos(from_the_middle_of_a_side) / np.cos(_SECTOR / 2)
    r = 1 - depth * (_SQUEEZE + (1 - _SQUEEZE) * depth)
    return laser.radius * np.array([r * np.cos(angle), r * np.sin(angle), np.sinh(z)])
