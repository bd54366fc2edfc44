"""Finding the cell of a scikit-fem mesh that holds a point."""

from functools import partial

import numpy as np
import skfem
from skfem import refdom

from meshes.locator import CellLocator, ReferenceCell
from problems.arrays import Array


def locator_of(mesh: skfem.Mesh) -> CellLocator:
    is_simplex = mesh.refdom in (refdom.RefTri, refdom.RefTet)
    factors = (mesh.dim(),) if is_simplex else (1,) * mesh.dim()
    cell = ReferenceCell(factors, partial(shape_functions, mesh.elem()))
    return CellLocator(mesh.doflocs[:, mesh.dofs.element_dofs], cell)


def shape_functions(element: skfem.Element, local: Array) -> tuple[Array, Array]:
    """Return values, of shape (function, point), and slopes (function, direction, point)."""
    pairs = [element.lbasis(local, index) for index in range(len(element.doflocs))]
    return np.array([value for value, _ in pairs]), np.array([slope for _, slope in pairs])
