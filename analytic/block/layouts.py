"""Sums of products of one factor per axis, at scattered points or on a grid.

A factor is known on the distinct coordinates of its axis, which are called lines. On a grid, a sum
over time is then a matrix product. A layout splits each product in two: its `last` axis, and the
`leading` ones, whose factors are multiplied first. Its `order` lists the axes that way, and its
`width` is the number of values that it works on for each time.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from problems.arrays import Array

# Products (of the leading axes, of the last axis) to be added up. Time is their first index.
Terms = Sequence[tuple[Array, Array]]

_SCATTERED_AT_ONCE = 2000
_GRID_AT_ONCE = 150_000
# A grid is the quicker way while it has at most this many nodes for each point that is wanted.
_NODES_PER_POINT = 12
# Coordinates that were interpolated in different cells differ by this much of their value.
_ROUND_OFF = 16 * np.finfo(float).eps


class ScatteredLayout:
    """Points whose coordinates are `lines[axis][indices[axis]]`."""

    def __init__(self, lines: Sequence[Array], indices: Array | None = None) -> None:
        """With no `indices`, each point has lines of its own."""
        self.lines, self._indices = lines, indices
        self.order = np.arange(len(lines))
        self.width = len(lines[0] if indices is None else indices[0])

    def split(self, factors: Sequence[Array]) -> tuple[Sequence[Array], Array]:
        """Return the leading factors, in shapes that multiply, and the last one."""
        if self._indices is not None:
            factors = [
                np.take(factor, index, axis=-1)
                for factor, index in zip(factors, self._indices, strict=True)
            ]
        return factors[:-1], factors[-1]

    def weighted_sums(self, weights: Array, terms: Terms) -> Array:
        """Apply weights (panel, rule, node) to the sum of terms. Return (panel, rule, point)."""
        total = sum(leading * last for leading, last in terms)
        return weights @ np.reshape(total, (len(weights), weights.shape[-1], -1))

    def at_points(self, values: Array) -> Array:
        return values


class GridLayout:
    """Every combination of the lines, of which the points at `indices` are wanted."""

    def __init__(self, lines: Sequence[Array], indices: Array) -> None:
        self.lines = lines
        self.order = np.argsort([len(line) for line in lines])
        shape = [len(lines[axis]) for axis in self.order]
        self._wanted = np.ravel_multi_index(tuple(indices[self.order]), shape)
        self.width = math.prod(shape[:-1]) + shape[-1]

    def split(self, factors: Sequence[Array]) -> tuple[Sequence[Array], Array]:
        """Return the leading factors, in shapes that multiply, and the last one."""
        *leading, last = (factors[axis] for axis in self.order)
        if len(leading) == 2:
            leading = [leading[0][..., :, None], leading[1][..., None, :]]
        return leading, last

    def weighted_sums(self, weights: Array, terms: Terms) -> Array:
        """Apply weights (panel, rule, node) to the sum of terms. Return (panel, rule, point)."""
        panels, rules, nodes = weights.shape
        leading, last = (
            np.concatenate([factor.reshape(panels, 1, nodes, -1) for factor in factors], axis=2)
            for factors in zip(*terms, strict=True)
        )
        weighted = np.tile(weights, len(terms))[..., None] * last
        return (leading.swapaxes(2, 3) @ weighted).reshape(panels, rules, -1)

    def at_points(self, values: Array) -> Array:
        """Pick the wanted points from values at all the nodes."""
        return values[..., self._wanted]


Layout = ScatteredLayout | GridLayout


def with_each_slope(
    layout: Layout, factors: Sequence[Array]
) -> list[tuple[Sequence[Array], Array]]:
    """Split the factors of a product, and then those of its slope along each axis, if known.

    Each factor has its derivatives along its first index.
    """
    leading, last = layout.split(factors)
    products: list[tuple[Sequence[Array], Array]] = [([factor[0] for factor in leading], last[0])]
    for sloped in range(len(factors)) if len(last) > 1 else ():
        *orders, last_order = (int(axis == sloped) for axis in layout.order)
        chosen = [factor[order] for factor, order in zip(leading, orders, strict=True)]
        products.append((chosen, last[last_order]))
    return products


def layouts_of(x: Array, difficulty: Array) -> Iterator[tuple[Array, Layout]]:
    """Split positions (axis, n) into parts of bounded size. Yield their indices and layouts.

    Positions that fill enough of a grid are laid out as one, in whatever order they come. Others
    are grouped by `difficulty`, so that a few hard ones do not slow the rest.
    """
    lines, indices = _lines_of(x)
    counts = [len(line) for line in lines]
    nodes = math.prod(counts)
    if nodes > _NODES_PER_POINT * x.shape[1]:
        for part in in_order_of(difficulty):
            yield part, ScatteredLayout(*_lines_of(x[:, part]))
        return
    # Cutting the second longest axis keeps the matrix products large.
    axis = np.argsort(counts)[-2]
    thickness = max(_GRID_AT_ONCE * counts[axis] // nodes, 1)
    for start in range(0, counts[axis], thickness):
        part = np.flatnonzero((start <= indices[axis]) & (indices[axis] < start + thickness))
        own_lines, own_indices = list(lines), indices[:, part]
        own_lines[axis] = lines[axis][start : start + thickness]
        own_indices[axis] -= start
        yield part, GridLayout(own_lines, own_indices)


def in_order_of(difficulty: Array) -> list[Array]:
    """Return the indices of scattered points in groups of like difficulty."""
    order = np.argsort(difficulty, kind="stable")
    return [order[at : at + _SCATTERED_AT_ONCE] for at in range(0, len(order), _SCATTERED_AT_ONCE)]


def _lines_of(x: Array) -> tuple[list[Array], Array]:
    """Return the distinct coordinates along each axis, and each point's index among them."""
    lines, indices = [], []
    for coordinates in x:
        distinct = np.unique(coordinates)
        line = distinct[np.diff(distinct, prepend=-np.inf) > _ROUND_OFF * distinct]
        lines.append(line)
        indices.append(np.searchsorted(line, coordinates, side="right") - 1)
    return lines, np.array(indices)
