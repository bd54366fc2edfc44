"""Rows of numbers read from a file in turn, with every count held against what is there."""

import mmap
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from problems.arrays import Array
from problems.errors import InputError

Bytes = bytes | mmap.mmap
Column = tuple[str, int]  # a dtype, and how many of them in a row
# A run of records of one kind is sought among a few at first, and then among at most this many.
_FIRST_LOOK, _LONGEST_RUN = 16, 65_536


class Records:
    """A cursor over binary records."""

    def __init__(self, data: Bytes | Array, position: int = 0) -> None:
        self._data, self.position = np.frombuffer(data, np.uint8), position

    @property
    def bytes_left(self) -> int:
        return len(self._data) - self.position

    def take(self, count: int, *columns: Column) -> list[Array]:
        """Read rows with these columns, and return an array (row, number) for each column."""
        rows = self.peek(count, *columns)
        self.position += int(count) * self._size(columns)
        return rows

    def peek(self, count: int, *columns: Column) -> list[Array]:
        """Return what `take` would, and stay in place."""
        count, size = int(count), self._size(columns)
        if count < 0 or any(width < 0 for _, width in columns) or count * size > self.bytes_left:
            raise damaged("it announces more numbers than it holds")
        rows = self._data[self.position : self.position + count * size].reshape(count, size)
        ends = np.cumsum([self._size([column]) for column in columns])
        parts = np.split(rows, ends[:-1], axis=1)
        return [self._typed(part, kind) for part, (kind, _) in zip(parts, columns, strict=True)]

    def take_alike(self, most: int, key: int, *columns: Column) -> list[Array]:
        """Read up to `most` rows, for as long as the column number `key` stays the same."""
        there = max(min(most, self.bytes_left // max(self._size(columns), 1)), 1)
        for look in (_FIRST_LOOK, _LONGEST_RUN // 64, _LONGEST_RUN):
            keys = self.peek(min(there, look), *columns)[key]
            if (differs := (keys != keys[0]).any(axis=1)).any():
                return self.take(differs.argmax(), *columns)
        return self.take(len(keys), *columns)

    def numbers(self, kind: str, count: int) -> list[int]:
        """Read a few whole numbers, such as a header."""
        return [int(number) for number in self.take(1, (kind, count))[0][0]]

    def _size(self, columns: Sequence[Column]) -> int:
        return sum(np.dtype(kind).itemsize * int(width) for kind, width in columns)

    def _typed(self, part: Array, kind: str) -> Array:
        return part.view(kind)


class TextRecords(Records):
    """The same cursor over numbers that are written as text, with blanks between them."""

    def __init__(self, text: bytes) -> None:
        super().__init__(numbers_in(text))

    def _size(self, columns: Sequence[Column]) -> int:
        return sum(8 * int(width) for _, width in columns)

    def _typed(self, part: Array, kind: str) -> Array:
        values = part.view(float)
        with np.errstate(invalid="ignore"):
            return values if np.dtype(kind).kind == "f" else values.astype(np.int64)


def numbers_in(text: bytes, kind: type = float) -> Array:
    """Return the numbers of a text that holds nothing else."""
    try:
        with warnings.catch_warnings(action="error"):  # before NumPy 2.3 it only warns
            return np.zeros(0, kind) if text.isspace() else np.fromstring(text, kind, sep=" ")
    except (ValueError, DeprecationWarning):
        raise damaged("it has other text among its numbers") from None


def mapped(path: Path) -> mmap.mmap:
    """Return the contents of a file, of which only the parts that are used get read."""
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


class DamagedFileError(InputError):
    """A file contradicts itself."""


def damaged(evidence: str) -> DamagedFileError:
    return DamagedFileError(f"{evidence}. It is cut short or damaged: write it again")
