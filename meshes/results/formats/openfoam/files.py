"""The dictionaries and lists in OpenFOAM's files: text or binary, plain or compressed."""

import gzip
import re
from pathlib import Path

import numpy as np

from meshes.results.formats.records import Records, damaged, numbers_in
from meshes.results.snapshot import MOST_GIGABYTES, require_file, require_size
from problems.arrays import Array
from problems.errors import InputError

_COMMENT = re.compile(rb"//[^\n]*|/\*.*?\*/", re.DOTALL)
_HEADER_BYTES = 4000
# A list is its length, and then its entries in brackets or one value for all in braces.
_LIST = re.compile(rb"[\s>](\d+)\s*([({])|[\s>]0\b")
_FIELD = re.compile(rb"\binternalField\s+(?:uniform\s+([^;]*);|nonuniform)")


def stored(path: Path) -> Path | None:
    """Return the file as it is stored, plain or compressed, or None if it is missing."""
    return next(filter(Path.is_file, (path, path.with_name(f"{path.name}.gz"))), None)


def dictionary(path: Path) -> str:
    """Return a file's text without its comments, or nothing if it is missing."""
    return _COMMENT.sub(b"", _contents(path)).decode("latin-1") if stored(path) else ""


def entry(text: str, key: str) -> str:
    """Return the one word after a key (a regular expression), or nothing if it is missing."""
    found = re.search(rf"\b{key}\s+([^;\s]+)\s*;", text)
    return found[1] if found else ""


def is_scalar_field(path: Path) -> bool:
    return bool(re.search(rb"class\s+volScalarField\s*;", _contents(path, _HEADER_BYTES)))


def read_field(path: Path, cells: int) -> Array:
    """Return a scalar field's value in each cell."""
    file = _File(path)
    if (field := _FIELD.search(file.text)) is None or (field[1] or b"").startswith((b"$", b"#")):
        raise InputError(
            f"{path} has no numbers for its internalField. Check a time that was solved"
        )
    if field[1] is not None:
        return np.full(cells, float(field[1]))
    file.position = field.end()
    values = file.next_list(float)
    if len(values) != cells:
        raise damaged(f"{path} has {len(values)} values for {cells} cells")
    return values


def read_points(path: Path) -> Array:
    return _File(path).next_list(float, 3).reshape(-1, 3)


def read_labels(path: Path) -> Array:
    return _File(path).next_list(np.int32)


def read_faces(path: Path) -> tuple[Array, Array]:
    """Return the offsets of the faces, as in a sparse matrix, and their corners end to end."""
    file = _File(path)
    if b"faceCompactList" in file.header:
        return file.next_list(np.int32), file.next_list(np.int32)
    # The others are 4(a b c d): a size, and then the corners. A -1 marks each closing bracket.
    count, _ = file.next_count()
    text = file.text[file.position : file.text.rfind(b")")]
    del file
    text = text.replace(b"(", b" ").replace(b")", b" -1 ")
    numbers = numbers_in(text, np.int32)
    is_corner = numbers >= 0
    bounds = np.concatenate([[0], np.flatnonzero(~is_corner) + 1])
    starts, sizes = bounds[:-1], np.diff(bounds) - 2
    if len(sizes) != count or bounds[-1] != len(numbers) or (numbers[starts] != sizes).any():
        raise damaged(f"{path} does not have the {count} faces that it announces")
    is_corner[starts] = False
    return bounds - 2 * np.arange(count + 1), numbers[is_corner]


class _File:
    """A file's header, and a cursor over the lists after it."""

    def __init__(self, path: Path) -> None:
        self.path, self.text = path, _contents(path)
        self.position = self.text.find(b"}") + 1
        self.header = self.text[: self.position]

    def next_count(self) -> tuple[int, bytes]:
        """Return the length of the next list and its opening bracket, and move into it."""
        if (found := _LIST.search(self.text, self.position)) is None:
            raise damaged(f"{self.path} lacks its list")
        self.position = found.end()
        return int(found[1] or 0), found[2]

    def next_list(self, kind: type, width: int = 1) -> Array:
        """Return the numbers of the next list, whose entries have `width` of them each."""
        (count, bracket), text = self.next_count(), self.text
        if count == 0:
            return np.zeros(0, kind)
        if bracket == b"{":
            require_size(cells=count)
            one = numbers_in(text[self.position : text.index(b"}", self.position)], kind)
            return np.tile(one[:1], count)
        if re.search(rb"format\s+binary", self.header):
            records = Records(text, self.position)
            numbers: Array = records.take(count, (self._dtype(kind), width))[0].ravel().astype(kind)
            end = records.position
        else:
            end = text.find(b")", self.position) if width == 1 else text.rfind(b")")
            numbers = numbers_in(text[self.position : end].translate(None, b"()"), kind)
        if len(numbers) != count * width or text[end : end + 1] != b")":
            raise damaged(f"{self.path} does not have the {count} entries that it announces")
        self.position = end
        return numbers

    def _dtype(self, kind: type) -> str:
        order = ">" if b"MSB" in self.header else "<"
        if kind is np.int32:
            return order + ("i8" if b"label=64" in self.header else "i4")
        return order + ("f4" if b"scalar=32" in self.header else "f8")


def _contents(path: Path, most: int = MOST_GIGABYTES * 10**9) -> bytes:
    path = stored(path) or require_file(path, path.parent)
    if path.suffix != ".gz":
        with path.open("rb") as plain:
            return plain.read(min(most, path.stat().st_size))
    with gzip.open(path) as file:
        return b"".join(iter(lambda: file.read(min(most - file.tell(), 2**24)), b""))
