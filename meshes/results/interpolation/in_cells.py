"""A nodal field, interpolated by the shape functions of its own cells."""

from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from meshes.locator import CellLocator, ReferenceCell
from meshes.results.cells import CellType
from meshes.results.result import Result
from problems.arrays import Array

# Points that no cell holds would be compared with every cell of a graded mesh.
_MOST_PAIRS = 20_000_000
_POINTS_AT_ONCE = 100_000
# With so many cells for each point, most cells are far from all the points.
_CELLS_PER_POINT = 100


def interpolate_in_cells(result: Result, x: Array) -> tuple[Array, Array]:
    """Return the field at the positions x, and how far outside the mesh each is, in cells.

    The result must have as many axes as its cells have dimensions.
    """
    values, excess = np.full(x.shape[1], np.nan), np.full(x.shape[1], np.inf)
    for block in result.blocks:
        nodes = _cells_near(x, result.x, block.nodes)
        if not len(nodes):
            continue
        cell = ReferenceCell(block.kind.shape.factors, partial(_shape_functions, block.kind))
        locator = CellLocator(result.x.take(nodes.T, axis=1), cell)
        cells, local, outside = locator.find(x, _MOST_PAIRS)
        better = np.flatnonzero(outside < excess)
        excess[better] = outside[better]
        for part in np.array_split(better, 1 + len(better) // _POINTS_AT_ONCE):
            nodal = result.values[nodes[cells[part]]]
            values[part] = (block.kind.values(local[:, part].T) * nodal).sum(axis=1)
    return values, excess


def _cells_near(x: Array, points: Array, cells: Array) -> Array:
    """Return the cells worth searching. For a few probes, a locator of all wastes memory."""
    if len(cells) < max(_POINTS_AT_ONCE, _CELLS_PER_POINT * x.shape[1]):
        return cells
    tree, kept = cKDTree(x.T), []
    for part in np.array_split(cells, 1 + cells.size // _POINTS_AT_ONCE):
        nodes = points.take(part.T, axis=1)
        reach = 2 * np.ptp(nodes, axis=1).max(axis=0)
        distances = tree.query(nodes[:, 0].T, p=np.inf, distance_upper_bound=reach.max())[0]
        kept.append(part[distances <= reach])
    return np.concatenate(kept)


def _shape_functions(kind: CellType, local: Array) -> tuple[Array, Array]:
    return kind.values(local.T).T, kind.slopes(local.T).transpose(2, 0, 1)
