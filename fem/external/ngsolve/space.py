"""NGSolve's mesh and finite element space for one of our meshes."""

import re

import ngsolve
import numpy as np
from netgen import meshing

from meshes.results.cells import CellType
from meshes.writing import NamedMesh
from problems.arrays import Array


class NodalSpace:
    """An H1 space whose functions are set and read by their values at the nodes of our mesh.

    NGSolve's basis is hierarchical, so its coefficients are not those values.
    """

    def __init__(self, ours: NamedMesh, held: list[str]) -> None:
        kind = ours.cells.kind
        self.mesh = _straight_mesh(ours)
        self.h1 = ngsolve.H1(self.mesh, order=kind.degree, dirichlet=pattern(*held))
        self._nodes = ours.cells.nodes[np.concatenate(list(ours.materials.values()))]
        self._dofs = np.array([self.h1.GetDofNrs(cell) for cell in self.mesh.Elements()])
        # Up to degree 2, the shape functions do not depend on how the vertices are numbered.
        element = self.h1.GetFE(ngsolve.ElementId(0))
        self._shapes = np.array([element.CalcShape(*place) for place in _reference_nodes(kind)]).T
        self._inverse_shapes = np.linalg.inv(self._shapes)
        if kind.degree == 2 and self.mesh.dim > 1:
            self._bend(ours.x)

    def coefficients(self, nodal: Array) -> Array:
        coefficients = np.zeros(self.h1.ndof)
        coefficients[self._dofs] = nodal[self._nodes] @ self._inverse_shapes
        return coefficients

    def set(self, function: ngsolve.GridFunction, nodal: Array) -> None:
        function.vec.FV().NumPy()[:] = self.coefficients(nodal)

    def nodal(self, function: ngsolve.GridFunction) -> Array:
        nodal = np.zeros(self.h1.ndof)
        nodal[self._nodes] = function.vec.FV().NumPy()[self._dofs] @ self._shapes
        return nodal

    def _bend(self, x: Array) -> None:
        """Curve the cells, by moving their further nodes to ours."""
        shift = ngsolve.GridFunction(ngsolve.VectorH1(self.mesh, order=2))
        for component, coordinate in zip(shift.components, x, strict=True):
            self.set(component, coordinate)
            component.vec.FV().NumPy()[: self.mesh.nv] = 0
        self.mesh.SetDeformation(shift)


def pattern(*names: str) -> str:
    """Return what selects these regions. NGSolve reads a name as a regular expression."""
    return "|".join(re.sub(r"[][\\^$.|?*+(){}]", r"\\\g<0>", name) for name in names)


def _reference_nodes(kind: CellType) -> Array:
    """Return our nodes in NGSolve's reference cell. Its simplices have the origin last."""
    corners = kind.linear.nodes
    is_simplex = len(corners) == kind.dimension + 1
    return kind.linear.values(kind.nodes) @ (
        np.roll(corners, -1, axis=0) if is_simplex else corners
    )


def _straight_mesh(ours: NamedMesh) -> ngsolve.Mesh:
    """Return the mesh of the corners. They are the first of our nodes, and keep their numbers."""
    dimension = len(ours.x)
    corners = ours.cells.nodes[:, : ours.cells.kind.linear.size]
    mesh = meshing.Mesh(dim=dimension)
    mesh.AddPoints(np.pad(ours.x.T[: corners.max() + 1], [(0, 0), (0, 3 - dimension)]).copy())
    groups = [(name, dimension, corners[cells]) for name, cells in ours.materials.items()]
    for name, facets in ours.boundaries.items():
        groups.append((name, dimension - 1, facets[:, (facets <= corners.max()).all(axis=0)]))
    for name, dim, rows in groups:
        index = mesh.AddRegion(name, dim=dim)
        if dim == 0:
            mesh.Add(meshing.Element0D(meshing.PointId(int(rows[0, 0]) + 1), index=index))
        else:
            mesh.AddElements(dim, index, np.ascontiguousarray(rows, dtype=np.int32), base=0)
    return ngsolve.Mesh(mesh)
