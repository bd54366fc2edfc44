"""The same body in other cells: a line widened to a strip, and boxes cut into simplices."""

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
