"""Tecplot's text files. VTK cuts them to float32 and drops their times; meshio reads one zone."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from meshes.point_tables.labels import renamed
from meshes.point_tables.lines import stated_times
from meshes.point_tables.reading import table_in_memory
from meshes.results.formats.records import Records, TextRecords, damaged
from meshes.results.formats.tables import read_table, steps_of_table
from meshes.results.snapshot import (
    AXES,
    Cells,
    Snapshot,
    StoredSteps,
    joined,
    mesh_hash,
    require_size,
    unless_lone_zero,
)
from problems.arrays import Array
from problems.errors import InputError
from problems.text import decode

_ELEMENTS = {
    **{"LINESEG": ("line", 2), "TRIANGLE": ("triangle", 3), "QUADRILATERAL": ("quad", 4)},
    **{"TETRAHEDRON": ("tetra", 4), "BRICK": ("hexahedron", 8)},
}
_PASSED_OVER = re.compile(r"^[ \t]*(#|TEXT\b|(DATASET|VAR)?AUXDATA\b).*", re.I | re.M)
_ZONE = re.compile(r"^[ \t]*ZONE\b", re.I | re.M)
_FIRST_ROW = re.compile(r"^[ \t]*[-+]?\.?\d", re.M)
_VARIABLES = re.compile(
    r"\bVARIABLES\s*=(.*?)(?=^\s*(?:TITLE|FILETYPE)\s*=|\Z)", re.I | re.M | re.S
)
_SETTING = re.compile(r'(\w+)\s*=\s*("[^"]*"|\([^)]*\)|[^\s,]+)')
_REPEAT = re.compile(r"(\d+)\*(\S+)")
_MOST_REPEATS = 50_000_000


@dataclass(frozen=True)
class _DataZone:
    time: float
    columns: list[Array]
    in_cells: set[int]  # which of the columns have a value for each cell
    cells: Cells | None


def read_tecplot(path: Path, columns: Sequence[str] | None) -> StoredSteps:
    """Return the zones as steps. Those with one SOLUTIONTIME are the pieces of one step."""
    whole = decode(path.read_bytes(), path)
    head, *texts = _ZONE.split(_PASSED_OVER.sub("", whole))
    if not texts and stated_times(whole):  # a table in blocks, which only has Tecplot's header
        return read_table(path, columns)
    head, rows = _header_and_rows(head)
    if rows or not texts:  # the first ZONE record may be left out
        texts.insert(0, f"F=POINT\n{rows}")
    if (listed := _VARIABLES.search(head)) is None and columns is None:
        raise InputError("it has no line VARIABLES. Name its columns with --columns, such as x,y,T")
    words = re.findall(r""""[^"]*"|'[^']*'|[^\s,]+""", listed[1] if listed else "")
    names = renamed([word.strip("\"'") for word in words], columns)
    zones: list[_DataZone] = []
    for text in texts:
        zones.append(_zone(text, len(names), zones))
    pieces = [piece for zone in zones for piece in _pieces(zone, names)]
    times = sorted({time for time, _ in pieces})

    def load(index: int) -> Snapshot:
        snapshots = [load_piece() for time, load_piece in pieces if time == times[index]]
        if len(set(map(mesh_hash, snapshots))) < len(snapshots):
            raise InputError("several zones have the same points. Give each its SOLUTIONTIME")
        return joined(snapshots)

    return StoredSteps(unless_lone_zero(times), load)


def _header_and_rows(text: str) -> tuple[str, str]:
    first = _FIRST_ROW.search(text)
    return (text[: first.start()], text[first.start() :]) if first else (text, "")


