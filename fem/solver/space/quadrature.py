"""The quick way to integrate a form: by matrix products, and not one pair of functions at a time.

A form is linear in each shape function, and uses either its value or its gradient. So one call
with a `_Probe` in that function's place gives the factor that goes with it at every point.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from skfem.quadrature import get_quadrature

from fem.model.data import place_variables
from fem.solver.space.elements import shape_functions
from problems.arrays import Array
from problems.geometry import Geometry, volume_weight


class _Probe(float):
    """Stands for a shape function: 1 as its value, and given vectors as its gradient."""

    gradients: Array
    is_differentiated = False

    @property
    def grad(self) -> Array:
        self.is_differentiated = True
        return self.gradients


class CellQuadrature:
    """A rule of some order on the cells of a `nodal_basis`: all of them, or those in `cells`.

    The cells share their shape functions, so the matrices of all cells are one matrix product: of
    factors that hold each cell's geometry, and a table of the reference cell.
    """

    def __init__(
        self, basis: skfem.CellBasis, geometry: Geometry, order: int, cells: Array | None = None
    ) -> None:
        local, weights = get_quadrature(basis.mesh.refdom, order)
        x = basis.mapping.F(local, cells)
        self._inverse, determinant = basis.mapping.inverse_and_determinant(local, cells)
        self._weights = np.abs(determinant) * weights * volume_weight(geometry, x)  # (cell, point)
        self._shapes, self._slopes = shape_functions(basis.elem, local)

        nodes = basis.element_dofs.T
        self.nodes = np.ascontiguousarray(nodes if cells is None else nodes[cells])  # of each cell
        self.points = x.reshape(len(x), -1)
        self.weights = self._weights.ravel()
        self.places = place_variables(self.points)
        self._size = basis.N

    def interpolate(self, u: Array) -> Array:
        """Return the values at the points, from the values at the nodes."""
        return (u[self.nodes] @ self._shapes).ravel()

    def gradient(self, u: Array) -> Array:
        """Return the gradient at the points, of shape (axis, point)."""
        local = u[self.nodes] @ self._slopes_by_direction
        return np.einsum("kdcq,kcq->dcq", self._inverse, local).reshape(self.points.shape)

    def vector(self, integrand: Callable[[Any], Array]) -> Array:
        """Return ∫ integrand(v) for every test function v."""
        v = self._probe()
        factors = (integrand(v) * self.weights).reshape(-1, *self._weights.shape)
        local = factors @ self._table(v).swapaxes(1, 2)
        return self._at_nodes(local.sum(axis=0) if len(local) > 1 else local)

    def matrix(self, integrand: Callable[[Any, Any], Array]) -> sparse.csr_array:
        """Return ∫ integrand(u, v) for every trial function u and test function v."""
        u, v = self._probe(), self._probe()
        v.gradients = v.gradients[:, :, None]
        factors = (integrand(u, v) * self.weights).reshape(-1, *self._weights.shape)
        table = np.einsum("aiq,bjq->abqij", self._table(v), self._table(u))
        local = np.hstack(tuple(factors)) @ table.reshape(-1, self.nodes.shape[1] ** 2)
        # Adding the rows by a sparse product is quicker than sorting all their entries.
        matrix = self._adding_rows @ rows_on_nodes(local, self.nodes, self._size)
        matrix.sort_indices()
        return matrix

    def lumped_mass(self) -> Array:
        """Share each cell's volume by the diagonal of its mass matrix. Row sums can be negative."""
        diagonal = self._weights @ self._shapes.T**2
        scale = self._weights.sum(axis=1) / diagonal.sum(axis=1)
        return self._at_nodes(diagonal * scale[:, None])

    def _probe(self) -> _Probe:
        """Return a probe whose gradients are those of the reference cell's coordinates."""
        probe = _Probe(1.0)
        probe.gradients = self._inverse.reshape(len(self.points), *self.points.shape).swapaxes(0, 1)
        return probe

    def _table(self, probe: _Probe) -> Array:
        """Return what the probe stood for, of shape (direction or 1, shape function, point)."""
        return self._slopes_by_direction if probe.is_differentiated else self._shapes[None]

    def _at_nodes(self, local: Array) -> Array:
        return np.bincount(self.nodes.ravel(), local.ravel(), self._size)

    @cached_property
    def _adding_rows(self) -> sparse.csr_array:
        each_row = self.nodes.reshape(-1, 1)
        return rows_on_nodes(np.ones(len(each_row)), each_row, self._size).T.tocsr()

    @cached_property
    def _slopes_by_direction(self) -> Array:
        return np.ascontiguousarray(self._slopes.swapaxes(0, 1))


