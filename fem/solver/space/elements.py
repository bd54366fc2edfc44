"""The Lagrange element for a shape of cell and a degree."""

import numpy as np
import skfem
from numpy.polynomial import Polynomial
from skfem import refdom
from skfem.element import ElementH1

from problems.arrays import Array
from problems.errors import InputError

_BY_DEGREE = {
    refdom.RefTri: (skfem.ElementTriP1, skfem.ElementTriP2, skfem.ElementTriP3, skfem.ElementTriP4),
    refdom.RefQuad: (skfem.ElementQuad1, skfem.ElementQuad2),
    refdom.RefTet: (skfem.ElementTetP1, skfem.ElementTetP2),
    refdom.RefHex: (skfem.ElementHex1, skfem.ElementHex2),
}


def lagrange_element(mesh: skfem.Mesh, degree: int) -> skfem.Element:
    """Return the element of this degree for the cells of a mesh."""
    if mesh.refdom is refdom.RefLine and degree >= 1:
        return _LagrangeLine(degree)
    elements = _BY_DEGREE.get(mesh.refdom, ())
    if not 1 <= degree <= len(elements):
        raise InputError(f"there is no element of degree {degree} for this mesh: use 1 or 2")
    return elements[degree - 1]()


def shape_functions(element: skfem.Element, local: Array) -> tuple[Array, Array]:
    """Return values (function, point) and slopes (function, direction, point) at local points."""
    pairs = [element.lbasis(local, index) for index in range(len(element.doflocs))]
    return np.array([value for value, _ in pairs]), np.array([slope for _, slope in pairs])


class _LagrangeLine(ElementH1):
    """A 1-D element of any degree. The unknowns of scikit-fem's own are not nodal values."""

    nodal_dofs = 1
    refdom = refdom.RefLine

    def __init__(self, degree: int) -> None:
        interior = (1 - np.cos(np.pi * np.arange(1, degree) / degree)) / 2
        nodes = np.array([0.0, 1.0, *interior])
        self.maxdeg = degree
        self.interior_dofs = degree - 1
        self.dofnames = ["u"] * degree
        self.doflocs = nodes[:, None]
        roots = [Polynomial.fromroots(np.delete(nodes, index)) for index in range(degree + 1)]
        self._shapes = [shape / shape(node) for shape, node in zip(roots, nodes, strict=True)]

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        return self._shapes[i](X[0]), self._shapes[i].deriv()(X)
