"""Finding the cell of a scikit-fem mesh that holds a point."""

from functools import partial

import skfem
from skfem import refdom

from fem.solver.space.elements import shape_functions
from meshes.locator import CellLocator, ReferenceCell


def locator_of(mesh: skfem.Mesh) -> CellLocator:
    """Return the locator that finds the cells of this mesh."""
    is_simplex = mesh.refdom in (refdom.RefTri, refdom.RefTet)
    factors = (mesh.dim(),) if is_simplex else (1,) * mesh.dim()
    cell = ReferenceCell(factors, partial(shape_functions, mesh.elem()))
    return CellLocator(mesh.doflocs[:, mesh.dofs.element_dofs], cell)