class SurfaceQuadrature:
    """A rule of some order on boundary facets, through the maps of the cells that they belong to.

    A form on facets uses the values of its shape functions, and not their gradients.
    """

    def __init__(
        self, basis: skfem.CellBasis, geometry: Geometry, order: int, facets: Array
    ) -> None:
        mesh, self._basis = basis.mesh, basis
        cells = mesh.f2t[0, facets]
        self._sides = []  # the reference points on a side, and the cells that have a facet there
        points, normals, weights, values, sorted_facets = [], [], [], [], []
        for side in range(len(mesh.t2f)):
            owners = cells[mesh.t2f[side, cells] == facets]
            if len(owners) == 0:
                continue
            local, local_weights, tangents = _reference_side(mesh, side, order)
            self._sides.append((local, owners))
            sorted_facets.append(mesh.t2f[side, owners])
            x = basis.mapping.F(local, owners)
            edges = np.einsum("ijcq,jk->cqik", basis.mapping.DF(local, owners), tangents)
            area = np.sqrt(np.linalg.det(edges.swapaxes(-1, -2) @ edges))
            normal = np.tensordot(mesh.refdom.normals[side], basis.mapping.invDF(local, owners), 1)
            points.append(x.reshape(len(x), -1))
            normals.append((normal / np.linalg.norm(normal, axis=0)).reshape(len(x), -1))
            weights.append((area * local_weights * volume_weight(geometry, x)).ravel())
            shapes = np.tile(shape_functions(basis.elem, local)[0].T, (len(owners), 1))
            values.append(rows_on_nodes(shapes, basis.element_dofs[:, owners].T, basis.N))
        self.points, self.normals = np.hstack(points), np.hstack(normals)
        self.weights = np.concatenate(weights)
        self.facets = np.concatenate(sorted_facets)  # in the order of their points
        self.places = place_variables(self.points, self.normals)
        self.values = sparse.vstack(values, format="csr")  # maps nodal values to the points
        self._tests = self.values.T

    def interpolate(self, u: Array) -> Array:
        """Return the values at the points, from the values at the nodes."""
        return self.values @ u

    def gradient(self, u: Array) -> Array:
        """Return the gradient at the points, of shape (axis, point)."""
        basis, parts = self._basis, []
        for local, owners in self._sides:
            slopes = shape_functions(basis.elem, local)[1]
            in_reference = np.einsum("nc,nkq->kcq", u[basis.element_dofs[:, owners]], slopes)
            gradient = np.einsum("kdcq,kcq->dcq", basis.mapping.invDF(local, owners), in_reference)
            parts.append(gradient.reshape(len(gradient), -1))
        return np.hstack(parts)

    def vector(self, integrand: Callable[[Any], Array]) -> Array:
        """Return ∫ integrand(v) for every test function v."""
        return self._tests @ (self.weights * integrand(1.0))

    def matrix(self, integrand: Callable[[Any, Any], Array]) -> sparse.csr_array:
        """Return ∫ integrand(u, v) for every trial function u and test function v."""
        values = self.values
        factors = np.repeat(self.weights * integrand(1.0, 1.0), np.diff(values.indptr))
        weighted = sparse.csr_array(
            (values.data * factors, values.indices, values.indptr), values.shape
        )
        return (self._tests @ weighted).tocsr()


def rows_on_nodes(entries: Array, nodes: Array, size: int) -> sparse.csr_array:
    """Return the sparse matrix that has a few rows for each cell, with entries at the cell's nodes.

    `entries` has the shape (cell, row, node), and `nodes` the shape (cell, node).
    """
    columns = np.repeat(nodes, entries.size // nodes.size, axis=0)
    starts = np.arange(0, entries.size + 1, nodes.shape[1], dtype=columns.dtype)
    return sparse.csr_array((entries.ravel(), columns.ravel(), starts), (len(columns), size))


def _reference_side(mesh: skfem.Mesh, side: int, order: int) -> tuple[Array, Array, Array]:
    """Return the quadrature points, weights and edge vectors of a side of the reference cell."""
    corners = mesh.refdom.p[:, mesh.refdom.facets[side]]
    if mesh.dim() == 1:
        return corners, np.ones(1), np.zeros((1, 0))
    points, weights = get_quadrature(mesh.brefdom, order)
    tangents = corners[:, [1, -1][: mesh.dim() - 1]] - corners[:, :1]
    return corners[:, :1] + tangents @ points, weights, tangents
