"""Lagrange cells in VTK's order, and sparse maps from their nodes to their quadrature points."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from math import factorial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import roots_jacobi

from benchmarks.bugs.solver.switches import Switches
from problems.arrays import Array

_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_CORNERS: dict[str, Any] = {
    "line": [(0,), (1,)],
    "triangle": [(0, 0), (1, 0), (0, 1)],
    "quad": _SQUARE,
    "tetra": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "hexahedron": [(*corner, z) for z in (0, 1) for corner in _SQUARE],
}
# Each further node of a quadratic cell is the mean of the corners whose numbers stand together.
_MIDDLES = {
    "line": "01",
    "triangle": "01 12 20",
    "quad": "01 12 23 30 0123",
    "tetra": "01 12 20 03 13 23",
    "hexahedron": "01 12 23 30 45 56 67 74 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567",
}


@dataclass(frozen=True)
class ReferenceCell:
    weights: Array
    shapes: Array  # (point, node)
    slopes: Array  # (point, node, direction)
    from_corners: Array  # (node, corner): where the nodes of a straight-sided cell lie


@cache
def reference_cell(kind: str) -> ReferenceCell:
    if kind == "vertex":
        return ReferenceCell(np.ones(1), np.ones((1, 1)), np.zeros((1, 1, 0)), np.ones((1, 1)))
    shape = kind.rstrip("0123456789")
    degree, corners = 1 if kind == shape else 2, np.array(_CORNERS[shape], dtype=float)
    dimension, is_simplex = corners.shape[1], shape in ("triangle", "tetra")
    groups = [*map(str, range(len(corners))), *_MIDDLES[shape].split() * (degree - 1)]
    from_corners = np.array([[(str(n) in g) / len(g) for n in range(len(corners))] for g in groups])
    powers = np.array(list(product(range(degree + 1), repeat=dimension)))
    powers = powers[powers.sum(axis=1) <= degree] if is_simplex else powers

    def monomials(x: Array, exponents: Array) -> Array:
        return (x[:, None] ** np.maximum(exponents, 0)).prod(axis=2)

    points, weights = _rule(dimension, degree, is_simplex)
    inverse = np.linalg.inv(monomials(from_corners @ corners, powers))
    slopes = [(powers @ unit) * monomials(points, powers - unit) for unit in np.eye(dimension)]
    shapes = monomials(points, powers) @ inverse
    return ReferenceCell(weights, shapes, np.moveaxis(slopes @ inverse, 0, 2), from_corners)


def _rule(dimension: int, degree: int, is_simplex: bool) -> tuple[Array, Array]:
    """Return a rule that integrates a product of two shape functions."""
    if is_simplex and degree == 1:
        near = (1 - (dimension + 2) ** -0.5) / (dimension + 1)
        points = near + (1 - (dimension + 1) * near) * np.eye(dimension + 1, dimension)
        return points, np.full(dimension + 1, 1 / factorial(dimension + 1))
    # A simplex is a collapsed cube, whose Jacobian goes into the weights of Gauss and Jacobi.
    exponents = [axis * is_simplex for axis in range(dimension)]
    rules = [roots_jacobi(degree + 1 + (dimension == 1), each, 0) for each in exponents]
    points = (np.array(list(product(*(x for x, _ in rules)))) + 1) / 2
    weights = np.prod(list(product(*(w for _, w in rules))), axis=1)
    for axis in range(1, dimension * is_simplex):
        points[:, :axis] *= 1 - points[:, [axis]]
    return points, weights / 2 ** (dimension + sum(exponents))


class Patch:
    """The quadrature points of some cells or facets."""

    def __init__(self, model: dict[str, Any], kind: str, rows: Any, switches: Switches) -> None:
        self._geometry, self._switches = model["geometry"], switches
        nodes, cell = np.array(model["mesh"]["nodes"]), reference_cell(kind)
        self.rows, self._size = np.array(rows), len(nodes)
        if switches.on("quad-nodes-row-by-row", kind == "quad" and nodes.shape[1] == 2):
            self.rows = self.rows[:, [0, 1, 3, 2]]
        x = nodes[self.rows]
        corners = x[:, : cell.from_corners.shape[1]]
        x = switches.pick("curved-cells-straight", x, cell.from_corners @ corners)
        jacobian = np.einsum("cna,qnr->cqar", x, cell.slopes, optimize=True)
        is_facet = cell.slopes.shape[2] < nodes.shape[1]
        if kind in ("quad", "hexahedron") and not is_facet:
            jacobian = switches.pick(
                "one-jacobian-a-cell", jacobian, 0 * jacobian + jacobian[:, :1]
            )
        self._measure = (self._sizes(jacobian, kind, is_facet) * cell.weights).ravel()
        self.values = self._sparse(cell.shapes)
        self.tests = self.values.T.tocsr()
        self.first_node = self._sparse(0 * cell.shapes + np.eye(1, x.shape[1]))
        self._x, self._is_facet = self.values @ nodes, is_facet
        self._first_radius, self._least_radius = self.first_node @ nodes[:, 0], nodes[:, 0].min()
        if not is_facet:
            inverse = np.linalg.inv(jacobian)
            inverse = switches.pick("jacobian-not-transposed", inverse, inverse.swapaxes(2, 3))
            self.gradients = [
                self._sparse(each) for each in np.moveaxis(cell.slopes @ inverse, 3, 0)
            ]

    def weights(self, bug: str = "") -> Array:
        """Return the weights of the points. The bug leaves the radius out of this one integral."""
        on = self._switches.on
        if self._geometry == "plane" or on("body-taken-as-plane"):
            return self._measure
        radius, is_sphere = self._x[:, 0], self._geometry == "spherical"
        if on("radius-along-y", not is_sphere):
            radius = np.abs(self._x[:, 1])
        if on("radius-from-inner-wall", self._least_radius > 0):
            radius = radius - 0.99 * self._least_radius
        if on("radius-of-first-node"):
            radius = self._first_radius + 1e-9
        if bug and on(bug):
            radius = np.ones_like(radius)
        if on("surfaces-lack-2-pi", self._is_facet and not is_sphere):
            return self._measure * radius
        if is_sphere and not on("sphere-weighted-by-r"):
            return 4 * np.pi * radius**2 * self._measure
        return 2 * np.pi * radius * self._measure

    def mass(self, density: Array) -> sparse.csr_array:
        return self.tests @ scaled_rows(self.values, density)

    def _sizes(self, jacobian: Array, kind: str, is_facet: bool) -> Array:
        on, pick = self._switches.on, self._switches.pick
        if not is_facet:
            sizes = np.abs(np.linalg.det(jacobian))
            return 3 * sizes if on("tetrahedron-half-not-sixth", "tetra" in kind) else sizes
        sizes = np.sqrt(np.linalg.det(jacobian.swapaxes(2, 3) @ jacobian))
        if kind == "line":
            sizes = pick("edge-length-along-an-axis", sizes, np.abs(jacobian).max(axis=(2, 3)))
        sizes = pick("all-facets-as-the-first", sizes, 0 * sizes + sizes[:1])
        return 2 * sizes if on("triangle-area-not-halved", "triangle" in kind) else sizes

    def _sparse(self, entries: Array) -> sparse.csr_array:
        cells, nodes = self.rows.shape
        entries = np.broadcast_to(entries, (cells, entries.shape[-2], nodes))
        columns = np.broadcast_to(self.rows[:, None], entries.shape).ravel()
        starts = np.arange(0, entries.size + 1, nodes)
        return sparse.csr_array((entries.flatten(), columns, starts), (len(starts) - 1, self._size))


def scaled_rows(matrix: sparse.csr_array, factors: Array) -> sparse.csr_array:
    """Scale each row of one of a Patch's maps, whose rows all have as many entries."""
    entries = matrix.data.reshape(len(factors), -1) * factors[:, None]
    return sparse.csr_array((entries.ravel(), matrix.indices, matrix.indptr), matrix.shape)
