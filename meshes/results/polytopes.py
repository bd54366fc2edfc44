"""Polygons and polyhedra, which are integrated by splitting them into simplices.

Each face is a fan of triangles about the mean of its corners, and each cell a fan of simplices
about the mean of its own. Finite-volume codes find their centroids in much the same way.
"""

from dataclasses import dataclass

import numpy as np

from meshes.results.snapshot import Cells, Faces
from problems.arrays import Array

# A simplex this small beside its cell lies in a face, and is left out.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Simplices:
    """The triangles or tetrahedra of a block of cells."""

    nodes: Array  # (simplex, node)
    owners: Array  # the row of each one's cell
    signs: Array  # -1 for one that is to be taken away, as in a concave cell
    # Each added node is the mean of a group of the file's nodes: the groups' sizes and members.
    group_sizes: Array
    members: Array

    def at_added_nodes(self, values: Array) -> Array:
        """Return coordinates or values at the added nodes, from those at the file's nodes."""
        starts = np.cumsum(self.group_sizes) - self.group_sizes
        return np.add.reduceat(values[..., self.members], starts, axis=-1) / self.group_sizes


def simplices_of(cells: Cells, x: Array) -> Simplices:
    """Split polygons or polyhedra. The added nodes are numbered after those of `x`."""
    count, size = cells.nodes.shape
    faces = cells.faces or Faces(
        np.arange(count), np.full(count, size), np.tile(range(size), count)
    )
    face_of = np.repeat(np.arange(len(faces.sizes)), faces.sizes)
    owners = faces.cells[face_of]
    corners = cells.nodes[owners, faces.corners]
    following = next_corners(corners, faces.sizes)

    nodes, sizes, members = [corners, following, x.shape[1] + face_of], faces.sizes, corners
    if cells.faces is not None:
        nodes.append(x.shape[1] + len(faces.sizes) + owners)
        sizes = np.concatenate([sizes, np.full(count, size)])
        members = np.concatenate([members, cells.nodes.ravel()])
    fans = Simplices(np.column_stack(nodes), owners, np.ones(len(owners)), sizes, members)

    volumes = _signed_volumes(fans, np.hstack([x, fans.at_added_nodes(x)]))
    kept = np.abs(volumes) >= _NEGLIGIBLE * np.bincount(owners, np.abs(volumes))[owners]
    return Simplices(fans.nodes[kept], owners[kept], np.sign(volumes[kept]), sizes, members)


def next_corners(corners: Array, sizes: Array) -> Array:
    """Return the corner that follows each one round its face, for faces that lie end to end."""
    following, ends = np.roll(corners, -1), np.cumsum(sizes)
    following[ends - 1] = corners[ends - sizes]
    return following


def ranges(starts: Array, sizes: Array) -> Array:
    """Return ranges of these sizes, end to end."""
    return np.asarray(np.arange(sizes.sum()) + (starts - np.cumsum(sizes) + sizes).repeat(sizes))


def _signed_volumes(fans: Simplices, x: Array) -> Array:
    """Return a multiple of each simplex's volume, which is negative where it leaves its cell."""
    x = np.pad(x, ((0, 3 - len(x)), (0, 0)))
    origin = x[:, fans.nodes[:, 2]]
    areas = np.cross(x[:, fans.nodes[:, 0]] - origin, x[:, fans.nodes[:, 1]] - origin, axis=0)

    def of_cell(values: Array) -> Array:
        return np.bincount(fans.owners, values)[fans.owners]

    net_area = np.array([of_cell(row) for row in areas])
    if fans.nodes.shape[1] == 3:
        return np.asarray((areas * net_area).sum(axis=0))
    volumes = (areas * (x[:, fans.nodes[:, 3]] - origin)).sum(axis=0)
    # The signs mean something only if the faces all turn one way, so that their areas cancel.
    oriented = np.abs(net_area).sum(axis=0) <= _NEGLIGIBLE * of_cell(np.abs(areas).sum(axis=0))
    return np.where(oriented, volumes * np.sign(of_cell(volumes)), np.abs(volumes))
