"""Quadrature over a result's own cells, in batches of a bounded size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meshes.results.cells import CellType
from meshes.results.result import Result
from problems.arrays import Array
from problems.errors import InputError

_POINTS_AT_ONCE = 100_000
# A cell is flat if its volume is this small beside the product of its edges.
_FLAT = 1e-12


@dataclass(frozen=True)
class Batch:
    """Some cells of one type. Arrays end with the axes (cell, node) or (cell, place)."""

    kind: CellType
    nodes: Array  # their numbers
    x: Array  # of the nodes, along every axis of the result
    jacobian: Array  # (axis that the cells extend along, reference direction, cell, place)
    determinant: Array

    @property
    def weights(self) -> Array:
        return np.abs(self.determinant) * self.kind.quadrature[1]

    @property
    def points(self) -> Array:
        return self.interpolate(self.x)

    @property
    def centroids(self) -> Array:
        weights = self.weights
        return (self.points * weights).sum(axis=-1) / weights.sum(axis=-1)

    def interpolate(self, nodal: Array) -> Array:
        return nodal @ self.kind.values(self.kind.quadrature[0]).T

    def gradient(self, nodal: Array) -> Array:
        along_cell = _slopes(self.kind, nodal)
        return np.einsum("arcp,rcp->acp", _cofactors(self.jacobian), along_cell) / self.determinant


def batches(result: Result) -> Iterator[Batch]:
    """Yield the cells in batches. Raise at a flat or folded cell, which would hide its error."""
    spanned = spanned_axes(result)
    for block in result.blocks:
        size = max(_POINTS_AT_ONCE // len(block.kind.quadrature[1]), 1)
        for start in range(0, len(block.nodes), size):
            nodes = block.nodes[start : start + size]
            x = result.x[:, nodes]
            jacobian = np.array([_slopes(block.kind, x[axis]) for axis in spanned])
            determinant = (jacobian[0] * _cofactors(jacobian)[0]).sum(axis=0)

            # Either sense of rotation will do, if a cell keeps to it.
            least = _FLAT * np.sqrt((jacobian**2).sum(axis=0).prod(axis=0))
            sound = (determinant > least).all(axis=1) | (determinant < -least).all(axis=1)
            if not sound.all():
                place = ", ".join(f"{value:.6g}" for value in x[:, sound.argmin(), 0])
                raise InputError(
                    f"{result.name}: the {block.kind.name} cell at ({place}) has no volume, or is "
                    "folded over. Mend the mesh, or the order of each cell's corners"
                )
            yield Batch(block.kind, nodes, x, jacobian, determinant)


def volumes_and_centroids(result: Result) -> tuple[Array, Array]:
    """Return each cell's volume (area, length), and its centroid as an array (axis, cell)."""
    parts = [(batch.weights.sum(axis=1), batch.centroids) for batch in batches(result)]
    volumes, centroids = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    if (split := result.split) is None:
        return volumes, centroids
    volumes = volumes * split.signs
    whole = np.bincount(split.owners, volumes)
    return whole, np.array([np.bincount(split.owners, volumes * row) for row in centroids]) / whole


def spanned_axes(result: Result) -> list[int]:
    """Return the axes along which the cells extend. Raise if they are the surface of a solid."""
    extents = np.ptp(result.x, axis=1)
    dimension = result.blocks[0].kind.dimension
    widest = np.argsort(-extents, kind="stable")
    if len(extents) < dimension:
        raise InputError(f"{result.name}: {dimension}-D cells need {dimension} coordinates")
    if (extents[widest[dimension:]] > 1e-7 * extents.max()).any():
        raise InputError(
            f"{result.name}: its cells are {dimension}-D, but do not lie along the axes. Export "
            "the cells that fill the body, not its surface or a slanted cut"
        )
    return sorted(widest[:dimension].tolist())


def _slopes(kind: CellType, nodal: Array) -> Array:
    # From the first node, so that a small cell far from the origin keeps its digits.
    return (nodal - nodal[:, :1]) @ kind.slopes(kind.quadrature[0]).transpose(0, 2, 1)


def _cofactors(matrix: Array) -> Array:
    """Return the cofactors by formula, which for tiny matrices is much faster than LAPACK."""
    if len(matrix) == 1:
        return np.ones_like(matrix)
    if len(matrix) == 2:
        return np.array([[matrix[1, 1], -matrix[1, 0]], [-matrix[0, 1], matrix[0, 0]]])
    return np.array([np.cross(matrix[row - 2], matrix[row - 1], axis=0) for row in range(3)])
