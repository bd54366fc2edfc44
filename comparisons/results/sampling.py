"""A result's temperature at any points of the case, wherever it has one."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from comparisons.results.placement import Placed
from meshes.results.interpolation import (
    SLACK_IN_CELLS,
    are_among,
    interpolate_in_cells,
    interpolate_scattered,
)
from problems.arrays import Array, Points

# As a share of the largest coordinate. A point that was printed with six digits is still itself.
_SAME_PLACE = 1e-5
_FEWEST_ALONG_AN_AXIS = 4  # for a cubic


def temperatures_at(placed: Placed, points: Points, usable: Array | None = None) -> Array:
    """Return two rows: the temperature, NaN where the result lacks it, and the doubt of that.

    A field on cells has no doubt. Values at points or at centres have that of their interpolation,
    which takes only the `usable` ones.
    """
    result = placed.result
    if result.interpolated and result.blocks[0].kind.dimension == len(result.x):
        values, excess = interpolate_in_cells(result, _positions(placed, points))
        return np.array([np.where(excess <= SLACK_IN_CELLS, values, np.nan), 0 * values])

    own, x = placed.frame.coordinates(placed.sites), np.array(list(points.values()))
    sites, values = np.array([own[name] for name in points]), result.values
    sites, values = (sites, values) if usable is None else (sites[:, usable], values[usable])
    near = _SAME_PLACE * np.abs(x).max(initial=np.abs(sites).max(initial=1e-300))
    # A strip has many sites for each of the case's points.
    kept = np.unique(np.round(sites / near), axis=1, return_index=True)[1]
    sites, values, found = sites[:, kept], values[kept], np.full((2, x.shape[1]), np.nan)
    if not len(values):
        return found
    distances, nearest = KDTree(sites.T).query(x.T)
    is_site = distances <= near
    found[:, is_site] = values[nearest[is_site]], 0 * distances[is_site]

    dimension = int((np.ptp(sites, axis=1) > near).sum())
    between = ~is_site & _is_covered(placed, points, sites, near)
    if between.any() and len(values) >= _FEWEST_ALONG_AN_AXIS**dimension > 1:
        found[:, between] = interpolate_scattered(sites, values, x[:, between])
    return found


def _positions(placed: Placed, points: Points) -> Array:
    """Return where the points lie in the result, which may have more axes than the case.

    Each starts from the node that is nearest in the case's coordinates, and moves along those.
    """
    frame, nodes = placed.frame, placed.result.x
    own = frame.coordinates(nodes)
    tree = KDTree(np.column_stack([own[name] for name in points]), balanced_tree=False)
    x = nodes[:, tree.query(np.column_stack(list(points.values())))[1]]
    for _ in range(5 if "phi" in points else 1):  # only an arc is not reached in one straight move
        here = frame.coordinates(x)
        moves = [
            (points.get(name, value) - value) * (here["r"] if name == "phi" else 1)
            for name, value in here.items()
        ]
        x = x + np.einsum("cn,cdn->dn", moves, frame.directions(x))
    return x


def _is_covered(placed: Placed, points: Points, sites: Array, near: float) -> Array:
    """Tell which points lie within the result's cells or, in a table, among its points."""
    result = placed.result
    if result.blocks and result.blocks[0].kind.dimension == len(result.x):
        cells = replace(result, values=np.zeros(result.x.shape[1]))
        return interpolate_in_cells(cells, _positions(placed, points))[1] <= SLACK_IN_CELLS
    x = np.array(list(points.values()))
    own = placed.frame.coordinates(placed.result.x)
    reach = np.array([np.percentile(own[name], [0, 100]) for name in points]).T[..., None]
    is_within = ((reach[0] - near <= x) & (x <= reach[1] + near)).all(axis=0)
    return np.asarray(is_within & are_among(sites, x, near))
