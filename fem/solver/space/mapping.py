"""The map from the reference cell to each cell of a mesh, computed by matrix products."""

import numpy as np
import skfem
from skfem.assembly import Dofs
from skfem.mapping import Mapping

from fem.solver.space.elements import shape_functions
from problems.arrays import Array


def nodal_basis(mesh: skfem.Mesh, element: skfem.Element) -> skfem.CellBasis:
    """Return a basis that numbers and places the nodes, and has no quadrature points.

    With points it would store the gradient of every shape function in every cell, which
    `CellQuadrature` does not need.
    """
    no_points = np.zeros((mesh.dim(), 0)), np.zeros(0)
    dofs = mesh.dofs if type(element) is mesh.elem else Dofs(mesh, element)
    return skfem.CellBasis(mesh, element, CellMapping(mesh), quadrature=no_points, dofs=dofs)


class CellMapping(Mapping):
    """An isoparametric mapping for reference points X that are the same in every cell.

    The names are those of scikit-fem's interface: `tind` selects cells, and every result ends in
    the axes (cell, point).
    """

    def __init__(self, mesh: skfem.Mesh) -> None:
        self._element = mesh.elem()
        self._nodes = np.take(mesh.doflocs, mesh.dofs.element_dofs.T, axis=1)  # (axis, cell, node)

    def F(self, X: Array, tind: Array | None = None) -> Array:
        return self._nodes_of(tind) @ shape_functions(self._element, X)[0]

    def DF(self, X: Array, tind: Array | None = None) -> Array:
        slopes = shape_functions(self._element, X)[1]
        return self._nodes_of(tind)[:, None] @ np.ascontiguousarray(slopes.swapaxes(0, 1))

    def invDF(self, X: Array, tind: Array | None = None) -> Array:
        return self.inverse_and_determinant(X, tind)[0]

    def detDF(self, X: Array, tind: Array | None = None) -> Array:
        return self.inverse_and_determinant(X, tind)[1]

    def inverse_and_determinant(self, X: Array, tind: Array | None = None) -> tuple[Array, Array]:
        """Return `invDF` and `detDF`, for the cost of one."""
        jacobian = self.DF(X, tind)
        inverse = _adjugate(jacobian)
        determinant = np.einsum("k...,k...->...", inverse[0], jacobian[:, 0])
        inverse /= determinant
        return inverse, determinant

    def _nodes_of(self, cells: Array | None) -> Array:
        return self._nodes if cells is None else self._nodes[:, cells]


def _adjugate(matrices: Array) -> Array:
    """Return the adjugates of matrices of size 1, 2 or 3, whose rows and columns come first."""
    if len(matrices) == 1:
        return np.ones_like(matrices)
    if len(matrices) == 2:
        (a, b), (c, d) = matrices
        return np.array([[d, -b], [-c, a]])
    adjugate = np.empty_like(matrices)
    for i, j in np.ndindex(3, 3):
        one, other = matrices[j - 2], matrices[j - 1]
        adjugate[i, j] = one[i - 2] * other[i - 1] - one[i - 1] * other[i - 2]
    return adjugate
