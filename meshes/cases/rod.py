"""The rod's half section in r and z, graded towards the rims of its ends."""

import skfem

from meshes.spacing import graded, graded_to_both_ends
from meshes.structured import rectangle
from problems.cases.rod import Rod
from problems.surfaces import Film

_GROWTH = 0.5


def half_section(rod: Rod, level: int) -> skfem.Mesh:
    # Within λ/α of a rim, a strong film bends the field sharply.
    films = [surface.film for surface in rod.surfaces.values() if isinstance(surface, Film)]
    sharpness = max(films, default=0.0) * rod.size / rod.conductivity
    first = rod.size / min(4 + 2 * sharpness, 1e4)
    r = graded(rod.radius, 0.0, first, _GROWTH, level)
    z = graded_to_both_ends(-rod.half_length, rod.half_length, first, _GROWTH, level)
    return rectangle(r, z, ("axis", "side", "bottom", "top"), "quadrilateral")
