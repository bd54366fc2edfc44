"""How a mesh stands for a body: as it is, turned about an axis, or turned about a point."""

from typing import Literal

import numpy as np

from problems.arrays import Array

# A plane mesh has Cartesian coordinates, in any dimension. In the others x is the radius.
Geometry = Literal["plane", "axisymmetric", "spherical"]
# In this order, the area through which heat flows grows as the radius to the power 0, 1 and 2.
GEOMETRIES: tuple[Geometry, ...] = ("plane", "axisymmetric", "spherical")


def volume_weight(geometry: Geometry, x: Array) -> Array:
    """Return the body's volume per unit of mesh volume, at the positions x."""
    if geometry == "axisymmetric":
        return 2 * np.pi * x[0]
    if geometry == "spherical":
        return 4 * np.pi * x[0] ** 2
    return np.ones_like(x[0])
