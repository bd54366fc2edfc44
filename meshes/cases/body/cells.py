"""The coarse cells of a body, and their subdivision into a mesh of one kind of cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np
import skfem
from scipy.spatial import ConvexHull

from meshes.cases.body.corners import drawn_towards
from meshes.results.cells import CELL_TYPES, CellType, Shape
from problems.arrays import Array
from problems.errors import NotApplicableError

SIMPLICES = {2: skfem.MeshTri1, 3: skfem.MeshTet1}
CUBES = {2: skfem.MeshQuad1, 3: skfem.MeshHex1}
# Turns the weight of a coarse corner in any new vertex into a whole number.
_DENOMINATOR = 27 * 2.0**32


class _Pyramid(CellType):
    """The linear pyramid, as far as cutting it up needs. Its shape functions are rational."""

    size = 5

    @property
    def linear(self) -> CellType:
        return self

    def values(self, places: Array) -> Array:
        width = 1 - places[:, 2:]
        base = CELL_TYPES["quad"].values(places[:, :2] / np.maximum(width, 1e-12))
        return np.hstack([width * base, places[:, 2:]])


PYRAMID = _Pyramid(
    Shape(
        "pyramid",
        (2, 1),
        (*CELL_TYPES["hexahedron"].shape.corners[:4], (0, 0, 1)),
        (*CELL_TYPES["quad"].shape.edges, *((corner, 4) for corner in range(4))),
    ),
    degree=1,
)


@dataclass(frozen=True)
class CoarseCells:
    """Cells of one type."""

    kind: CellType
    nodes: Array  # (cell, node), corners first
    materials: Array  # the number of each cell's material

    @property
    def corners(self) -> Array:
        return self.nodes[:, : self.kind.linear.size]

    @property
    def as_polynomial(self) -> "CoarseCells":
        """The same cells, with each pyramid as a hexahedron whose top is one point."""
        if self.kind != PYRAMID:
            return self
        nodes = self.nodes[:, np.minimum(range(8), 4)]
        return CoarseCells(CELL_TYPES["hexahedron"], nodes, self.materials)


@dataclass(frozen=True)
class FineCells:
    """The cells that coarse ones were cut into."""

    corners: Array  # (corner, cell), in scikit-fem's order
    x: Array  # (dimension, node, cell): of the corners, and in curved cells of further nodes
    materials: Array
    # For each vertex, the coarse corners between which it lies, filled up with -1: (vertex, 8).
    origins: Array


def scrambled(nodes: Array) -> Array:
    """Return a 64-bit hash of each node number, and 0 for -1. Their sum identifies a node set."""
    bits = (nodes + 1).astype(np.uint64)
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        bits = bits * np.uint64(factor)
        bits ^= bits >> np.uint64(31)
    return bits


def set_keys(nodes: Array) -> Array:
    """Return a key for each row of node numbers, whatever their order and their repeats."""
    nodes = np.sort(nodes, axis=1)
    is_repeated = np.diff(nodes, axis=1, prepend=-1) == 0
    return np.asarray(scrambled(np.where(is_repeated, -1, nodes)).sum(axis=1))


def subdivided(
    x: Array,
    blocks: Sequence[CoarseCells],
    patterns: Sequence[skfem.Mesh],
    places: Array,
    powers: Array,
) -> FineCells:
    """Cut each block's cells as its pattern cuts the reference cell.

    `places` (node, dimension) are those in a fine cell at which the positions are wanted. The
    cells are graded towards each node of x whose entry in `powers` is above 1.
    """
    keys: list[Array] = []
    origins, corners, positions, materials = [], [], [], []
    for block, pattern in zip(blocks, patterns, strict=True):
        weights = np.rint(_DENOMINATOR * block.kind.linear.values(pattern.p.T)).astype(np.uint64)
        first = sum(map(len, keys)) + pattern.nvertices * np.arange(len(block.nodes))
        corners.append((first[:, None] + pattern.t[:, None]).reshape(len(pattern.t), -1))
        keys.append((scrambled(block.corners) @ weights.T).ravel())
        between = np.where(weights > 0, block.corners[:, None], -1).reshape(-1, weights.shape[1])
        origins.append(np.pad(between, ((0, 0), (0, 8 - weights.shape[1])), constant_values=-1))
        positions.append(_positions(x, block, pattern, places, powers))
        materials.append(block.materials.repeat(pattern.nelements))
    _, kept, vertices = np.unique(np.concatenate(keys), return_index=True, return_inverse=True)
    # Numbered as they first occur, neighbours stay close in memory.
    order = np.argsort(kept)
    return FineCells(
        np.argsort(order)[vertices][np.hstack(corners)],
        np.concatenate(positions, axis=2),
        np.concatenate(materials),
        np.vstack(origins)[kept[order]],
    )


def _positions(
    x: Array, block: CoarseCells, pattern: skfem.Mesh, places: Array, powers: Array
) -> Array:
    """Return the places in the fine cells of one block, of shape (dimension, node, cell)."""
    found = np.empty((len(x), len(block.nodes), pattern.nelements * len(places)))
    choices = (powers[block.corners] > 1) @ 2 ** np.arange(block.kind.linear.size)
    for choice in np.unique(choices):
        nodes = block.nodes[choices == choice]
        is_corner = powers[nodes[0, : block.kind.linear.size]] > 1
        local = drawn_towards(pattern, block.kind, is_corner, powers.max()).mapping().F(places.T)
        shapes = block.kind.values(local.reshape(len(x), -1).T)
        # From the first corner, so that a thin cell far from the origin keeps its digits.
        start = x[:, nodes[:, :1]]
        found[:, choices == choice] = start + (x[:, nodes] - start) @ shapes.T
    return found.reshape(len(x), -1, len(places)).swapaxes(1, 2)


@cache
def in_simplices(kind: CellType, on_grid: bool) -> skfem.Mesh:
    """Return the reference cell in triangles or tetrahedra that fit those of any neighbour.

    The cells of a grid all lie the same way, so that six tetrahedra round a diagonal fit.
    """
    corners, dimension = kind.linear.nodes, kind.dimension
    if len(corners) == dimension + 1:
        return SIMPLICES[dimension].init_refdom()
    if on_grid or dimension == 2:
        steps = np.array(list(permutations(np.eye(dimension))))
        paths = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
        return _from_corners(SIMPLICES[dimension], paths)
    triangles = []
    for face in _faces(kind):
        edges = [edge for edge in kind.shape.edges if set(edge) <= set(face)]
        fan = [[*corners[list(edge)], corners[face].mean(axis=0)] for edge in edges]
        triangles += fan if len(face) == 4 else [list(corners[face])]
    return _from_corners(skfem.MeshTet1, [[*each, corners.mean(axis=0)] for each in triangles])


@cache
def in_cubes(kind: CellType, alone: bool) -> skfem.Mesh:
    """Return the reference cell as a quadrilateral or hexahedron at each of its corners.

    One that is such a cell already stays whole, if the mesh has that type `alone`.
    """
    if kind == PYRAMID:
        raise NotApplicableError("a mesh with pyramids cannot be cut into hexahedra alone")
    corners, cube = kind.linear.nodes, CUBES[kind.dimension].init_refdom()
    if alone and len(corners) == cube.nvertices:
        return cube
    edges = [list(edge) for edge in kind.shape.edges]
    parts = [*([corner] for corner in range(len(corners))), *edges, *_faces(kind)]
    parts.append(list(range(len(corners))))
    cells = []
    for corner in range(len(corners)):
        neighbours = np.array([sum(edge) - corner for edge in edges if corner in edge])
        # Each vertex is the middle of the smallest part that holds the corner and some neighbours.
        spans = [{corner, *neighbours[bits > 0]} for bits in cube.p[:, cube.t[:, 0]].T]
        smallest = [next(part for part in parts if span <= set(part)) for span in spans]
        cells.append([corners[part].mean(axis=0) for part in smallest])
    return _from_corners(type(cube), cells)


def _faces(kind: CellType) -> list[list[int]]:
    """Return the corners on each facet of a reference cell."""
    corners = kind.linear.nodes
    planes = np.unique(ConvexHull(corners).equations.round(12), axis=0)
    return [np.flatnonzero(abs(corners @ p[:-1] + p[-1]) < 1e-9).tolist() for p in planes]


def _from_corners(kind: type[skfem.Mesh], cells: Sequence[object] | Array) -> skfem.Mesh:
    """Return the mesh whose cells have these positions, of shape (cell, corner, dimension)."""
    count, size, dimension = np.shape(np.array(cells))
    x, corners = np.unique(
        np.reshape(np.array(cells), (-1, dimension)), axis=0, return_inverse=True
    )
    return kind(np.ascontiguousarray(x.T), np.ascontiguousarray(corners.reshape(count, size).T))
