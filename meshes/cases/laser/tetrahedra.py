"""Graded meshes of tetrahedra: a few blocks made by bisection, each cut into n³ cells."""

from collections.abc import Callable
from itertools import combinations, permutations, product

import numpy as np

from problems.arrays import Array

Edge = tuple[int, int]


def bisected(points: Array, cells: Array, longest: Callable[[Array], float]) -> tuple[Array, Array]:
    """Halve edges until none is longer than `longest` of its midpoint. Rows are points and cells.

    An edge is halved only when it is the longest of all the cells round it, which keeps their
    shapes. scikit-fem's own bisection reseeds NumPy's global random numbers.
    """
    nodes, blocks = list(points), [tuple(cell) for cell in cells.tolist()]

    def length(edge: Edge) -> tuple[float, Edge]:
        """Return a key that sorts edges by length. Node numbers break ties, not round-off."""
        return float(f"{np.linalg.norm(nodes[edge[0]] - nodes[edge[1]]):.8e}"), edge

    def middle(edge: Edge) -> Array:
        return (nodes[edge[0]] + nodes[edge[1]]) / 2

    def halve(edge: Edge) -> None:
        while True:
            around = [block for block in blocks if set(edge) <= set(block)]
            longer = max(_edges(around), key=length)
            if longer == edge:
                break
            halve(longer)
        nodes.append(middle(edge))
        for block in around:
            blocks.remove(block)
            blocks.extend(tuple(len(nodes) - 1 if n == end else n for n in block) for end in edge)

    while too_long := [edge for edge in _edges(blocks) if length(edge)[0] > longest(middle(edge))]:
        # From short to long, since halving an edge can halve longer ones, and never shorter ones.
        for edge in sorted(too_long, key=length):
            if any(set(edge) <= set(block) for block in blocks):
                halve(edge)
    return np.array(nodes), np.array(blocks)


def subdivided(points: Array, cells: Array, n: int) -> tuple[Array, Array]:
    """Cut every cell into n³ cells of positive volume, by Freudenthal's rule."""
    # The rule joins the middles of the edges 02 and 13, so those should be the nearest pair.
    orders = cells[:, [[0, 1, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]]]
    diagonals = np.linalg.norm(np.array([1, -1, 1, -1]) @ points[orders], axis=-1)
    cells = orders[np.arange(len(cells)), (diagonals / diagonals.max()).round(9).argmin(axis=1)]

    # A node is named by the corners that it lies between, and its whole-number share of each.
    shares, pattern = _pattern(n)
    names = np.sort((cells[:, None, :] * (n + 1) + shares) * (shares > 0)).reshape(-1, 4)
    _, first, numbers = np.unique(names, axis=0, return_index=True, return_inverse=True)
    nodes = (shares / n @ points[cells]).reshape(-1, 3)[first]
    small = numbers.reshape(len(cells), -1)[:, pattern].reshape(-1, 4)

    inverted = np.linalg.det(nodes[small[:, 1:]] - nodes[small[:, :1]]) < 0
    small[inverted] = small[inverted][:, [0, 1, 3, 2]]
    return nodes, small


def _edges(blocks: list[tuple[int, ...]]) -> set[Edge]:
    return {edge for block in blocks for edge in combinations(sorted(block), 2)}


def _pattern(n: int) -> tuple[Array, Array]:
    """Return one cut cell's nodes, as shares of its corners that add up to n, and its cells."""
    # The cell is n ≥ i ≥ j ≥ k ≥ 0, and a small cell is a walk of one step along each axis.
    lattice = np.array([node for node in product(range(n + 1), repeat=3) if _descends(node)])
    numbers = np.full((n + 2,) * 3, -1)
    numbers[tuple(lattice.T)] = np.arange(len(lattice))
    walks = np.array([np.tri(4, 3, -1, dtype=int)[:, axes] for axes in permutations(range(3))])
    cells = numbers[tuple(np.moveaxis(lattice[:, None, None] + walks, -1, 0))].reshape(-1, 4)
    return -np.diff(lattice, prepend=n, append=0), cells[(cells >= 0).all(axis=1)]


def _descends(node: tuple[int, ...]) -> bool:
    return node[0] >= node[1] >= node[2]
