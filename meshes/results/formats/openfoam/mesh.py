"""The cells of an OpenFOAM mesh, which lists only faces and the cells on their two sides."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from meshes.results.formats.openfoam.files import read_faces, read_labels
from meshes.results.formats.records import damaged
from meshes.results.polytopes import next_corners, ranges
from meshes.results.snapshot import Cells, Faces, require_size
from problems.arrays import Array

_CELLS_AT_ONCE = 4000  # so that the work stays in the processor's cache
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
        reverse = sides >= len(owner)
        faces = sides - len(owner) * reverse
        own_sizes = sizes.take(faces)
        tails, heads = _edges(corners, starts.take(faces), own_sizes, reverse)
        if not _are_closed(tails, heads):
            raise damaged(f"the faces of a cell in {folder} do not close it")
        blocks.append((labels, _cells(tails, heads, own_sizes)))
    return blocks


def _alike(cell_of_side: Array, sizes: Array) -> Iterator[tuple[Array, Array]]:
    """Yield cells with the same numbers of faces, triangles and edges, and their sides."""
    counts = np.bincount(cell_of_side)
    if counts.min() < 4:
        raise damaged("it has a cell with fewer than four faces")
    by_cell, first = np.argsort(cell_of_side, kind="stable"), np.cumsum(counts) - counts
    edges = np.add.reduceat(sizes.take(by_cell), first)
    triangles = np.bincount(cell_of_side[sizes == 3], minlength=len(counts))
    kinds = counts << 40 | edges << 20 | triangles
    for kind in np.unique(kinds):
        labels = np.flatnonzero(kinds == kind)
        for some in np.split(labels, range(_CELLS_AT_ONCE, len(labels), _CELLS_AT_ONCE)):
            yield some, by_cell[first[some, None] + np.arange(counts[some[0]])]


def _edges(corners: Array, starts: Array, sizes: Array, reverse: Array) -> tuple[Array, Array]:
    """Return the two ends of the edges of each cell, walked round each face as seen from outside.

    The last three arguments are (cell, face), and the results (cell, edge).
    """
    tails = corners.take(ranges(starts.ravel(), sizes.ravel()))
    heads = next_corners(tails, sizes.ravel())
    swap = (heads - tails) * reverse.ravel().repeat(sizes.ravel())
    return (tails + swap).reshape(len(sizes), -1), (heads - swap).reshape(len(sizes), -1)


def _are_closed(tails: Array, heads: Array) -> bool:
    """Tell whether each edge of each cell is walked once in each direction."""
    tails, heads = tails.astype(int), heads.astype(int)
    forwards, backwards = tails << 32 | heads, heads << 32 | tails
    forwards.sort()
    backwards.sort()
    return np.array_equal(forwards, backwards)


def _cells(tails: Array, heads: Array, sizes: Array) -> Cells:
    """Return cells as one of the usual shapes if they are one, or else as polyhedra."""
    triangles, quadrilaterals = ((sizes[0] == n).sum() for n in (3, 4))
    if sizes.max() <= 4 and (triangles, quadrilaterals) in _SHAPES:
        name, below, above = _SHAPES[triangles, quadrilaterals]
        bases = np.arange(0, sizes.size, sizes.shape[1]) + (sizes == below).argmax(axis=1)
        base = tails.take(sizes.cumsum().take(bases) - 1 - np.arange(below)[:, None])
        # Three edges leave each corner of the base: two along it, and one that rises.
        leaving = base[:, None] == tails.T.copy()  # the cells come last, which is quickest
        if (leaving.sum(axis=1, dtype=np.uint8) == 3).all():
            ends = (leaving * heads.T.copy()).sum(axis=1, dtype=heads.dtype)
            top = ends - np.roll(base, 1, axis=0) - np.roll(base, -1, axis=0)
            return Cells(name, np.vstack([base, top[:above]]).T.astype(int, order="C"))
    count, faces = sizes.shape
    places = np.tile(np.arange(tails.shape[1]), count)
    return Cells(
        "polyhedron",
        tails.astype(int),
        faces=Faces(np.arange(count).repeat(faces), sizes.ravel(), places),
    )
