"""Integrals by scikit-fem's own bases and assembly. `verify scikit-fem` solves with these."""

from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from scipy import sparse

from fem.model.data import place_variables
from problems.arrays import Array
from problems.geometry import Geometry, volume_weight


class ScikitFemRegion:
    """The cells or the facets of a scikit-fem basis, with the weight of the body's geometry."""

    def __init__(self, basis: skfem.AbstractBasis, geometry: Geometry) -> None:
        x = np.asarray(basis.global_coordinates())
        normals = np.asarray(basis.normals) if isinstance(basis, skfem.FacetBasis) else None
        self.places = place_variables(x, normals)
        self.basis = basis
        basis.dx = basis.dx * volume_weight(geometry, x)

    def interpolate(self, u: Array) -> Array:
        return self._sum_over_nodes(u, lambda shape: np.asarray(shape))

    def gradient(self, u: Array) -> Array:
        return self._sum_over_nodes(u, lambda shape: shape.grad)

    def vector(self, integrand: Callable[[Any], Array]) -> Array:
        # `assemble` adds up the cells' parts through a sparse matrix, which doubles its time.
        parts = skfem.LinearForm(lambda v, _: integrand(v)).elemental(self.basis)
        return np.bincount(parts.indices[0], parts.data, self.basis.N)

    def matrix(self, integrand: Callable[[Any, Any], Array]) -> sparse.csr_array:
        form = skfem.BilinearForm(lambda u, v, _: integrand(u, v))
        return sparse.csr_array(form.assemble(self.basis))

    def _sum_over_nodes(self, u: Array, part: Callable[[Any], Array]) -> Array:
        """Interpolate the value or the gradient alone. `Basis.interpolate` always does both."""
        shapes = zip(u[self.basis.element_dofs], self.basis.basis, strict=True)
        return np.add.reduce([nodal[:, None] * part(shape) for nodal, (shape,) in shapes])


def on_cells(
    nodal: skfem.CellBasis, geometry: Geometry, order: int, cells: Array | None
) -> ScikitFemRegion:
    basis = skfem.CellBasis(nodal.mesh, nodal.elem, intorder=order, elements=cells, dofs=nodal.dofs)
    return ScikitFemRegion(basis, geometry)


def on_facets(
    nodal: skfem.CellBasis, geometry: Geometry, order: int, facets: Array
) -> ScikitFemRegion:
    mesh = nodal.mesh
    mapping = None if mesh.affine else _ThinCellMapping(mesh, mesh.elem(), mesh.bndelem)
    basis = skfem.FacetBasis(mesh, nodal.elem, mapping, order, facets=facets, dofs=nodal.dofs)
    return ScikitFemRegion(basis, geometry)


class _ThinCellMapping(skfem.MappingIsoparametric):
    """scikit-fem inverts its mapping to 1e-12 of a cell, which is below round-off in thin cells."""

    def invF(self, x: Array, tind: Array | None = None) -> Array:
        return super().invF(x, tind, newton_tol=1e-7)
