"""The re-entrant corners and edges of a mesh, at which the heat flux is usually infinite."""

import numpy as np

from meshes.results.integration import batches
from meshes.results.result import Result
from problems.arrays import Array

# The cells at a node fill half of a full turn on a flat surface, a little more at a round hole,
# and three quarters at a right-angled re-entrant corner.
_REENTRANT_SHARES = (0.65, 0.98)


def has_reentrant_corner(result: Result) -> bool:
    """Return whether the cells surround some node by clearly more than half, but not wholly."""
    if not result.blocks or result.blocks[0].kind.dimension == 1:
        return False
    # The pieces of a parallel run and the two sides of a contact repeat their common nodes.
    rounded = np.round(result.x / np.ptp(result.x, axis=1).max(), 9)
    places = np.unique(rounded, axis=1, return_inverse=True)[1].ravel()
    shares = np.zeros(len(places))
    for batch in batches(result):
        shape, x = batch.kind.shape, batch.x[batch.spanned]
        for corner in range(len(shape.corners)):
            ends = [sum(edge) - corner for edge in shape.edges if corner in edge]
            edges = x[:, ends] - x[:, [corner]]
            np.add.at(shares, places[batch.nodes[corner]], _share_of_turn(edges))
    return bool(((shares > _REENTRANT_SHARES[0]) & (shares < _REENTRANT_SHARES[1])).any())


def _share_of_turn(edges: Array) -> Array:
    """Return the share of a circle or sphere between a corner's edges (axis, edge, cell)."""
    lengths = np.linalg.norm(edges, axis=0)
    directions = edges / np.where(lengths > 0, lengths, 1)
    cosines = (directions * np.roll(directions, 1, axis=1)).sum(axis=0)
    volume = np.abs(np.linalg.det(directions.T))
    # In space this is half the solid angle, by the formula of Van Oosterom and Strackee (1983).
    angle = np.arctan2(volume, cosines[0] if len(edges) == 2 else 1 + cosines.sum(axis=0))
    # A collapsed corner, such as the apex of a pyramid, has no such angle. Its node is left out.
    return np.where(lengths.all(axis=0), angle / (2 * np.pi), np.nan)
