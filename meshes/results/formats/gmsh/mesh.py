"""The nodes and elements of a .msh file: versions 2.2, 4.0 and 4.1, text or binary."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meshes.results.formats.records import Records, TextRecords, damaged
from meshes.results.snapshot import require_size
from problems.arrays import Array
from problems.errors import InputError

# For each shape, the number of nodes of each of Gmsh's element types.
_TYPES = {
    "vertex": {15: 1},
    "line": {1: 2, 8: 3, 26: 4, 27: 5, 28: 6},
    "triangle": {2: 3, 9: 6, 21: 10, 23: 15, 25: 21},
    "quad": {3: 4, 16: 8, 10: 9, 36: 16, 37: 25, 38: 36},
    "tetra": {4: 4, 11: 10, 29: 20, 30: 35, 31: 56},
    "hexahedron": {5: 8, 17: 20, 12: 27, 92: 64, 93: 125, 94: 216},
    "wedge": {6: 6, 18: 15, 13: 18, 90: 40, 91: 75, 106: 126},
    "pyramid": {7: 5, 19: 13, 14: 14},
}
_CELLS = {code: (name, size) for name, sizes in _TYPES.items() for code, size in sizes.items()}
INT, REAL = "<i4", "<f8"


@dataclass(frozen=True)
class Elements:
    """A run of elements of one type."""

    name: str
    tags: Array
    nodes: Array  # their tags, as (element, node)


@dataclass(frozen=True)
class Encoding:
    """What the section $MeshFormat says."""

    version: float
    binary: bool
    size_bytes: int

    def records(self, text: bytes) -> Records:
        return Records(text) if self.binary else TextRecords(text)

    def nodes(self, section: bytes) -> tuple[Array, Array]:
        """Return the tags and the coordinates of the nodes."""
        if self.version < 4:
            count, records = self._counted(section)
            tags, points = records.take(count, (INT, 1), (REAL, 3))
            return tags[:, 0], points
        records, parts = self.records(section), []
        for dimension, parametric, count in self._entities(records):
            width = 3 + (dimension if parametric else 0)
            if self.version == 4:
                tags, points = records.take(count, (INT, 1), (REAL, width))
            else:
                (tags,) = records.take(count, (self._size, 1))
                (points,) = records.take(count, (REAL, width))
            parts.append((tags[:, 0], points[:, :3]))
        return np.concatenate([tags for tags, _ in parts]), np.concatenate([x for _, x in parts])

    def elements(self, section: bytes) -> Iterator[Elements]:
        if self.version < 4:
            yield from self._listed_elements(section)
            return
        records, kind = self.records(section), INT if self.version == 4 else self._size
        for _, code, count in self._entities(records):
            name, size = _cell(code)
            tags, nodes = records.take(count, (kind, 1), (kind, size))
            yield Elements(name, tags[:, 0], nodes)

    @property
    def _size(self) -> str:
        return f"<i{self.size_bytes}"

    def _counted(self, section: bytes) -> tuple[int, Records]:
        """Split off the count that begins a section of version 2, and is text in any file."""
        count, _, rest = section.partition(b"\n")
        return int(count), self.records(rest)

    def _entities(self, records: Records) -> Iterator[tuple[int, int, int]]:
        """Yield the dimension, the type or parametric flag, and the count of each block."""
        blocks, total, *_ = records.numbers(self._size, 2 if self.version == 4 else 4)
        require_size(points=total)
        for _ in range(blocks):
            first, second, kind = records.numbers(INT, 3)
            (count,) = records.numbers(self._size, 1)
            total -= count
            yield second if self.version == 4 else first, kind, count
        if total:
            raise damaged("a section does not have the number of entries that it announces")

    def _listed_elements(self, section: bytes) -> Iterator[Elements]:
        """Yield the runs of version 2. In text each element has a head, in binary each group."""
        left, records = self._counted(section)
        while left > 0:
            head = records.peek(1, (INT, 3))[0][0].tolist()
            code, count, labels = head if self.binary else (head[1], 1, head[2])
            name, size = _cell(code)
            if self.binary and count > 1:
                records.numbers(INT, 3)
                tags, _, nodes = records.take(count, (INT, 1), (INT, labels), (INT, size))
            elif self.binary:
                columns = (INT, 3), (INT, 1), (INT, labels), (INT, size)
                _, tags, _, nodes = records.take_alike(left, 0, *columns)
            else:
                columns = (INT, 1), (INT, 2), (INT, labels), (INT, size)
                tags, _, _, nodes = records.take_alike(left, 1, *columns)
            left -= len(tags)
            yield Elements(name, tags[:, 0], nodes)
        if records.bytes_left > len(b"\r\n"):
            raise damaged("it has more elements than it announces")


def _cell(code: int) -> tuple[str, int]:
    if code not in _CELLS:
        raise InputError(
            f"cells of the Gmsh type {code} cannot be integrated. Use complete elements of order "
            "5 or less, or export the values as a table of points"
        )
    return _CELLS[code]