def _zone(text: str, width: int, earlier: Sequence[_DataZone]) -> _DataZone:
    header, rows = _header_and_rows(text)
    settings = {key.upper(): value.upper() for key, value in _SETTING.findall(header)}
    records = TextRecords(_plain(rows))
    layout = _ZoneSize.of(settings, records.bytes_left // 8 // max(width, 1))
    in_cells = {
        n for part, to in _assigned(settings.get("VARLOCATION", "")) if "CELL" in to for n in part
    }
    shared = {
        index: earlier[int(to or 0) - 1]
        for part, to in _assigned(settings.get("VARSHARELIST", ""))
        for index in part
    }
    # Old versions list what they share with the zone before as D=(1,2,FECONNECT).
    duplicated = settings.get("D", "")
    shared |= {int(number) - 1: earlier[-1] for number in re.findall(r"\d+", duplicated)}
    if unknown := settings.keys() & {"PASSIVEVARLIST", "FACENEIGHBORCONNECTIONS"}:
        raise InputError(f"it has a zone with {min(unknown)}. Write every variable in every zone")

    own = [index for index in range(width) if index not in shared]
    # The default is POINT in old versions and BLOCK in later ones. The first row shows which.
    by_rows = len(_plain(rows.partition("\n")[0]).split()) == len(own) and not in_cells
    packing = settings.get("DATAPACKING", settings.get("F", "POINT" if by_rows else "BLOCK"))
    if "POINT" in packing and own:
        stored = list(records.take(layout.points, ("f8", len(own)))[0].T)
    else:
        counts = [layout.cells if index in in_cells else layout.points for index in own]
        stored = [records.take(count, ("f8", 1))[0][:, 0] for count in counts]
    columns = dict(zip(own, stored, strict=True)) | {
        n: zone.columns[n] for n, zone in shared.items()
    }
    if "CONNECTIVITYSHAREZONE" in settings:
        cells = earlier[int(settings["CONNECTIVITYSHAREZONE"]) - 1].cells
    elif "FECONNECT" in duplicated:
        cells = earlier[-1].cells
    else:
        cells = layout.read_cells(records, needed=bool(in_cells))
    if records.bytes_left:
        raise damaged("a zone has more numbers than its header announces")
    in_title = stated_times(dict(_SETTING.findall(header)).get("T", "")).get(1, 0)
    time = float(settings.get("SOLUTIONTIME", "0").strip('"')) or in_title
    return _DataZone(time, [columns[index] for index in range(width)], in_cells, cells)


@dataclass(frozen=True)
class _ZoneSize:
    """The size of a zone: of finite elements, or else ordered along I, J and K."""

    points: int
    cells: int
    element: str | None
    lengths: tuple[int, ...]

    @classmethod
    def of(cls, settings: dict[str, str], rows: int) -> "_ZoneSize":
        def count(*keys: str, default: int = 0) -> int:
            return next((int(settings[key]) for key in keys if key in settings), default)

        element = settings.get("ET", settings.get("ZONETYPE", "ORDERED")).removeprefix("FE")
        if element == "ORDERED" and not settings.get("F", "").startswith("FE"):
            given = [count("I", default=rows), count("J", default=1), count("K", default=1)]
            lengths = tuple(length for length in given if length != 1)
            return cls(math.prod(lengths), math.prod(n - 1 for n in lengths), None, lengths)
        if element not in _ELEMENTS:
            raise InputError(
                "it has a zone of polygons or polyhedra, or of no type. Save it as .vtu"
            )
        return cls(count("N", "NODES", "I"), count("E", "ELEMENTS", "J"), element, ())

    def read_cells(self, records: Records, *, needed: bool) -> Cells | None:
        """Return the cells. A single row of points, as in a plot, is a table unless `needed`."""
        require_size(self.cells, self.points)
        if self.element is not None:
            name, size = _ELEMENTS[self.element]
            return Cells(name, records.take(self.cells, ("i8", size))[0] - 1)
        if len(self.lengths) < 2 and not needed:
            return None
        numbers = np.arange(self.points).reshape(self.lengths[::-1])
        shifts = product((slice(None, -1), slice(1, None)), repeat=numbers.ndim)
        name = ("line", "pixel", "voxel")[numbers.ndim - 1]
        return Cells(name, np.column_stack([numbers[shift].ravel() for shift in shifts]))


def _plain(rows: str) -> bytes:
    """Return the numbers with blanks between them, no Fortran exponent, and 3*0 written out."""
    if "*" in rows:
        if sum(int(count) for count, _ in _REPEAT.findall(rows)) > _MOST_REPEATS:
            raise damaged("it repeats its numbers more often than any mesh needs")
        rows = _REPEAT.sub(lambda found: f"{found[2]} " * int(found[1]), rows)
    return rows.encode().translate(bytes.maketrans(b",dD", b" ee"))


def _assigned(setting: str) -> Iterator[tuple[list[int], str]]:
    """Yield the variables (from 0) and the value of each part of ([1-2,4]=NODAL, [3]=…)."""
    for listed, single, value in re.findall(r"(?:\[([^\]]*)\]|(\d+))\s*(?:=\s*(\w+))?", setting):
        spans = [re.findall(r"\d{1,4}", part) for part in (listed or single).split(",")]
        yield [n for ends in spans for n in range(int(ends[0]) - 1, int(ends[-1]))], value


def _pieces(zone: _DataZone, names: Sequence[str]) -> list[tuple[float, Callable[[], Snapshot]]]:
    """Return the time and the loader of a zone, or of each step if the time is a variable."""
    nodal, by_cell = (
        table_in_memory(
            {
                name: zone.columns[n]
                for n, name in enumerate(names)
                if (n in zone.in_cells) == wanted
            }
        )
        for wanted in (False, True)
    )
    steps = steps_of_table(nodal)
    times = steps.times or [zone.time]

    def load(index: int) -> Snapshot:
        snapshot = steps.load(index)
        # Along r, phi or t, the cells are not straight ones of the body.
        if zone.cells is None or len(times) > 1 or not snapshot.coordinates.keys() <= set(AXES):
            return snapshot
        return replace(snapshot, cells=[replace(zone.cells, fields=by_cell.columns)])

    return [(time, partial(load, index)) for index, time in enumerate(times)]
