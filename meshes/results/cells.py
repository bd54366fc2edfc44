"""Lagrange cells of any degree. Up to degree 2, their nodes are numbered as VTK numbers them."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import roots_jacobi
from skfem import refdom
from skfem.quadrature import get_quadrature

from problems.arrays import Array
from problems.errors import InputError

Groups = tuple[tuple[int, ...], ...]

HIGHEST_DEGREE = 8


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
    """A shape with a polynomial degree: its nodes, shape functions and quadrature."""

    shape: Shape
    degree: int
    serendipity: bool = False
    # Whether the nodes of an edge are at the Gauss-Lobatto points, and not evenly spaced.
    lobatto: bool = False

    @property
    def name(self) -> str:
        """The name that meshio gives it, such as "triangle" or "triangle6"."""
        return self.shape.name + ("" if self.degree == 1 else str(self.size))

    @property
    def dimension(self) -> int:
        return sum(self.shape.factors)

    @property
    def size(self) -> int:
        return len(self._powers)

    @property
    def linear(self) -> "CellType":
        return CELL_TYPES[self.shape.name]

    @cached_property
    def nodes(self) -> Array:
        """The places of the nodes in the reference cell, corners first: (node, dimension)."""
        corners = np.array(self.shape.corners, dtype=float)
        if self.degree > 2:
            lattice = self._powers / self.degree
            others = lattice[cdist(lattice, corners).min(axis=1) > 0]
            if self.lobatto:
                parts = np.split(others, np.cumsum(self.shape.factors[:-1], dtype=int), axis=1)
                others = np.hstack([_warped(part, self.degree) for part in parts])
            return np.vstack([corners, others])
        groups = self.shape.edges + (() if self.serendipity else self.shape.centres)
        middles = [corners[list(group)].mean(axis=0) for group in groups if self.degree == 2]
        return np.array([*corners, *middles])

    def nodes_at(self, places: Array) -> Array:
        """Return the numbers of the nodes that lie at these places of the reference cell."""
        return np.asarray(cdist(places, self.nodes).argmin(axis=1))

    def values(self, places: Array) -> Array:
        """Return the shape functions, of shape (place, node)."""
        return _monomials(places, self._powers) @ self._coefficients

    def slopes(self, places: Array) -> Array:
        """Return the derivatives of the shape functions, of shape (direction, place, node)."""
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

    @cached_property
    def quadrature_values(self) -> Array:
        """The shape functions at the places of the quadrature."""
        return self.values(self.quadrature[0])

    @cached_property
    def quadrature_slopes(self) -> Array:
        """Their derivatives there. In a linear simplex they are constant, and one place will do."""
        is_affine = self.size == self.dimension + 1
        return self.slopes(self.quadrature[0][: 1 if is_affine else None])

    def fitted(self, cells: Array, x: Array) -> tuple["CellType", Array]:
        """Return the type with the node spacing of these cells, and the cells in its numbering.

        All formats list the corners first, but they differ over the other nodes, and some from one
        version to the next. So each of those is known by where it lies among the corners.
        """
        if self.degree == 1:
            return self, cells
        some = x[:, cells[:: 1 + len(cells) * self.size**2 // 400_000]]
        kinds = [self, replace(self, lobatto=True)] if self.degree > 2 else [self]
        matches = {kind: kind._match(some) for kind in kinds}
        kind = min(kinds, key=lambda kind: matches[kind][0])
        order = matches[kind][1]
        return kind, cells if order == sorted(order) else cells[:, order]

    def _match(self, x: Array) -> tuple[float, list[int]]:
        """Return the order that puts the nodes nearest to their places, after the misfit left."""
        from scipy.optimize import linear_sum_assignment

        corners = self.linear.size
        expected = x[..., :corners] @ self.linear.values(self.nodes[corners:]).T
        misses = ((expected[..., :, None] - x[..., None, corners:]) ** 2).sum(axis=(0, 1))
        places, nodes = linear_sum_assignment(misses)
        return misses[places, nodes].sum(), [*range(corners), *(corners + nodes)]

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


def shape_name(name: str) -> str:
    """Return the name of a cell without its number of nodes."""
    lagrange = name.removeprefix("VTK_LAGRANGE_").lower()
    renamed = {"curve": "line", "quadrilateral": "quad", "tetrahedron": "tetra"}
    return renamed.get(lagrange, lagrange).rstrip("0123456789")


def cell_type(name: str, size: int) -> CellType:
    """Return the type of a cell that a file calls `name`, and that has `size` nodes."""
    higher = (CellType(shape, n) for n in range(3, HIGHEST_DEGREE + 1) for shape in _SHAPES)
    for kind in chain(CELL_TYPES.values(), higher):
        if kind.shape.name == shape_name(name) and kind.size == size:
            return kind
    raise InputError(
        f"cells of the type '{name}' with {size} nodes cannot be integrated. Write Lagrange or "
        "quadratic serendipity cells, or export the values as a table of points"
    )


def _monomials(places: Array, powers: Array) -> Array:
    # Taken about the middle of the cell, they stay well conditioned at a high degree.
    monomials = np.ones((len(places), len(powers)))
    for along, exponents in zip(places.T - 0.5, powers.T, strict=True):
        monomials *= np.vander(along, exponents.max() + 1, increasing=True)[:, exponents]
    return monomials


def _warped(places: Array, degree: int) -> Array:
    """Move the evenly spaced nodes of a simplex so that its edges have the Gauss-Lobatto points.

    This is the warp of Warburton (An explicit construction of interpolation nodes on the simplex,
    2006) with no blend parameter, which is what FEniCSx uses.
    """
    even = np.arange(1, degree) / degree
    lobatto = (roots_jacobi(degree - 1, 1, 1)[0] + 1) / 2
    shift = np.polynomial.Polynomial.fit(even, (lobatto - even) / (even * (1 - even)), degree - 2)
    barycentric = np.column_stack([1 - places.sum(axis=1), places])
    along_edges = shift((1 + places[:, :, None] - barycentric[:, None, :]) / 2)
    return places * (1 + np.einsum("pab,pb->pa", along_edges, barycentric))


def _simplex_rule(dimension: int, degree: int) -> tuple[Array, Array]:
    """Return a rule with positive weights and no place on a face, where a field may jump."""
    if degree <= 6:
        # scikit-fem's "7" is the smallest such rule for a tetrahedron. It is exact to degree 6.
        shape = (refdom.RefLine, refdom.RefTri, refdom.RefTet)[dimension - 1]
        places, weights = get_quadrature(shape, 7 if dimension == 3 else degree)
        return places.T, weights
    # Each simplex is a cone over the one below it, with a Gauss-Jacobi rule along the height.
    places, weights = np.zeros((1, 0)), np.ones(1)
    for base in range(dimension):
        roots, factors = roots_jacobi(degree // 2 + 1, base, 0)
        heights = (roots + 1) / 2
        places = np.array(
            [[*(1 - height) * place, height] for place in places for height in heights]
        )
        weights = np.outer(weights, factors / 2 ** (base + 1)).ravel()
    return places, weights
