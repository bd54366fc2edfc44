"""scikit-fem's bases, on a quicker map from the reference cell to curved or four-sided cells."""

from functools import cached_property
from typing import Any

import numpy as np
import skfem
from skfem.mapping import MappingIsoparametric

from fem.solver.space.locator import shape_functions
from problems.arrays import Array


def cell_basis(mesh: skfem.Mesh, element: skfem.Element, **options: Any) -> skfem.CellBasis:
    """As `skfem.CellBasis`, whose options it takes."""
    mapping = None if mesh.affine else _Mapping(mesh, mesh.elem(), mesh.bndelem)
    return skfem.CellBasis(mesh, element, mapping, **options)


class _Mapping(MappingIsoparametric):
    """Where all cells share their reference points X, the sums over nodes are matrix products.

    A basis asks for the same inverse once for each shape function, so the last one is kept.
    """

    _inverted: tuple[Array | None, Array | None] = (None, None)

    def F(self, X: Array, tind: Array | None = None) -> Array:
        if X.ndim > 2:
            return super().F(X, tind)
        return self._nodes(tind) @ shape_functions(self.elem, X)[0]

    def J(self, i: int, j: int, X: Array, tind: Array | None = None) -> Array:
        if X.ndim > 2:
            return super().J(i, j, X, tind)
        return self._nodes(tind)[i] @ shape_functions(self.elem, X)[1][:, j]

    def invDF(self, X: Array, tind: Array | None = None) -> Array:
        if X is not self._inverted[0] or tind is not self._inverted[1]:
            self._inverted, self._inverse = (X, tind), super().invDF(X, tind)
        return self._inverse

    def _nodes(self, cells: Array | None) -> Array:
        """Their coordinates, of shape (dimension, cell, node)."""
        return self._all_nodes if cells is None else self._all_nodes[:, cells]

    @cached_property
    def _all_nodes(self) -> Array:
        return np.take(self.mesh.doflocs, self.mesh.dofs.element_dofs.T, axis=1)
