"""Quadrature over a result's own cells, in batches of a bounded size."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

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
    """Some cells of one type. Arrays end with the axes (node, cell) or (place, cell).

    What is the same all over a cell, as a slope is in a linear simplex, has one place only.
    """

    result: Result
    kind: CellType
    nodes: Array  # their numbers
    spanned: list[int]  # the axes that the cells extend along

    @cached_property
    def x(self) -> Array:
        """The positions of the nodes, along every axis of the result."""
        return self.result.x.take(self.nodes, axis=1)

    @cached_property
    def weights(self) -> Array:
        return np.abs(self._determinant) * self.kind.quadrature[1][:, None]

    @cached_property
    def points(self) -> Array:
        return self.interpolate(self.x)

    def interpolate(self, nodal: Array) -> Array:
        """Return a field at the quadrature points."""
        return self.kind.quadrature_values @ nodal

    def gradient(self, nodal: Array) -> Array:
        """Return a field's gradient at the quadrature points, along the spanned axes."""
        gradient = np.einsum("arpc,rpc->apc", self._cofactors, self._slopes(nodal))
        gradient /= self._determinant
        return np.broadcast_to(gradient, (len(gradient), *self.weights.shape))

    def _slopes(self, nodal: Array) -> Array:
        # From the first node, so that a small cell far from the origin keeps its digits.
        differences = nodal - nodal[..., :1, :]
        return self.kind.quadrature_slopes @ differences[..., None, :, :]

    @cached_property
    def _jacobian(self) -> Array:
        """The shape is (spanned axis, reference direction, place, cell)."""
        return self._slopes(self.x[self.spanned])

    @cached_property
    def _cofactors(self) -> Array:
        return _cofactors(self._jacobian)

    @cached_property
    def _determinant(self) -> Array:
        """Raise at a flat or folded cell, which would hide its error."""
        jacobian = self._jacobian
        determinant: Array = np.einsum("rpc,rpc->pc", jacobian[0], self._cofactors[0])
        least = _FLAT * np.sqrt(np.einsum("arpc,arpc->rpc", jacobian, jacobian).prod(axis=0))
        # Either sense of rotation will do, if a cell keeps to it.
        sound = (determinant > least).all(axis=0) | (determinant < -least).all(axis=0)
        if not sound.all():
            place = ", ".join(f"{value:.6g}" for value in self.x[:, 0, sound.argmin()])
            raise InputError(
                f"{self.result.name}: the {self.kind.name} cell at ({place}) has no volume, or is "
                "folded over. Mend the mesh, or the order of each cell's corners"
            )
        return determinant


def batches(result: Result) -> Iterator[Batch]:
    """Yield the cells in batches, in the order of the blocks."""
    spanned = spanned_axes(result)
    for block in result.blocks:
        size = max(_POINTS_AT_ONCE // len(block.kind.quadrature[1]), 1)
        for start in range(0, len(block.nodes), size):
            nodes = np.ascontiguousarray(block.nodes[start : start + size].T)
            yield Batch(result, block.kind, nodes, spanned)


def volumes_and_centroids(result: Result) -> tuple[Array, Array]:
    """Return each cell's volume (area, length), and its centroid as an array (axis, cell)."""
    parts = [
        (batch.weights.sum(axis=0), np.einsum("apc,pc->ac", batch.points, batch.weights))
        for batch in batches(result)
    ]
    volumes, moments = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    if (split := result.split) is not None:
        volumes = np.bincount(split.owners, split.signs * volumes)
        moments = np.array([np.bincount(split.owners, split.signs * row) for row in moments])
    return volumes, moments / volumes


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


def _cofactors(matrix: Array) -> Array:
    """Return the cofactors by formula, which for tiny matrices is much faster than LAPACK."""
    if len(matrix) == 1:
        return np.ones_like(matrix)
    if len(matrix) == 2:
        return np.array([[matrix[1, 1], -matrix[1, 0]], [-matrix[0, 1], matrix[0, 0]]])
    cofactors = np.empty_like(matrix)
    for row, column in np.ndindex(3, 3):
        first, second = matrix[row - 2], matrix[row - 1]
        np.multiply(first[column - 2], second[column - 1], out=cofactors[row, column])
        cofactors[row, column] -= first[column - 1] * second[column - 2]
    return cofactors
