"""The melting body along x."""

import numpy as np
import skfem

from meshes.spacing import graded, joined, uniform

CELLS = 10  # that the front crosses at level 0


def line(length: float, depth: float, level: int) -> skfem.Mesh:
    """Return a mesh that is even down to `depth`, where the phase changes, and grows beyond."""
    if depth > 0.7 * length:
        nodes = uniform(0, length, CELLS, level)
    else:
        beyond = graded(depth, length, depth / CELLS, 0.25, level)
        nodes = joined(uniform(0, depth, CELLS, level), beyond)
    ends = {"surface": np.array([0]), "far_end": np.array([len(nodes) - 1])}
    return skfem.MeshLine(nodes).with_boundaries(ends)
