"""The same body in other cells: a line widened to a strip, and boxes to simplices and back."""

import numpy as np
import skfem
from scipy import sparse
from skfem import refdom

from problems.arrays import Array


def strip(line: skfem.Mesh, width: float, across: int) -> skfem.Mesh:
    """Sweep a mesh along x over 0 ≤ y ≤ width, into `across` rows of quadrilaterals."""
    count, (left, right) = line.nvertices, line.t
    x, y = np.meshgrid(line.p[0], np.linspace(0, width, across + 1))
    first_row = np.array([left, right, right + count, left + count])
    cells = np.hstack([first_row + row * count for row in range(across)])
    mesh = skfem.MeshQuad1(np.array([x.ravel(), y.ravel()]), cells)
    return _with_names_of(line, mesh)


def in_simplices(mesh: skfem.Mesh) -> skfem.Mesh:
    """Cut the straight quadrilaterals or hexahedra of a grid into triangles or tetrahedra."""
    if mesh.refdom is refdom.RefQuad:
        return _with_names_of(mesh, skfem.MeshQuad1(mesh.p, mesh.t).to_meshtri())
    if mesh.refdom is refdom.RefHex:
        return _with_names_of(mesh, skfem.MeshHex1(mesh.p, mesh.t).to_meshtet())
    return mesh


def in_quadrilaterals(mesh: skfem.Mesh) -> skfem.Mesh:
    """Join the triangles that a grid was cut into, straight or curved. Leave any other mesh."""
    if mesh.refdom is not refdom.RefTri or mesh.nelements % 2:
        return mesh
    first, second = np.split(mesh.t, 2, axis=1)
    is_same = first[:, None] == second
    if (is_same.sum(axis=(0, 1)) != 2).any():
        return mesh
    diagonals = first.T[is_same.any(axis=1).T].reshape(-1, 2).T
    near, far = (half.sum(axis=0) - diagonals.sum(axis=0) for half in (first, second))
    is_curved = mesh.doflocs.shape[1] > mesh.nvertices
    kind = skfem.MeshQuad2 if is_curved else skfem.MeshQuad1
    corners = np.array([diagonals[0], near, diagonals[1], far])
    joined = _with_names_of(mesh, kind(mesh.p[:, : mesh.nvertices].copy(), corners))
    if is_curved:
        middles = mesh.nvertices + facet_numbers(mesh, np.hstack([joined.facets, diagonals]))
        joined.doflocs = mesh.doflocs[:, np.append(np.arange(mesh.nvertices), middles)]
    return joined


def facet_numbers(mesh: skfem.Mesh, corners: Array) -> Array:
    """Return the numbers of the facets that have these corners, of shape (corner, facet)."""
    rows = np.sort(np.hstack([mesh.facets, corners]), axis=0).T
    _, first, inverse = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return np.asarray(first[inverse.ravel()[mesh.nfacets :]])


def _with_names_of(old: skfem.Mesh, new: skfem.Mesh) -> skfem.Mesh:
    """Pass the names on. The new vertices and cells run through the old ones again and again."""
    outside = new.boundary_facets()
    origins = _incidence(new.facets[:, outside] % old.nvertices, old.nvertices)
    boundaries = {}
    for name, facets in (old.boundaries or {}).items():
        shared = origins @ _incidence(old.facets[:, facets], old.nvertices).T
        boundaries[name] = outside[shared.max(axis=1).toarray().ravel() == len(new.facets)]
    parents = np.arange(new.nelements) % old.nelements
    subdomains = {
        name: np.flatnonzero(np.isin(parents, cells))
        for name, cells in (old.subdomains or {}).items()
    }
    return new.with_boundaries(boundaries).with_subdomains(subdomains)


def _incidence(facets: Array, vertices: int) -> sparse.csr_array:
    """Count how often each facet, a column of `facets`, has each vertex."""
    rows = np.tile(np.arange(facets.shape[1]), len(facets))
    shape = (facets.shape[1], vertices)
    return sparse.csr_array((np.ones(facets.size), (rows, facets.ravel())), shape)
