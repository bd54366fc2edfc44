"""The rod's half section in r and z, graded towards the rims of its ends."""

import numpy as np
import skfem

from meshes.spacing import graded, graded_to_both_ends
from meshes.structured import rectangle
from problems.cases.rod import Rod
from problems.surfaces import Film

_GROWTH = 0.5
# The least cell, as a share of the body: for a strong film, and for an early time.
_LEAST_AT_A_FILM, _LEAST_AT_THE_START = 1e-4, 1e-6


def half_section(rod: Rod, level: int, earliest: float = np.inf) -> skfem.Mesh:
    """Return quadrilaterals that resolve the layer which has heated by the `earliest` time."""
    # Within λ/α of a rim, a strong film bends the field sharply.
    films = [surface.film for surface in rod.surfaces.values() if isinstance(surface, Film)]
    sharpness = max(films, default=0.0) * rod.size / rod.conductivity
    heated_depth = max(np.sqrt(rod.diffusivity * earliest), _LEAST_AT_THE_START * rod.size)
    first = min(rod.size / min(4 + 2 * sharpness, 1 / _LEAST_AT_A_FILM), heated_depth)
    r = graded(rod.radius, 0.0, first, _GROWTH, level)
    z = graded_to_both_ends(-rod.half_length, rod.half_length, first, _GROWTH, level)
    return rectangle(r, z, ("axis", "side", "bottom", "top"), "quadrilateral")
