"""Finding the cell that holds a point, on straight, curved and strongly graded meshes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from problems.arrays import Array

# How many candidate pairs of a point and a cell are examined at once.
_PAIRS_AT_ONCE = 50_000
_INSIDE = 1e-9
# Cells count as a grid if the lines along their sides make at most this many boxes for each.
_BOXES_PER_CELL = 4


@dataclass(frozen=True)
class ReferenceCell:
    """A product of simplices: a wedge is a triangle times a line, so its factors are (2, 1)."""

    factors: tuple[int, ...]
    # Places (direction, point) → values (node, point) and slopes (node, direction, point).
    shape_functions: Callable[[Array], tuple[Array, Array]]

    @property
    def centre(self) -> Array:
        return np.repeat(1 / (1 + np.array(self.factors)), self.factors)

    def excess(self, local: Array) -> Array:
        """Return how far outside the cell each place lies."""
        sums = np.add.reduceat(local, np.cumsum([0, *self.factors[:-1]]), axis=0)
        return np.maximum(np.maximum(sums.max(axis=0) - 1, -local.min(axis=0)), 0)


@dataclass(frozen=True)
class _CellTable:
    """A table of cells that lie in rows and columns. If they are graded, a tree is far slower."""

    inner_lines: list[Array]  # for each axis
    cells: Array  # one for each box between the lines, and any cell where the mesh has a gap

    @classmethod
    def of(cls, low: Array, high: Array) -> "_CellTable | None":
        """Return the grid of cells with these bounds (axis, cell), if they form one."""
        lines = [np.unique(bounds)[1:-1] for bounds in np.hstack([low, high])]
        shape = [len(each) + 1 for each in lines]
        if math.prod(shape) > _BOXES_PER_CELL * low.shape[1]:
            return None
        grid = cls(lines, np.zeros(shape, dtype=int))
        grid.cells[grid._boxes_at((low + high) / 2)] = np.arange(low.shape[1])
        return grid

    def cells_at(self, x: Array) -> Array:
        """Return for each point the cell that is likely to hold it."""
        return self.cells[self._boxes_at(x)]

    def _boxes_at(self, x: Array) -> tuple[Array, ...]:
        return tuple(map(np.searchsorted, self.inner_lines, x))


class CellLocator:
    """Locates points among cells of one type, whose nodes are given as (axis, node, cell)."""

    def __init__(self, nodes: Array, cell: ReferenceCell) -> None:
        nodes = np.ascontiguousarray(nodes)
        self._nodes, self._cell = nodes, cell
        low, high = nodes.min(axis=1), nodes.max(axis=1)
        self._grid = _CellTable.of(low, high) if max(cell.factors) == 1 else None
        # Boxes are 30 % wider than their cells, because a curved side bulges beyond its nodes.
        self._centres, self._reach = (low + high) / 2, 0.65 * (high - low)
        # Distances along each axis are in the median cell's width, as cells may be long and thin.
        self._unit = np.median(self._reach, axis=1, keepdims=True)
        # The cell with the nearest middle usually holds a point. Two triangles can share one box.
        self._middles = nodes.mean(axis=1)
        from_middles = self._reach + np.abs(self._middles - self._centres)
        self._farthest_reach = np.linalg.norm(from_middles / self._unit, axis=0).max()

    def find(self, x: Array, most_pairs: float = np.inf) -> tuple[Array, Array, Array]:
        """Return for each point a cell, its place in the reference cell, and how far outside it is.

        A point just outside the mesh gets the cell that it is least outside of. The search stops
        widening once it would compare more than `most_pairs` points and cells.
        """
        count = self._nodes.shape[2]
        cells = np.zeros(x.shape[1], dtype=int)
        local = np.zeros_like(x)
        excess, radius = np.full(x.shape[1], np.inf), np.zeros(x.shape[1])
        if self._grid:
            cells = self._grid.cells_at(x)
            for start in range(0, len(cells), _PAIRS_AT_ONCE):
                part = slice(start, start + _PAIRS_AT_ONCE)
                local[:, part], excess[part] = self._invert(x[:, part], cells[part])
            excess[excess > _INSIDE] = np.inf
        pending = np.flatnonzero(excess > _INSIDE)
        searched, neighbours = 0, 1
        while len(pending) and searched < count:
            for batch in np.array_split(pending, 1 + len(pending) * neighbours // _PAIRS_AT_ONCE):
                ranks = range(searched + 1, neighbours + 1)
                distances, candidates = self._tree.query((x[:, batch] / self._unit).T, ranks)
                radius[batch] = distances[:, -1]
                point, cell, position, outside = self._try(x, batch, candidates, searched == 0)
                better = outside < excess[point]
                point = point[better]
                cells[point], local[:, point] = cell[better], position[:, better]
                excess[point] = outside[better]
            # No box of a cell beyond the farthest reach can hold the point.
            pending = np.flatnonzero((excess > _INSIDE) & (radius <= self._farthest_reach))
            searched, neighbours = neighbours, min(4 * neighbours, count)
            if len(pending) * neighbours > most_pairs:
                break
        return cells, local, excess

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree((self._middles / self._unit).T, balanced_tree=False)

    @cached_property
    def _inverse_edges(self) -> Array:
        return np.linalg.inv((self._nodes[:, 1:] - self._nodes[:, :1]).transpose(2, 0, 1))

    def _try(
        self, x: Array, batch: Array, candidates: Array, keep_nearest: bool
    ) -> tuple[Array, Array, Array, Array]:
        """Return for each point the best of the candidate cells whose box holds it."""
        offsets = np.abs(x[:, batch, None] - self._centres[:, candidates])
        plausible = (offsets <= self._reach[:, candidates]).all(axis=0)
        plausible[:, 0] |= keep_nearest
        row, column = np.nonzero(plausible)
        point, cell = batch[row], candidates[row, column]
        position, outside = self._invert(x[:, point], cell)
        least = np.full(len(batch), np.inf)
        np.minimum.at(least, row, outside)
        best = np.flatnonzero(outside == least[row])
        best = best[np.diff(row[best], prepend=-1) > 0]
        return point[best], cell[best], position[:, best], outside[best]

    def _invert(self, x: Array, cells: Array) -> tuple[Array, Array]:
        """Return reference coordinates by Newton's method, and how far outside they lie."""
        # From the first node, so that a small cell far from the origin keeps its digits.
        origin = self._nodes[:, 0].take(cells, axis=1)
        x = x - origin
        if self._nodes.shape[1] == len(x) + 1:  # a straight simplex needs no iteration
            local = np.einsum("pij,jp->ip", self._inverse_edges[cells], x)
            return local, self._cell.excess(local)

        nodes = self._nodes.take(cells, axis=2) - origin[:, None]
        local = np.tile(self._cell.centre[:, None], len(cells))
        step = np.zeros_like(local)
        for _ in range(12):
            shapes, slopes = self._cell.shape_functions(local)
            jacobian = np.einsum("inp,njp->ijp", nodes, slopes)
            miss = x - np.einsum("inp,np->ip", nodes, shapes)
            step = solve_at_points(jacobian, miss)
            # Far outside its cell a curved map may fold over.
            moved = np.clip(local + step, -0.5, 1.5)
            settled = np.abs(moved - local).max(initial=0) < 1e-10
            local = moved
            if settled:
                break
        return local, self._cell.excess(local) + np.abs(step).max(axis=0)


def solve_at_points(matrices: Array, sides: Array) -> Array:
    """Solve a small system at each point. The shapes are (row, column, point) and (row, point)."""
    if len(sides) == 2:  # Cramer's rule is many times quicker than LAPACK on these
        (a, b), (c, d) = matrices
        if (determinant := a * d - b * c).all():
            return (
                np.array([d * sides[0] - b * sides[1], a * sides[1] - c * sides[0]]) / determinant
            )
    stacked, columns = matrices.transpose(2, 0, 1), sides.T[..., None]
    try:
        return np.linalg.solve(stacked, columns)[..., 0].T
    except np.linalg.LinAlgError:  # as at the collapsed side of a cell on an axis
        return (np.linalg.pinv(stacked) @ columns)[..., 0].T
