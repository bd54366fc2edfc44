"""CalculiX's .frd files, text and binary. Their columns are fixed, and negative numbers touch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from meshes.results.formats.records import Bytes, Records, damaged, mapped
from meshes.results.snapshot import (
    Cells,
    Numbering,
    Snapshot,
    StoredSteps,
    along_axes,
    require_size,
)
from problems.arrays import Array
from problems.errors import InputError, warn

_CELLS = {
    **{1: ("hexahedron", 8), 2: ("wedge", 6), 3: ("tetra", 4), 4: ("hexahedron", 20)},
    **{5: ("wedge", 15), 6: ("tetra", 10), 7: ("triangle", 3), 8: ("triangle", 6)},
    **{9: ("quad", 4), 10: ("quad", 8), 11: ("line", 2), 12: ("line", 3)},
}
_TEXT = 1
_STEADY, _MODE_SHAPES = 0, (2, 4)  # kinds of frames. The modes are of vibration and of buckling
_TEMPERATURE, _MECHANICAL = "NDTEMP", {"DISP", "STRESS", "TOSTRAIN", "MESTRAIN", "FORC"}
_BINARY_REALS = {2: "<f4", 3: "<f8"}
# The widths of the text's columns: the mark that begins a line, an id and a real number.
_MARK, _ID, _REAL = 3, 10, 12
_IDS_PER_LINE = 10


@dataclass(frozen=True)
class _RecordSpan:
    """Where the records of the nodes, the cells or a field are."""

    start: int
    count: int
    style: int  # _TEXT, or a key of _BINARY_REALS
    end: int


@dataclass(frozen=True)
class _Increment:
    """The scalar fields of one increment."""

    time: float
    steady: bool
    step: bytes  # the number of its *STEP
    fields: dict[str, _RecordSpan]
    names: set[str]  # of all its fields, with the vectors and tensors


def read_frd(path: Path) -> StoredSteps:
    """Return the frames of a .frd file that solve the heat problem."""
    index = _Index(mapped(path))
    unfinished = "" if index.finished else "it lacks the last line, 9999"
    if not (any(frame.fields for frame in index.frames) and index.nodes and index.cells):
        if unfinished:
            raise InputError(f"the run did not finish, or the file is cut short: {unfinished}")
        raise InputError("it has no mesh with a scalar field. Ask for NT under *NODE FILE")
    frames = _thermal_frames(index.frames, mapped(path))
    transient = [frame.time for frame in frames if not frame.steady]
    doubt = ""
    if transient and frames[-1].steady and frames[-1].names & _MECHANICAL:
        doubt = (
            f"its transient ends at t = {transient[-1]:.9g}, and a static step with other "
            "temperatures follows, which may have been prescribed"
        )
    if transient and frames[0].steady:
        warn(f"{path}: its times include the period of the steady step before the transient")
    nodes, cells = index.nodes, index.cells

    @cache
    def mesh() -> tuple[Array, Numbering, list[Cells]]:
        data = mapped(path)
        ids, points = _rows(data, nodes, 3)
        numbering = Numbering(ids, "node")
        runs = _runs_of_cells(data, cells)
        return points, numbering, [Cells(name, numbering.rows(rows)) for name, rows in runs]

    def load(number: int) -> Snapshot:
        (points, numbering, blocks), frame, data = mesh(), frames[number], mapped(path)
        fields = {name: numbering.field([_rows(data, at, 1)]) for name, at in frame.fields.items()}
        blocks = _written_parts(blocks, fields.get(_TEMPERATURE))
        return Snapshot(along_axes(points), fields, blocks, steady=frame.steady)

    return StoredSteps([frame.time for frame in frames], load, unfinished=unfinished, doubt=doubt)


def _written_parts(blocks: list[Cells], temperature: Array | None) -> list[Cells]:
    """Leave out parts, such as a heat sink, that share no node with the set that was written."""
    if temperature is None or not np.ma.is_masked(temperature):
        return blocks
    written = [~np.ma.getmaskarray(temperature)[block.nodes, 0] for block in blocks]
    if any((each.any(axis=1) != each.all(axis=1)).any() for each in written):
        return blocks
    pairs = zip(blocks, written, strict=True)
    return [replace(block, nodes=block.nodes[each[:, 0]]) for block, each in pairs if each.any()]


def _thermal_frames(frames: list[_Increment], data: Bytes) -> list[_Increment]:
    """Leave out the increments that lead to a steady state, and the steps of a stress analysis."""
    with_temperature = [frame for frame in frames if _TEMPERATURE in frame.fields]
    frames = with_temperature or [frame for frame in frames if frame.fields]
    kept: list[_Increment] = []
    for frame, following in zip(frames, [*frames[1:], None], strict=True):
        if frame.steady and following and following.step == frame.step:
            continue
        if not (with_temperature and kept and _only_repeats(frame, kept[-1], data)):
            kept.append(frame)
    return kept


def _only_repeats(frame: _Increment, before: _Increment, data: Bytes) -> bool:
    """Return whether a static or mechanical step just carries on the end of a transient."""
    if before.steady or frame.step == before.step:
        return False
    if not (frame.steady or frame.names & _MECHANICAL):
        return False
    (old_ids, old), (ids, new) = (_rows(data, f.fields[_TEMPERATURE], 1) for f in (before, frame))
    # One of the two may be text, with six digits.
    return np.allclose(old[np.isin(old_ids, ids)], new[np.isin(ids, old_ids)], rtol=1e-5, atol=0)


class _Index:
    """The blocks of a file, found from their headers without reading their numbers."""

    def __init__(self, data: Bytes) -> None:
        self._data, self._position, self._step = data, 0, b""
        self.nodes: _RecordSpan | None = None
        self.cells: _RecordSpan | None = None
        self.frames: list[_Increment] = []
        self.finished = False
        while self._position < len(data) and not self.finished:
            line = self._line()
            if line.startswith(b"    2C"):
                self.nodes = self._block(line, 3)
                require_size(points=self.nodes.count)
            elif line.startswith(b"    3C"):
                self.cells = self._block(line, None)
                require_size(cells=self.cells.count)
            elif line.startswith(b"    1PSTEP"):
                self._step = line[48:60]
            elif line.startswith(b"  100C"):
                self._field(line)
            elif line.strip() == b"9999":
                self.finished = True
            elif line.strip() and not line.startswith(b"    1"):
                raise damaged("it has a line that begins no block of a .frd file")

    def _line(self) -> bytes:
        start = self._position
        self._position = self._data.find(b"\n", start) + 1 or len(self._data)
        return self._data[start : self._position]

    def _field(self, header: bytes) -> None:
        title = self._line()
        components = [self._line() for _ in range(min(_whole(title[13:18]), 1000))]
        stored = sum(line[5:13].strip() != b"ALL" for line in components)
        block = self._block(header, stored)
        time, kind = float(header[12:24]), _whole(header[56:58])
        if kind in _MODE_SHAPES or not block.count:
            return
        last = self.frames[-1] if self.frames else None
        if last is None or (last.time, last.step) != (time, self._step):
            self.frames.append(last := _Increment(time, kind == _STEADY, self._step, {}, set()))
        last.names.add(name := title[5:13].decode("latin-1").strip())
        if stored == 1:
            last.fields[name] = block

    def _block(self, header: bytes, reals: int | None) -> _RecordSpan:
        """Pass over a block whose rows have so many reals, or over the cells if that is None."""
        start, count, style = self._position, _whole(header[24:36]), _whole(header[73:75])
        if style == _TEXT:
            end = self._data.find(b"\n -3", start - 1) + 1
            if not end:
                raise damaged("a block has no end, as if the run did not finish")
            self._position = end
            self._line()
            return _RecordSpan(start, count, style, end)
        if style not in _BINARY_REALS:
            raise InputError(f"it has a block in the format {style}. Give the file that ccx wrote")
        records = Records(self._data, start)
        if reals is None:
            for _ in _binary_cells(records, count):
                pass
        else:
            records.take(count, ("<i4", 1), (_BINARY_REALS[style], reals))
        self._position = records.position
        return _RecordSpan(start, count, style, records.position)


def _rows(data: Bytes, block: _RecordSpan, reals: int) -> tuple[Array, Array]:
    """Return the ids and the numbers of a block of nodes or of values."""
    records = Records(data, block.start)
    if block.style != _TEXT:
        ids, values = records.take(block.count, ("<i4", 1), (_BINARY_REALS[block.style], reals))
        return ids[:, 0].astype(np.int64), values.astype(float)
    rest = data.find(b"\n", block.start) + 1 - block.start - _MARK - _ID - reals * _REAL
    columns = ("u1", _MARK), ("u1", _ID), (f"S{_REAL}", reals), ("u1", rest)
    _, ids, values, ends = records.take(block.count, *columns)
    if records.position != block.end or (ends[:, -1] != ord("\n")).any():
        raise damaged(
            f"a block does not have the {block.count} rows of equal width that it announces"
        )
    return _ids(ids)[:, 0], values.astype(float)


def _runs_of_cells(data: Bytes, block: _RecordSpan) -> Iterator[tuple[str, Array]]:
    """Yield the name and the node ids of each run of cells of one type."""
    records = Records(data, block.start)
    if block.style != _TEXT:
        yield from _binary_cells(records, block.count)
        return
    left = block.count
    while left > 0:
        start = records.position
        name, size = _cell(_whole(data[start + 13 : start + 18]))
        head = data.find(b"\n", start) + 1 - start
        line_end = 1 + (data[start + head - 2] == ord("\r"))
        lines = [min(_IDS_PER_LINE, size - done) for done in range(0, size, _IDS_PER_LINE)]
        columns = [("u1", width) for ids in lines for width in (_MARK, ids * _ID, line_end)]
        parts = records.take_alike(left, 1, ("u1", 13), ("u1", 5), ("u1", head - 18), *columns)
        left -= len(parts[0])
        yield name, _ids(np.hstack(parts[4::3]))
    if records.position != block.end:
        raise damaged(f"it does not have the {block.count} cells that it announces")


def _binary_cells(records: Records, count: int) -> Iterator[tuple[str, Array]]:
    """Yield runs of cells. Each has its id, type, group and material, and then its nodes."""
    while count > 0:
        name, size = _cell(records.peek(1, ("<i4", 4))[0][0, 1])
        *_, nodes = records.take_alike(count, 1, ("<i4", 1), ("<i4", 1), ("<i4", 2), ("<i4", size))
        count -= len(nodes)
        yield name, nodes


def _cell(code: int) -> tuple[str, int]:
    if code not in _CELLS:
        raise damaged(f"it has a cell of the type {code}, which CalculiX does not write")
    return _CELLS[code]


def _ids(characters: Array) -> Array:
    """Turn rows of ten-character ids into integers, far faster than a parser could."""
    if not ((characters == ord(" ")) | (characters - ord("0") < 10)).all():
        raise damaged("it has an id that is not a whole number")
    digits = (characters & 15).reshape(len(characters), -1, _ID)
    return np.asarray(np.einsum("rnd,d->rn", digits, 10 ** np.arange(_ID - 1, -1, -1)))


def _whole(text: bytes) -> int:
    if not text.strip().isdigit():
        raise damaged("a header lacks a count, as if the run did not finish")
    return int(text)
