"""The cells that can be integrated. Their nodes are numbered as VTK numbers them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from skfem import refdom
from skfem.quadrature import get_quadrature

from problems.arrays import Array
from problems.errors import InputError

Groups = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Shape:
    """A product of simplices: a wedge is a triangle times a line, so its factors are (2, 1)."""

    name: str
    factors: tuple[int, ...]
    corners: Groups
    edges: Groups
    # The quadrilateral faces, then the inside, that have a node of their own in a full cell.
    centres: Groups = ()


def _digits(text: str) -> Groups:
    return tuple(tuple(map(int, word)) for word in text.split())


_SHAPES = (
    Shape("line", (1,), _digits("0 1"), _digits("01")),
    Shape("triangle", (2,), _digits("00 10 01"), _digits("01 12 20")),
    Shape("quad", (1, 1), _digits("00 10 11 01"), _digits("01 12 23 30"), _digits("0123")),
    Shape("tetra", (3,), _digits("000 100 010 001"), _digits("01 12 20 03 13 23")),
    Shape(
        "wedge",
        (2, 1),
        _digits("000 100 010 001 101 011"),
        _digits("01 12 20 34 45 53 03 14 25"),
        _digits("0143 1254 2035"),
    ),
    Shape(
        "hexahedron",
        (1, 1, 1),
        _digits("000 100 110 010 001 101 111 011"),
        _digits("01 12 23 30 45 56 67 74 04 15 26 37"),
        _digits("0473 1265 0154 3267 0123 4567 01234567"),
    ),
)


@dataclass(frozen=True)
class CellType:
    shape: Shape
    degree: int
    serendipity: bool = False

    @property
    def name(self) -> str:
        """As meshio has it: "triangle", "triangle6"."""
        return self.shape.name + ("" if self.degree == 1 else str(self.size))

    @property
    def dimension(self) -> int:
        return sum(self.shape.factors)

    @property
    def size(self) -> int:
        return len(self.nodes)

    @property
    def linear(self) -> "CellType":
        return CELL_TYPES[self.shape.name]

    @cached_property
    def nodes(self) -> Array:
        """Their places in the reference cell, of shape (node, dimension)."""
        corners = np.array(self.shape.corners, dtype=float)
        groups = self.shape.edges + (() if self.serendipity else self.shape.centres)
        middles = [corners[list(group)].mean(axis=0) for group in groups if self.degree == 2]
        return np.array([*corners, *middles])

    def nodes_at(self, places: Array) -> Array:
        """The numbers of the nodes that lie at these places of the reference cell."""
        return np.asarray(cdist(places, self.nodes).argmin(axis=1))

    def values(self, places: Array) -> Array:
        """The shape functions, of shape (place, node)."""
        return _monomials(places, self._powers) @ self._coefficients

    def slopes(self, places: Array) -> Array:
        """Their derivatives, of shape (direction, place, node)."""
        derivatives = [
            _monomials(places, np.maximum(self._powers - step, 0)) * (self._powers @ step)
            for step in np.eye(self.dimension, dtype=int)
        ]
        return np.array(derivatives) @ self._coefficients

    @cached_property
    def quadrature(self) -> tuple[Array, Array]:
        """Places and weights, exact for the square of a polynomial one degree above the cell's."""
        places, weights = np.zeros((1, 0)), np.ones(1)
        for factor in self.shape.factors:
            more, their_weights = _simplex_rule(factor, 2 * self.degree + 2)
            places = np.hstack([places.repeat(len(more), axis=0), np.tile(more, (len(places), 1))])
            weights = np.outer(weights, their_weights).ravel()
        return places, weights

    def renumbered(self, cells: Array, x: Array) -> Array:
        """Cells in any format's numbering, put into VTK's.

        All formats list the corners first, but they differ over the other nodes, and some from one
        version to the next. So each of those is known by where it lies among the corners.
        """
        corners = self.linear.size
        if self.degree == 1:
            return cells
        some = x[:, cells[:: 1 + len(cells) // 500]]
        expected = some[..., :corners] @ self.linear.values(self.nodes[corners:]).T
        misses = ((expected[..., :, None] - some[..., None, corners:]) ** 2).sum(axis=(0, 1))
        order = [*range(corners), *(corners + linear_sum_assignment(misses)[1])]
        return cells if order == sorted(order) else cells[:, order]

    @cached_property
    def _powers(self) -> Array:
        """The monomials that the cell holds. A serendipity cell is quadratic in only one factor."""
        powers = np.array(list(product(range(self.degree + 1), repeat=self.dimension)))
        starts = np.cumsum([0, *self.shape.factors[:-1]])
        degrees = np.add.reduceat(powers, starts, axis=1)
        held = (degrees <= self.degree).all(axis=1)
        return powers[held & ((degrees == 2).sum(axis=1) <= 1) if self.serendipity else held]

    @cached_property
    def _coefficients(self) -> Array:
        return np.linalg.inv(_monomials(self.nodes, self._powers))


CELL_TYPES = {
    kind.name: kind
    for shape in _SHAPES
    for kind in (CellType(shape, 1), CellType(shape, 2, serendipity=True), CellType(shape, 2))
}

_LAGRANGE = {
    "VTK_LAGRANGE_CURVE": "line",
    "VTK_LAGRANGE_TRIANGLE": "triangle",
    "VTK_LAGRANGE_QUADRILATERAL": "quad",
    "VTK_LAGRANGE_TETRAHEDRON": "tetra",
    "VTK_LAGRANGE_HEXAHEDRON": "hexahedron",
    "VTK_LAGRANGE_WEDGE": "wedge",
}


def shape_name(name: str) -> str:
    """The name of a cell, less its number of nodes."""
    return _LAGRANGE.get(name, name.rstrip("0123456789"))


def cell_type(name: str, size: int) -> CellType:
    """The type of a cell that a file calls `name`, and that has `size` nodes."""
    for kind in CELL_TYPES.values():
        if (kind.shape.name, kind.size) == (shape_name(name), size):
            return kind
    raise InputError(
        f"cells of the type '{name}' with {size} nodes cannot be integrated. Use lines, triangles, "
        "quadrilaterals, tetrahedra, wedges or hexahedra of degree 1 or 2, or export the values "
        "as a table of points"
    )


def _monomials(places: Array, powers: Array) -> Array:
    return np.asarray((places[:, None, :] ** powers).prod(axis=2))


def _simplex_rule(dimension: int, degree: int) -> tuple[Array, Array]:
    """Its weights are positive, and its places are inside, where a jump between cells is not."""
    if dimension == 3:  # the smallest such rule. It is exact to degree 6, not 7
        places, weights = get_quadrature(refdom.RefTet, 7)
    else:
        places, weights = get_quadrature((refdom.RefLine, refdom.RefTri)[dimension - 1], degree)
    return places.T, weights
