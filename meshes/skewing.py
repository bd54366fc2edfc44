"""A grid made awkward: skewed cells, numbered and turned at random."""

from itertools import permutations, product

import numpy as np
import skfem
from scipy.spatial.distance import cdist

from meshes.widening import facet_numbers
from problems.arrays import Array

_SHIFT = 0.25  # of a node, as a fraction of a cell


def skewed(grid: skfem.Mesh) -> skfem.Mesh:
    """Move every other line of a grid in a zigzag, along each axis but the last, and shuffle it.

    The cells are then the same trapezoids on every level. Faces and interfaces stay in place if
    there is an even number of cells between them.
    """
    rounded = np.round((grid.p.T - grid.p.min(axis=1)) / np.ptp(grid.p, axis=1), 9).T
    found = [np.unique(x, return_index=True, return_inverse=True)[1:] for x in rounded]
    indices, moved = np.array([inverse for _, inverse in found]), grid.p.copy()
    for axis, (first, index) in enumerate(found[:-1]):
        widths = np.gradient(grid.p[axis, first])[index]
        moved[axis] += _SHIFT * widths * (index % 2) * (-1) ** indices[axis + 1 :].sum(axis=0)
    return _shuffled(grid, moved)


def _shuffled(mesh: skfem.Mesh, x: Array) -> skfem.Mesh:
    """Return the mesh with its vertices at x, and its vertices, cells and corners in any order."""
    random = np.random.default_rng(0)
    vertices, cells = random.permutation(mesh.nvertices), random.permutation(mesh.nelements)
    turns = random.choice(_rotations(mesh.refdom.p.T), mesh.nelements).T
    corners = vertices[np.take_along_axis(mesh.t[:, cells], turns, axis=0)]
    new = type(mesh)(
        np.ascontiguousarray(x[:, np.argsort(vertices)]), np.ascontiguousarray(corners)
    )
    boundaries = {
        name: np.sort(facet_numbers(new, vertices[mesh.facets[:, facets]]))
        for name, facets in mesh.boundaries.items()
    }
    subdomains = {
        name: np.flatnonzero(np.isin(cells, own)) for name, own in mesh.subdomains.items()
    }
    return new.with_boundaries(boundaries).with_subdomains(subdomains)


def _rotations(corners: Array) -> list[Array]:
    """Return each order of a reference cell's corners that gives the same cell, turned."""
    count, dimension = corners.shape
    if count == dimension + 1:
        orders = map(list, permutations(range(count)))
        return [np.array(order) for order in orders if np.linalg.det(np.eye(count)[order]) > 0]
    matrices = (
        np.array(axes) * signs
        for axes in permutations(np.eye(dimension))
        for signs in product((1, -1), repeat=dimension)
    )
    centred = corners - 0.5
    return [cdist(centred @ m, centred).argmin(axis=1) for m in matrices if np.linalg.det(m) > 0]
