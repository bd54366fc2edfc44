"""A field at any point: by the shape functions of its cells, or else by local cubics.

A straight line between values at points or at the centres of cells errs as much as a second-order
solver does. A cubic is two orders better. Beside a kink, such as where two materials meet, its
patch moves to the smooth side.
"""

import math
from functools import partial
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from meshes.locator import CellLocator, ReferenceCell
from meshes.results.cells import CellType
from meshes.results.result import Result
from problems.arrays import Array

# A point on a curved surface lies outside the mesh's chords, by less than this share of a cell.
SLACK_IN_CELLS = 0.25
# Points that no cell holds would be compared with every cell of a graded mesh.
_MOST_PAIRS = 20_000_000
_POINTS_AT_ONCE = 100_000
# With so many cells for each point, most cells are far from all the points.
_CELLS_PER_POINT = 100

_DEGREE = 3
# The number of sites in a patch, by dimension.
_PATCH_SIZES = {1: 5, 2: 21, 3: 57}
# A fit that magnifies the values' scatter more than this has too few sites across some direction.
_MOST_MAGNIFICATION = 5.0
# A patch whose misfit is this many times the usual one may lie across a kink.
_ROUGH = 4.0
_RIDGE = 1e-11  # keeps the normal equations regular where the sites lie in a plane
_SITES_AT_ONCE = 200_000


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


def grid_lines(sites: Array) -> list[Array] | None:
    """Return the coordinates of the lines along each axis, if the sites are a full grid."""
    rows = np.sort(sites, axis=1)
    lines = [row[np.diff(row, prepend=-np.inf) > 1e-7 * np.ptp(row)] for row in rows]
    return lines if math.prod(map(len, lines)) == sites.shape[1] else None


def are_among(sites: Array, x: Array, least_span: float = 0.0) -> Array:
    """Tell which positions are about as near to a site as that site is to its neighbours."""
    spans = np.maximum(np.ptp(sites, axis=1, keepdims=True), least_span)
    tree = cKDTree((sites / spans).T)
    distances, nearest = tree.query((x / spans).T)
    gaps = tree.query(tree.data[nearest], [min(3 ** len(x), tree.n)])[0][:, 0]
    return np.asarray(distances <= gaps)


def interpolate_scattered(sites: Array, values: Array, x: Array) -> tuple[Array, Array]:
    """Return the field at the positions x, and an estimate of the interpolation's own error."""
    varying = np.ptp(sites, axis=1) > 1e-7 * np.ptp(sites, axis=1).max()
    return _Patches(sites[varying], values).interpolate(x[varying])


class _Patches:
    """Cubics that pass through the nearest value, and fit those around it by least squares."""

    def __init__(self, sites: Array, values: Array) -> None:
        self._sites, self._values, self._lines = sites.T, values, grid_lines(sites)
        self._tree = cKDTree(self._evened(sites), balanced_tree=False)
        self._size = min(_PATCH_SIZES[len(sites)], len(values))
        powers = product(range(min(_DEGREE, len(values) - 1) + 1), repeat=len(sites))
        self._powers = np.array([each for each in powers if 0 < sum(each) <= _DEGREE])

    def interpolate(self, x: Array) -> tuple[Array, Array]:
        evened = self._evened(x)
        nearest = self._tree.query(evened)[1]
        fits = self._fit(x.T, nearest, evened, self._size)
        values, misfit, magnification = fits

        for growth in (3, 9, 27):
            loose = np.flatnonzero(magnification > _MOST_MAGNIFICATION)
            size = min(growth * self._size, len(self._values))
            wider = self._fit(x.T[loose], nearest[loose], evened[loose], size)
            firm = wider[2] <= _MOST_MAGNIFICATION
            fits[:, loose[firm]] = wider[:, firm]

        rough = np.flatnonzero(misfit > _ROUGH * np.quantile(misfit, 0.25))
        around = self._tree.query(evened[rough], range(1, self._size + 1))[0]
        for direction in (*np.eye(len(x)), *-np.eye(len(x))):
            centres = evened[rough] + 0.9 * around[:, -1:] * direction
            aside = self._fit(x.T[rough], nearest[rough], centres, self._size)
            smoother = (_ROUGH * aside[1] < misfit[rough]) & (aside[2] <= _MOST_MAGNIFICATION)
            fits[:, rough[smoother]] = aside[:, smoother]
        return values, misfit * np.minimum(magnification, _MOST_MAGNIFICATION)

    def _evened(self, x: Array) -> Array:
        """Return rows of coordinates in which a grid, however stretched, has unit spacing."""
        if self._lines is None:
            return x.T
        pairs = zip(x, self._lines, strict=True)
        return np.column_stack([np.interp(row, line, np.arange(len(line))) for row, line in pairs])

    def _fit(self, x: Array, nearest: Array, centres: Array, size: int) -> Array:
        """Return three rows: the value at x, the patch's misfit, and its magnification."""
        fits = np.empty((3, len(x)))
        for part in np.array_split(np.arange(len(x)), 1 + len(x) * size // _SITES_AT_ONCE):
            patch = self._tree.query(centres[part], range(1, size + 1))[1]
            origin, base = self._sites[nearest[part], None], self._values[nearest[part]]
            offsets = self._sites[patch] - origin
            widths = np.abs(offsets).max(axis=1, keepdims=True)
            widths = np.maximum(widths, 1e-4 * widths.max(axis=2, keepdims=True))
            design = self._monomials(offsets / widths)
            wanted = self._monomials((x[part, None] - origin) / widths)

            normal = design.swapaxes(1, 2) @ design + _RIDGE * np.eye(len(self._powers))
            rises = (self._values[patch] - base[:, None])[..., None]
            sides = np.concatenate([design.swapaxes(1, 2) @ rises, wanted.swapaxes(1, 2)], axis=2)
            solution = np.linalg.solve(normal, sides)
            rise, variance = (wanted @ solution)[:, 0].T
            misfit = np.linalg.norm((design @ solution[..., :1] - rises)[..., 0], axis=1)
            fits[:, part] = base + rise, misfit, np.sqrt(np.abs(variance))
        return fits

    def _monomials(self, offsets: Array) -> Array:
        table = np.stack([np.ones_like(offsets), offsets, offsets**2, offsets**2 * offsets], -1)
        factors = (table[:, :, axis, powers] for axis, powers in enumerate(self._powers.T))
        return np.asarray(math.prod(factors))
