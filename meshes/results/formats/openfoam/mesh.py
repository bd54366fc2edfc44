"""The cells of an OpenFOAM mesh, which lists only faces and the cells on their two sides."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from meshes.results.formats.openfoam.files import read_faces, read_labels
from meshes.results.formats.records import damaged
from meshes.results.grid import Cells, Faces, require_size
from meshes.results.polytopes import next_corners, ranges
from problems.arrays import Array

_CELLS_AT_ONCE = 4000
# Cells that rise from a base face, by their numbers of triangles and of quadrilaterals: the
# name, the corners of the base, and the corners above it.
_SHAPES = {
    (0, 6): ("hexahedron", 4, 4),
    (2, 3): ("wedge", 3, 3),
    (4, 0): ("tetra", 3, 1),
    (4, 1): ("pyramid", 4, 1),
}


def read_cells(folder: Path) -> list[tuple[Array, Cells]]:
    """Return blocks of cells from a polyMesh folder, each after the labels of its cells."""
    starts, corners = read_faces(folder / "faces")
    owner, neighbour = read_labels(folder / "owner"), read_labels(folder / "neighbour")
    # A side is a face as one of its cells sees it: first all the owners', then the neighbours'.
    cell_of_side, sizes = np.concatenate([owner, neighbour]), np.diff(starts)
    if not (
        len(neighbour) < len(owner) == len(sizes)
        and (starts[0], starts[-1]) == (0, len(corners))
        and sizes.min() >= 3
        and 0 <= cell_of_side.min() <= cell_of_side.max() < len(owner)
    ):
        raise damaged(f"the faces, owner and neighbour in {folder} do not fit together")
    require_size(cell_of_side.max() + 1)

    blocks = []
    for labels, sides in _alike(cell_of_side, np.concatenate([sizes, sizes[: len(neighbour)]])):
        faces = sides % len(owner)
        tails, heads = _edges(corners, starts[faces], sizes[faces], sides >= len(owner))
        # In a closed cell, each edge is walked once in each direction.
        if (np.sort(tails << 32 | heads) != np.sort(heads << 32 | tails)).any():
            raise damaged(f"the faces of a cell in {folder} do not close it")
        blocks.append((labels, _cells(tails, heads, sizes[faces])))
    return blocks


def _alike(cell_of_side: Array, sizes: Array) -> Iterator[tuple[Array, Array]]:
    """Yield cells with the same numbers of faces, triangles and edges, and their sides."""
    counts = np.bincount(cell_of_side)
    if counts.min() < 4:
        raise damaged("it has a cell with fewer than four faces")
    edges, triangles = (np.bincount(cell_of_side, each).astype(int) for each in (sizes, sizes == 3))
    kinds = counts << 40 | edges << 20 | triangles
    by_cell, first = np.argsort(cell_of_side, kind="stable"), np.cumsum(counts) - counts
    for kind in np.unique(kinds):
        labels = np.flatnonzero(kinds == kind)
        for some in np.split(labels, range(_CELLS_AT_ONCE, len(labels), _CELLS_AT_ONCE)):
            yield some, by_cell[first[some, None] + np.arange(counts[some[0]])]


def _edges(corners: Array, starts: Array, sizes: Array, reverse: Array) -> tuple[Array, Array]:
    """Return the two ends of the edges of each cell, walked round each face as seen from outside.

    The last three arguments are (cell, face), and the results (cell, edge).
    """
    own = corners[ranges(starts.ravel(), sizes.ravel())]
    following, backwards = next_corners(own, sizes.ravel()), reverse.ravel().repeat(sizes.ravel())
    tails, heads = np.where(backwards, following, own), np.where(backwards, own, following)
    return tails.reshape(len(sizes), -1), heads.reshape(len(sizes), -1)


def _cells(tails: Array, heads: Array, sizes: Array) -> Cells:
    """Return cells as one of the usual shapes if they are one, or else as polyhedra."""
    triangles, quadrilaterals = ((sizes[0] == n).sum() for n in (3, 4))
    if sizes.max() <= 4 and (triangles, quadrilaterals) in _SHAPES:
        name, below, above = _SHAPES[triangles, quadrilaterals]
        starts = (np.cumsum(sizes, axis=1) - sizes)[
            range(len(sizes)), (sizes == below).argmax(axis=1)
        ]
        base = np.take_along_axis(tails, starts[:, None] + np.arange(below)[::-1], axis=1)
        # Three edges leave each corner of the base: two along it, and one that rises.
        leaving = base[:, :, None] == tails[:, None, :]
        if (leaving.sum(axis=2) == 3).all():
            ends = np.einsum("cbe,ce->cb", leaving, heads)
            top = ends - np.roll(base, 1, axis=1) - np.roll(base, -1, axis=1)
            return Cells(name, np.hstack([base, top[:, :above]]))
    count, faces = sizes.shape
    places = np.tile(np.arange(tails.shape[1]), count)
    return Cells(
        "polyhedron", tails, faces=Faces(np.arange(count).repeat(faces), sizes.ravel(), places)
    )
