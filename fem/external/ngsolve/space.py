"""NGSolve's mesh and finite element space for one of our meshes of simplices."""

import ngsolve
import numpy as np
from netgen import meshing

from meshes.writing import NamedMesh
from problems.arrays import Array

# NGSolve's basis is hierarchical. An edge's function has this value in the middle of the edge.
_EDGE_FUNCTION = -1 / 8


class NodalSpace:
    """An H1 space whose functions are set and read by their values at the nodes of our mesh."""

    def __init__(self, ours: NamedMesh, held: list[str]) -> None:
        self.mesh = _straight_mesh(ours)
        self.h1 = ngsolve.H1(self.mesh, order=ours.cells.kind.degree, dirichlet="|".join(held))
        self._vertices = self.mesh.nv
        self._middles, self._ends = np.zeros(0, dtype=int), np.zeros((0, 2), dtype=int)
        if ours.cells.kind.degree == 2:
            self._number_the_edges(ours)
        if ours.cells.kind.degree == 2 and self.mesh.dim > 1:
            self._bend(ours.x)

    def set(self, function: ngsolve.GridFunction, nodal: Array) -> None:
        bulges = nodal[self._middles] - nodal[self._ends].mean(axis=1)
        function.vec.FV().NumPy()[:] = np.append(nodal[: self._vertices], bulges / _EDGE_FUNCTION)

    def nodal(self, function: ngsolve.GridFunction) -> Array:
        nodal = function.vec.FV().NumPy().copy()
        bulges = _EDGE_FUNCTION * nodal[self._vertices :]
        nodal[self._middles] = nodal[self._ends].mean(axis=1) + bulges
        return nodal

    def _number_the_edges(self, ours: NamedMesh) -> None:
        """Find, for each of NGSolve's edges, its two ends and our node in its middle."""
        kind, middle_of = ours.cells.kind, {}
        for index, ends in enumerate(kind.shape.edges):
            for *pair, middle in ours.cells.nodes[:, [*ends, kind.linear.size + index]].tolist():
                middle_of[frozenset(pair)] = middle
        edges = self.mesh.edges if self.mesh.dim > 1 else self.mesh.Elements(ngsolve.VOL)
        self._ends = np.array([[vertex.nr for vertex in edge.vertices] for edge in edges])
        self._middles = np.array([middle_of[frozenset(pair)] for pair in self._ends.tolist()])

    def _bend(self, x: Array) -> None:
        """Curve the cells, by moving the middle of each edge to our node."""
        shift = ngsolve.GridFunction(ngsolve.VectorH1(self.mesh, order=2))
        for component, coordinate in zip(shift.components, x, strict=True):
            self.set(component, coordinate)
            component.vec.FV().NumPy()[: self._vertices] = 0
        self.mesh.SetDeformation(shift)


def _straight_mesh(ours: NamedMesh) -> ngsolve.Mesh:
    """Return the mesh of the corners. They are the first of our nodes, and keep their numbers."""
    dimension = len(ours.x)
    corners = ours.cells.nodes[:, : dimension + 1]
    mesh = meshing.Mesh(dim=dimension)
    mesh.AddPoints(np.pad(ours.x.T[: corners.max() + 1], [(0, 0), (0, 3 - dimension)]).copy())
    groups = [(name, dimension, corners[cells]) for name, cells in ours.materials.items()]
    groups += [(name, dimension - 1, each[:, :dimension]) for name, each in ours.boundaries.items()]
    for name, dim, rows in groups:
        index = mesh.AddRegion(name, dim=dim)
        if dim == 0:
            mesh.Add(meshing.Element0D(meshing.PointId(int(rows[0, 0]) + 1), index=index))
        else:
            mesh.AddElements(dim, index, np.ascontiguousarray(rows, dtype=np.int32), base=0)
    return ngsolve.Mesh(mesh)
