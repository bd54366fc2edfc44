"""NGSolve meshes from arrays."""

from dataclasses import dataclass

import ngsolve
import numpy as np
import skfem
from netgen import meshing

from problems.arrays import Array


@dataclass(frozen=True)
class MeshArrays:
    """A row for each node, each cell, and each facet of the one boundary, which is "surface"."""

    nodes: Array
    cells: Array
    facets: Array

    def build(self) -> ngsolve.Mesh:
        dimension = self.nodes.shape[1]
        mesh = meshing.Mesh(dim=dimension)
        mesh.AddPoints(np.pad(self.nodes, [(0, 0), (0, 3 - dimension)]))
        for name, dim, rows in (
            ("body", dimension, self.cells),
            ("surface", dimension - 1, self.facets),
        ):
            data = np.ascontiguousarray(rows, dtype=np.int32)
            mesh.AddElements(dim=dim, index=mesh.AddRegion(name, dim=dim), data=data, base=0)
        return ngsolve.Mesh(mesh)


def arrays_of(mesh: skfem.Mesh, facets: Array) -> MeshArrays:
    """One of our meshes of curved triangles or tetrahedra, with its nodes in Netgen's order."""
    dofs = mesh.dofs
    if mesh.dim() == 2:
        cells = dofs.element_dofs[[0, 1, 2, 4, 5, 3]]
        middles = dofs.facet_dofs[:, facets]
    else:
        cells = dofs.element_dofs[[0, 1, 2, 3, 4, 6, 7, 5, 8, 9]]
        middles = dofs.edge_dofs[0, mesh.f2e[[1, 2, 0]][:, facets]]
    boundary = np.vstack([mesh.facets[:, facets], middles])
    return MeshArrays(*(np.ascontiguousarray(rows.T) for rows in (mesh.doflocs, cells, boundary)))
