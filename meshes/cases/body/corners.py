"""Grading the cells of a mesh file towards the corners and edges, where T may be singular."""

from dataclasses import replace

import numpy as np
import skfem

from meshes.results.cells import CellType
from problems.arrays import Array

# A polygon that stands for a smooth curve bends by less than this at each vertex.
_SMALLEST_BEND = np.radians(16)


def find_corners(mesh: skfem.Mesh) -> Array:
    """Return the vertices (dimension, n) at which a surface or an interface ends or bends."""
    materials = np.zeros(mesh.nelements, dtype=int)
    for number, cells in enumerate(mesh.subdomains.values()):
        materials[cells] = number
    near, far = np.sort(materials[mesh.f2t], axis=0)
    is_outer = mesh.f2t[1] < 0
    labels = np.where(is_outer, 0, -1 - near - far * len(mesh.subdomains))
    for number, facets in enumerate(mesh.boundaries.values(), start=1):
        labels[facets] = number
    facets = np.flatnonzero(is_outer | (near != far))
    vertices = mesh.facets[:, facets]

    some_label = np.zeros(mesh.nvertices, dtype=int)
    some_label[vertices] = labels[facets]
    ends = vertices[some_label[vertices] != labels[facets]]

    x = mesh.p[:, vertices].T
    normals = np.linalg.svd(x - x.mean(axis=1, keepdims=True))[2][:, -1]
    moments = np.zeros((mesh.nvertices, mesh.dim(), mesh.dim()))
    np.add.at(moments, vertices, normals[:, :, None] * normals[:, None])
    *_, second, first = np.linalg.eigvalsh(moments).T
    bends = np.flatnonzero(second > np.tan(_SMALLEST_BEND / 2) ** 2 * first)
    return np.asarray(mesh.p[:, np.union1d(ends, bends)])


def drawn_towards(
    pattern: skfem.Mesh, kind: CellType, is_corner: Array, power: float
) -> skfem.Mesh:
    """Return a subdivision of the reference cell, graded towards some of that cell's corners.

    A vertex moves by its weights on the corners alone, so the cells on both sides of a face agree.
    """
    if is_corner.all() or not is_corner.any():
        return pattern
    weights = kind.linear.values(pattern.p.T)
    distance = weights[:, ~is_corner].sum(axis=1, keepdims=True).clip(0, 1 - 1e-12)
    factors = np.where(is_corner, (1 - distance**power) / (1 - distance), distance ** (power - 1))
    return replace(pattern, doflocs=((weights * factors) @ kind.linear.nodes).T)
