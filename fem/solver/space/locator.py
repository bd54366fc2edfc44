"""Finding the cell that holds a point, on straight, curved and strongly graded meshes."""

from functools import cached_property

import numpy as np
import skfem
from scipy.spatial import cKDTree
from skfem import refdom

from problems.arrays import Array

# How many candidate pairs of a point and a cell are examined at once.
_PAIRS_AT_ONCE = 200_000
_INSIDE = 1e-9


class Locator:
    def __init__(self, mesh: skfem.Mesh) -> None:
        self._mesh = mesh
        self._element = mesh.elem()
        self._nodes = mesh.doflocs[:, mesh.dofs.element_dofs]  # (dimension, node, cell)
        low, high = self._nodes.min(axis=1), self._nodes.max(axis=1)
        # A curved side can bulge beyond its nodes, and the body beyond its mesh.
        self._centres, self._reach = (low + high) / 2, 0.65 * (high - low)

    def find(self, x: Array) -> tuple[Array, Array]:
        """For each point a cell, and the point's coordinates in the reference cell.

        A point just outside the mesh gets the cell that it is least outside of.
        """
        count = self._mesh.nelements
        cells = np.zeros(x.shape[1], dtype=int)
        local = np.zeros_like(x)
        excess = np.full(x.shape[1], np.inf)
        pending = np.arange(x.shape[1])
        searched, neighbours = 0, min(2 ** len(x), count)
        while len(pending) and searched < count:
            batches = np.array_split(pending, 1 + len(pending) * neighbours // _PAIRS_AT_ONCE)
            for batch in batches:
                candidates = self._tree.query(x[:, batch].T, range(searched + 1, neighbours + 1))[1]
                point, cell, position, outside = self._try(x, batch, candidates, searched == 0)
                better = outside < excess[point]
                point = point[better]
                cells[point], local[:, point] = cell[better], position[:, better]
                excess[point] = outside[better]
            pending = pending[excess[pending] > _INSIDE]
            searched, neighbours = neighbours, min(8 * neighbours, count)
        return cells, local

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self._centres.T)

    def _try(
        self, x: Array, batch: Array, candidates: Array, keep_nearest: bool
    ) -> tuple[Array, Array, Array, Array]:
        """For each point, the best of the candidate cells whose box holds it."""
        offsets = np.abs(x[:, batch, None] - self._centres[:, candidates])
        plausible = (offsets <= self._reach[:, candidates]).all(axis=0)
        plausible[:, 0] |= keep_nearest
        row, column = np.nonzero(plausible)
        point, cell = batch[row], candidates[row, column]
        position, outside = self._invert(x[:, point], cell)
        order = np.lexsort((outside, point))
        best = order[np.unique(point[order], return_index=True)[1]]
        return point[best], cell[best], position[:, best], outside[best]

    def _invert(self, x: Array, cells: Array) -> tuple[Array, Array]:
        """Reference coordinates by Newton's method, and how far outside the cell they lie."""
        nodes = self._nodes[:, :, cells]
        local = np.tile(self._mesh.refdom.p.mean(axis=1)[:, None], len(cells))
        step = np.zeros_like(local)
        for _ in range(12):
            shapes, slopes = shape_functions(self._element, local)
            jacobian = np.einsum("inp,njp->pij", nodes, slopes)
            miss = x - np.einsum("inp,np->ip", nodes, shapes)
            step = np.linalg.solve(jacobian, miss.T[..., None])[..., 0].T
            # Far outside its cell a curved map may fold over.
            moved = np.clip(local + step, -0.5, 1.5)
            settled = np.abs(moved - local).max(initial=0) < 1e-10
            local = moved
            if settled:
                break
        is_simplex = self._mesh.refdom in (refdom.RefTri, refdom.RefTet)
        beyond = local.sum(axis=0) - 1 if is_simplex else local.max(axis=0) - 1
        outside = np.maximum(np.maximum(beyond, -local.min(axis=0)), 0)
        return local, outside + np.abs(step).max(axis=0)


def shape_functions(element: skfem.Element, local: Array) -> tuple[Array, Array]:
    """Values, of shape (function, point), and reference slopes (function, direction, point)."""
    pairs = [element.lbasis(local, index) for index in range(len(element.doflocs))]
    return np.array([value for value, _ in pairs]), np.array([slope for _, slope in pairs])
