"""Lagrange elements on the mesh of a Model: their nodes, and the regions to integrate over."""

import numpy as np
from scipy import sparse

from fem.model import Model
from fem.solver.space import scikit_fem
from fem.solver.space.elements import lagrange_element, shape_functions
from fem.solver.space.mapping import nodal_basis
from fem.solver.space.quadrature import CellQuadrature, SurfaceQuadrature, rows_on_nodes
from fem.solver.space.terms import Region
from problems.arrays import Array
from problems.geometry import GEOMETRIES, Geometry


class FunctionSpace:
    """Forms are integrated by matrix products, or `by_scikit_fem` with its own, slower assembly."""

    def __init__(
        self,
        model: Model,
        degree: int,
        quadrature_order: int | None = None,
        *,
        by_scikit_fem: bool = False,
    ) -> None:
        self.model, self.mesh, self.geometry = model, model.mesh, model.geometry
        self.degree, self.dimension = degree, self.mesh.dim()
        self.has_simplices = len(self.mesh.t) == self.dimension + 1
        self.basis = nodal_basis(self.mesh, lagrange_element(self.mesh, degree))
        # The weight of the geometry is a polynomial of degree 0, 1 or 2.
        self._order = quadrature_order or 2 * degree + GEOMETRIES.index(self.geometry)
        self._by_scikit_fem = by_scikit_fem
        self._regions: dict[tuple[str, str], Region] = {}

    def cells(self, material: str | None = None) -> CellQuadrature:
        """Return the quadrature over the whole body, or over one material."""
        return CellQuadrature(self.basis, self.geometry, self._order, self._cells_of(material))

    def surface(self, boundary: str, material: str | None = None) -> SurfaceQuadrature:
        """Return the quadrature over a boundary, or over the part of it that a material has."""
        return SurfaceQuadrature(self.basis, *self._rule_on(boundary, material))

    def materials_on(self, boundary: str) -> list[str]:
        return [name for name in self.model.materials if len(self._rule_on(boundary, name)[2])]

    def nodes_on(self, boundary: str) -> Array:
        return self.basis.get_dofs(boundary).all()

    def nodes_in(self, material: str) -> Array:
        cells = self._cells_of(material)
        return np.unique(self.basis.element_dofs[:, slice(None) if cells is None else cells])

    def region_in(self, material: str) -> Region:
        """Return the cells of a material, as the forms are integrated over them."""
        if (key := ("material", material)) not in self._regions:
            build = scikit_fem.on_cells if self._by_scikit_fem else CellQuadrature
            cells = self._cells_of(material)
            self._regions[key] = build(self.basis, self.geometry, self._order, cells)
        return self._regions[key]

    def region_on(self, boundary: str) -> Region:
        """Return the facets of a boundary, as the forms are integrated over them."""
        if (key := ("boundary", boundary)) not in self._regions:
            build = scikit_fem.on_facets if self._by_scikit_fem else SurfaceQuadrature
            self._regions[key] = build(self.basis, *self._rule_on(boundary))
        return self._regions[key]

    def from_vertices(self) -> sparse.csr_array | None:
        """Return the linear interpolation from the vertices, which come first, to all nodes."""
        if self.degree != 2:
            return None
        shapes = shape_functions(lagrange_element(self.mesh, 1), self.basis.elem.doflocs.T)[0]
        cell, place = np.zeros((2, self.basis.N), dtype=np.int32)
        cell[self.basis.element_dofs] = np.arange(self.mesh.nelements)
        place[self.basis.element_dofs] = np.arange(shapes.shape[1])[:, None]
        matrix = rows_on_nodes(shapes.T[place], self.mesh.t.T[cell], self.mesh.nvertices)
        matrix.eliminate_zeros()
        return matrix

    def _cells_of(self, material: str | None) -> Array | None:
        """Return the numbers of a material's cells, or None if it has all of them."""
        subdomains = self.mesh.subdomains
        return subdomains[material] if material and subdomains else None

    def _rule_on(self, boundary: str, material: str | None = None) -> tuple[Geometry, int, Array]:
        facets, cells = np.asarray(self.mesh.boundaries[boundary]), self._cells_of(material)
        if cells is not None:
            facets = facets[np.isin(self.mesh.f2t[0, facets], cells)]
        return self.geometry, self._order + 2, facets
