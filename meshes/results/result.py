"""One field at one time, on the cells that fill the body."""

from dataclasses import dataclass, replace

import numpy as np

from meshes.results.cells import CellType
from problems.arrays import Array


@dataclass(frozen=True)
class CellBlock:
    """Cells of one type."""

    kind: CellType
    nodes: Array  # (cell, node), in the numbering of `kind`


@dataclass(frozen=True)
class Split:
    """How the blocks make up a file's cells, if its polygons or polyhedra were split."""

    owners: Array  # for each row of the blocks in turn, the cell that it is a part of
    signs: Array  # -1 for a part that is to be taken away, as in a concave cell
    file_points: int  # how many of the points are the file's. The added ones come after them


@dataclass(frozen=True)
class Result:
    """What a check is given: the temperature at points or in cells, whatever file it came from."""

    name: str
    field: str
    time: float | None  # None if the file states none, and inf if it says that it is steady
    axes: tuple[str, ...]
    x: Array  # (axis, point)
    converted: frozenset[str]  # the axes whose unit the file stated
    blocks: tuple[CellBlock, ...]  # none in a table of points
    values: Array  # for each point or, if `centred`, for each cell
    centred: bool = False
    time_rounding: float = 0.0  # how far the true time may be from `time`, which a file rounded
    stamp: float | None = None  # the time that a steady step is stamped with
    split: Split | None = None

    @property
    def steady(self) -> bool:
        """Whether the file says that it holds a steady state."""
        return self.time == np.inf

    @property
    def interpolated(self) -> bool:
        """Whether the field has a value everywhere, and not just at some points."""
        return bool(self.blocks) and not self.centred

    @property
    def cells(self) -> int:
        """The number of cells, with a polygon or polyhedron counted once."""
        if self.split is not None:
            return int(self.split.owners.max()) + 1
        return sum(len(block.nodes) for block in self.blocks)

    @property
    def count(self) -> int:
        """The number of cells or, in a table, of points."""
        return self.cells or len(self.values)

    @property
    def degree(self) -> int:
        """The lowest degree of the field's cells, and 1 if it has values only at some points."""
        return min(block.kind.degree for block in self.blocks) if self.interpolated else 1

    @property
    def as_written(self) -> tuple[Array, Array]:
        """The coordinates and values that the file had, whose digits show how it rounds."""
        count = None if self.split is None else self.split.file_points
        return self.x[:, :count], self.values if self.centred else self.values[:count]

    def in_metres(self, metres_per_unit: float) -> "Result":
        """Return the result with its lengths scaled, but for those whose unit the file stated."""
        if metres_per_unit == 1:
            return self
        factors = [1 if axis in ("phi", *self.converted) else metres_per_unit for axis in self.axes]
        return replace(self, x=self.x * np.array(factors)[:, None])

    def thinned(self, most: int) -> "Result":
        """Return the result on about so many of its cells or points, which are drawn at random."""
        if self.count <= most:
            return self
        is_kept = np.random.default_rng(0).random(self.count) < most / self.count
        if not self.blocks:
            return replace(self, x=self.x[:, is_kept], values=self.values[is_kept])

        rows = is_kept if self.split is None else is_kept[self.split.owners]
        by_block = np.split(
            rows, np.cumsum([len(block.nodes) for block in self.blocks[:-1]], dtype=int)
        )
        parts = [(b.kind, b.nodes[own]) for b, own in zip(self.blocks, by_block, strict=True)]
        used = np.unique(np.concatenate([nodes.ravel() for _, nodes in parts]))
        blocks = [
            CellBlock(kind, np.searchsorted(used, nodes)) for kind, nodes in parts if len(nodes)
        ]
        if split := self.split:
            owners = (np.cumsum(is_kept) - 1)[split.owners[rows]]
            split = Split(owners, split.signs[rows], int((used < split.file_points).sum()))
        values = self.values[is_kept if self.centred else used]
        return replace(self, x=self.x[:, used], blocks=tuple(blocks), values=values, split=split)
