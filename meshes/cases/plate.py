"""The plate through its thickness."""

import numpy as np
import skfem

from meshes.spacing import graded_to_both_ends
from meshes.structured import line
from problems.cases.plate import Plate


def heated_depth(plate: Plate, time: float) -> float:
    """Return how far heat has spread by this time in the slowest band, up to the thickness."""
    diffusivity = np.divide(plate.conductivity, plate.heat_capacity).min()
    return float(min(np.sqrt(diffusivity * time), plate.thickness))


def resolved_depth(plate: Plate, earliest: float) -> float:
    """Return the thinnest layer that the mesh resolves, which has grown by the earliest time."""
    return min(heated_depth(plate, earliest), plate.thickness / 12)


def thickness(plate: Plate, level: int, earliest: float) -> skfem.Mesh:
    """Return a mesh through the thickness that is graded to both faces."""
    first = resolved_depth(plate, earliest) / 2
    return line(graded_to_both_ends(0, plate.thickness, first, 0.1, level), ("front", "back"))
