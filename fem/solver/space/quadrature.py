"""Integrals over cells and surfaces: loads, and the matrices of the weak forms.

A density is a number, or an array with a value for each quadrature point. Below, u is the trial
function and v the test function.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import skfem
from scipy import sparse
from skfem.quadrature import get_quadrature

from fem.solver.space.assembly import Assembler, rows_on_nodes
from fem.solver.space.elements import shape_functions
from problems.arrays import Array
from problems.geometry import Geometry, volume_weight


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
        self._assembler = Assembler(self.nodes, basis.N)

    def interpolate(self, u: Array) -> Array:
        """Return the values at the points, from the values at the nodes."""
        return (u[self.nodes] @ self._shapes).ravel()

    def gradient(self, u: Array) -> Array:
        """Return the gradient at the points, of shape (axis, point)."""
        local = u[self.nodes] @ self._slopes_by_direction
        return np.einsum("kdcq,kcq->dcq", self._inverse, local).reshape(self.points.shape)

    def load(self, density: Array | float) -> Array:
        """Return ∫ density·v."""
        return self._assembler.vector(self._weighted(density) @ self._shapes.T)

    def flux_load(self, flux: Array) -> Array:
        """Return ∫ flux · grad v."""
        local = self._in_reference_cell(flux) @ self._slopes_by_direction.swapaxes(1, 2)
        return self._assembler.vector(local.sum(axis=0))

    def mass(self, density: Array | float) -> sparse.csr_array:
        """Return ∫ density·u·v."""
        return self._matrix([(self._weighted(density), _products(self._shapes, self._shapes))])

    def lumped_mass(self) -> Array:
        """Share each cell's volume by the diagonal of its mass matrix. Row sums can be negative."""
        diagonal = self._weights @ self._shapes.T**2
        scale = self._weights.sum(axis=1) / diagonal.sum(axis=1)
        return self._assembler.vector(diagonal * scale[:, None])

    def diffusion(
        self, conductivity: Array | float | tuple[float, ...], drift: Array | None = None
    ) -> sparse.csr_array:
        """Return ∫ (conductivity·grad u + drift·u) · grad v. A tuple has a value for each axis."""
        terms = list(self._diffusion_terms(conductivity))
        if drift is not None:
            tables = (_products(slopes, self._shapes) for slopes in self._slopes_by_direction)
            terms += zip(self._in_reference_cell(drift), tables, strict=True)
        return self._matrix(terms)

    def _diffusion_terms(
        self, conductivity: Array | float | tuple[float, ...]
    ) -> Iterator[tuple[Array, Array]]:
        """Yield the factors and the table for each pair of directions in the reference cell."""
        inverse, slopes = self._inverse, self._slopes_by_direction
        if isinstance(conductivity, tuple):
            inverse, conductivity = inverse * np.sqrt(conductivity)[:, None, None], 1.0
        weights = self._weighted(conductivity)
        for i, j in combinations_with_replacement(range(len(slopes)), 2):
            table = _products(slopes[i], slopes[j])
            if i != j:
                table += _products(slopes[j], slopes[i])
            yield np.einsum("dcq,dcq->cq", inverse[i], inverse[j]) * weights, table

    def _matrix(self, terms: list[tuple[Array, Array]]) -> sparse.csr_array:
        factors, tables = zip(*terms, strict=True)
        return self._assembler.matrix(np.hstack(factors) @ np.vstack(tables))

    def _weighted(self, density: Array | float) -> Array:
        return (self.weights * density).reshape(self._weights.shape)

    def _in_reference_cell(self, flux: Array) -> Array:
        """Return a flux along the directions of the reference cell, times the weights."""
        weighted = (flux * self.weights).reshape(self._inverse.shape[1:])
        return np.einsum("kdcq,dcq->kcq", self._inverse, weighted)

    @cached_property
    def _slopes_by_direction(self) -> Array:
        return np.ascontiguousarray(self._slopes.swapaxes(0, 1))


class SurfaceQuadrature:
    """A rule of some order on boundary facets, through the maps of the cells that they belong to.

    scikit-fem's FacetBasis inverts those maps by an iteration that fails on very thin cells.
    """

    def __init__(
        self, basis: skfem.CellBasis, geometry: Geometry, order: int, facets: Array
    ) -> None:
        mesh = basis.mesh
        cells = mesh.f2t[0, facets]
        points, weights, values = [], [], []
        for side in range(len(mesh.t2f)):
            owners = cells[mesh.t2f[side, cells] == facets]
            if len(owners) == 0:
                continue
            local, local_weights, tangents = _reference_side(mesh, side, order)
            x = basis.mapping.F(local, owners)
            edges = np.einsum("ijcq,jk->cqik", basis.mapping.DF(local, owners), tangents)
            area = np.sqrt(np.linalg.det(edges.swapaxes(-1, -2) @ edges))
            points.append(x.reshape(len(x), -1))
            weights.append((area * local_weights * volume_weight(geometry, x)).ravel())
            shapes = np.tile(shape_functions(basis.elem, local)[0].T, (len(owners), 1))
            values.append(rows_on_nodes(shapes, basis.element_dofs[:, owners].T, basis.N))
        self.points, self.weights = np.hstack(points), np.concatenate(weights)
        self.values = sparse.vstack(values, format="csr")  # maps nodal values to the points
        self._tests = self.values.T

    def interpolate(self, u: Array) -> Array:
        """Return the values at the points, from the values at the nodes."""
        return self.values @ u

    def load(self, density: Array | float) -> Array:
        """Return ∫ density·v."""
        return self._tests @ (self.weights * density)

    def mass(self, density: Array | float) -> sparse.csr_array:
        """Return ∫ density·u·v."""
        values = self.values
        entries = values.data * np.repeat(self.weights * density, np.diff(values.indptr))
        weighted = sparse.csr_array((entries, values.indices, values.indptr), values.shape)
        return (self._tests @ weighted).tocsr()


Quadrature = CellQuadrature | SurfaceQuadrature


def _products(tests: Array, trials: Array) -> Array:
    """Return the product of every pair of functions at each point, of shape (point, pair)."""
    return (tests[:, None] * trials).reshape(-1, tests.shape[-1]).T


def _reference_side(mesh: skfem.Mesh, side: int, order: int) -> tuple[Array, Array, Array]:
    """Return the quadrature points, weights and edge vectors of a side of the reference cell."""
    corners = mesh.refdom.p[:, mesh.refdom.facets[side]]
    if mesh.dim() == 1:
        return corners, np.ones(1), np.zeros((1, 0))
    points, weights = get_quadrature(mesh.brefdom, order)
    tangents = corners[:, [1, -1][: mesh.dim() - 1]] - corners[:, :1]
    return corners[:, :1] + tangents @ points, weights, tangents
