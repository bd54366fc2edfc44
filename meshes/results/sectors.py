"""Thin 3-D sectors that stand for axisymmetric models, as in OpenFOAM and CalculiX."""

from dataclasses import replace

import numpy as np

from meshes.results.result import Result

_WIDEST = np.radians(15)
# As a fraction of the sector's angle, how far rounding may move a point from its plane.
_OFF_PLANE = 0.02


def straightened(result: Result) -> Result | None:
    """Return a sector with its radius as x, its axis as y and its thickness as z.

    The sector is one cell thick, about x, y or z. Return None if the result is no such sector.
    """
    if not result.blocks or result.blocks[0].kind.dimension != 3:
        return None
    written = result.as_written[0].shape[1]
    for axis in (1, 0, 2):
        across, along = np.delete(result.x, axis, axis=0), result.x[axis]
        turned = across[0] + 1j * across[1]
        off_axis = np.flatnonzero(np.abs(turned[:written]) > 1e-6 * np.abs(turned).max())
        if len(off_axis) == 0:
            continue
        angles = np.angle(turned[off_axis] / turned[off_axis[0]])
        width, middle = np.ptp(angles), (angles.min() + angles.max()) / 2
        if not 0 < width <= _WIDEST:
            continue
        # Every point is on one of the two sides or, in a quadratic cell, halfway between.
        offsets = np.abs(angles - middle) / width
        halfway = (offsets < _OFF_PLANE) & (result.blocks[0].kind.degree > 1)
        if (halfway | (offsets > 0.5 - _OFF_PLANE)).all():
            turned = turned * np.exp(-1j * (middle + np.angle(turned[off_axis[0]])))
            # Nodes lie on circles. The centroid of a flat-sided cell lies in the middle plane.
            radius = turned.real if result.centred else np.abs(turned)
            return replace(result, x=np.array([radius, along, turned.imag]))
    return None
