"""Quadrature over cells or a surface, as sparse maps from nodal values to quadrature points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import skfem
from scipy import sparse
from skfem.quadrature import get_quadrature

from fem.solver.space.mapping import cell_basis
from problems.arrays import Array
from problems.geometry import Geometry, volume_weight


@dataclass(frozen=True)
class Quadrature:
    bases: Sequence[skfem.CellBasis]
    points: Array  # (dimension, n)
    weights: Array  # (n,), with the body's weight in them

    @cached_property
    def values(self) -> sparse.csr_array:
        return sparse.vstack([_to_points(basis, None) for basis in self.bases], format="csr")

    @cached_property
    def gradients(self) -> list[sparse.csr_array]:
        return [
            sparse.vstack([_to_points(basis, axis) for basis in self.bases], format="csr")
            for axis in range(len(self.points))
        ]

    @cached_property
    def _tests(self) -> sparse.csc_array:
        return self.values.T

    def load(self, density: Array) -> Array:
        """∫ density·v for every test function v."""
        return self._tests @ (self.weights * density)

    def mass(self, density: Array) -> sparse.csr_array:
        """∫ density·u·v for every pair of functions."""
        return (self._tests @ scaled_rows(self.values, self.weights * density)).tocsr()


def scaled_rows(matrix: sparse.csr_array, factors: Array) -> sparse.csr_array:
    entries = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)


def over_cells(basis: skfem.CellBasis, geometry: Geometry) -> Quadrature:
    x = np.asarray(basis.global_coordinates())
    return Quadrature(
        [basis], x.reshape(len(x), -1), (basis.dx * volume_weight(geometry, x)).ravel()
    )


def over_facets(
    basis: skfem.CellBasis, facets: Array, geometry: Geometry, order: int
) -> Quadrature:
    """Quadrature on boundary facets, through the maps of the cells that they belong to.

    scikit-fem's FacetBasis inverts those maps by an iteration that fails on very thin cells.
    """
    mesh = basis.mesh
    cells = mesh.f2t[0, facets]
    bases, points, weights = [], [], []
    for side in range(mesh.t2f.shape[0]):
        owners = cells[mesh.t2f[side, cells] == facets]
        if len(owners) == 0:
            continue
        reference_points, reference_weights, tangents = _reference_side(mesh, side, order)
        rule = (reference_points, reference_weights)
        bases.append(
            cell_basis(
                mesh,
                basis.elem,
                quadrature=rule,
                elements=owners,
                dofs=basis.dofs,
                disable_doflocs=True,
            )
        )
        x = basis.mapping.F(reference_points, tind=owners)
        edges = np.einsum(
            "ijcq,jk->cqik", basis.mapping.DF(reference_points, tind=owners), tangents
        )
        area = np.sqrt(np.linalg.det(edges.swapaxes(-1, -2) @ edges))
        points.append(x.reshape(len(x), -1))
        weights.append((area * reference_weights * volume_weight(geometry, x)).ravel())
    return Quadrature(bases, np.hstack(points), np.concatenate(weights))


def _reference_side(mesh: skfem.Mesh, side: int, order: int) -> tuple[Array, Array, Array]:
    """Quadrature points and weights on one side of the reference cell, and its edge vectors."""
    corners = mesh.refdom.p[:, mesh.refdom.facets[side]]
    if mesh.dim() == 1:
        return corners, np.ones(1), np.zeros((1, 0))
    points, weights = get_quadrature(mesh.brefdom, order)
    tangents = corners[:, [1, -1][: mesh.dim() - 1]] - corners[:, :1]
    return corners[:, :1] + tangents @ points, weights, tangents


def _to_points(basis: skfem.CellBasis, axis: int | None) -> sparse.csr_array:
    """The map from nodal values to the value, or one derivative, at the quadrature points."""
    shapes = [np.asarray(shape) if axis is None else shape.grad[axis] for (shape,) in basis.basis]
    entries = np.stack(shapes, axis=-1)
    columns = np.broadcast_to(basis.element_dofs.T[:, None, :], entries.shape)
    starts = np.arange(0, entries.size + 1, basis.Nbfun, dtype=columns.dtype)
    return sparse.csr_array((entries.ravel(), columns.ravel(), starts), (len(starts) - 1, basis.N))
