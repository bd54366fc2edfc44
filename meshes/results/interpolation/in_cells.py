"""A nodal field, interpolated by the shape functions of its own cells."""

from functools import partial

import numpy as np

from meshes.locator import CellLocator, ReferenceCell
from meshes.results.cells import CellType
from meshes.results.result import Result
from problems.arrays import Array

# Points that no cell holds would be compared with every cell of a graded mesh.
_MOST_PAIRS = 20_000_000
_POINTS_AT_ONCE = 100_000


def interpolate_in_cells(result: Result, x: Array) -> tuple[Array, Array]:
    """Return the field at the positions x, and how far outside the mesh each is, in cells.

    The result must have as many axes as its cells have dimensions.
    """
    values, excess = np.full(x.shape[1], np.nan), np.full(x.shape[1], np.inf)
    for block in result.blocks:
        cell = ReferenceCell(block.kind.shape.factors, partial(_shape_functions, block.kind))
        locator = CellLocator(result.x[:, block.nodes.T], cell)
        cells, local, outside = locator.find(x, _MOST_PAIRS)
        better = np.flatnonzero(outside < excess)
        excess[better] = outside[better]
        for part in np.array_split(better, 1 + len(better) // _POINTS_AT_ONCE):
            nodal = result.values[block.nodes[cells[part]]]
            values[part] = (block.kind.values(local[:, part].T) * nodal).sum(axis=1)
    return values, excess


def _shape_functions(kind: CellType, local: Array) -> tuple[Array, Array]:
    return kind.values(local.T).T, kind.slopes(local.T).transpose(2, 0, 1)
