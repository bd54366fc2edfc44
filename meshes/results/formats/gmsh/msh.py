"""The fields of a .msh file. meshio takes no notice of their times, or of their tags."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meshes.results.cells import CELL_TYPES
from meshes.results.formats.gmsh.mesh import INT, REAL, Elements, Encoding
from meshes.results.formats.gmsh.schemes import Scheme, at_nodes, read_scheme
from meshes.results.formats.records import Bytes, damaged, mapped
from meshes.results.snapshot import (
    Cells,
    Numbering,
    Snapshot,
    StoredSteps,
    along_axes,
    joined,
    unless_lone_zero,
)
from problems.arrays import Array
from problems.errors import InputError

_START = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")
_DATA = ("NodeData", "ElementData", "ElementNodeData")


@dataclass(frozen=True)
class _DataSection:
    """The header of a section of data, and where its rows are."""

    kind: str
    name: str
    time: float
    components: int
    count: int
    rows: slice
    scheme: bytes  # the name of its interpolation scheme, if it has one


def read_msh(path: Path) -> StoredSteps:
    """Return the steps of the scalar fields, whether at nodes, in elements or at their nodes."""
    data = mapped(path)
    sections = list(_sections(data))
    where = dict(sections)
    fields = [_field(kind, data, span) for kind, span in sections if kind in _DATA]
    if not {"MeshFormat", "Nodes", "Elements"} <= where.keys():
        raise InputError(
            "it has no mesh. Save the mesh and the view in one file, and the whole of it"
        )
    version, binary, size_bytes = data[where["MeshFormat"]].split()[:3]
    encoding = Encoding(float(version), binary == b"1", int(size_bytes))
    times = sorted({field.time for field in fields})

    def load(index: int) -> Snapshot:
        data = mapped(path)
        now = [field for field in fields if field.time == times[index] and field.components == 1]
        elements = list(encoding.elements(data[where["Elements"]]))
        runs: dict[tuple[str, str], list[tuple[Array, Array]]] = {}
        for field in now:
            runs.setdefault((field.kind, field.name), []).extend(_runs(field, data, encoding))
        schemes = {
            field.name: _scheme(field, data, sections)
            for field in now
            if field.kind == "ElementNodeData"
        }
        return _snapshot(*encoding.nodes(data[where["Nodes"]]), elements, runs, schemes)

    return StoredSteps(unless_lone_zero(times), load)


def _sections(data: Bytes) -> Iterator[tuple[str, slice]]:
    position = 0
    while start := _START.match(data, position):
        closing = b"$End" + start[1]
        if (end := data.find(closing, start.end())) < 0:
            raise damaged(f"the section ${start[1].decode()} has no end")
        yield start[1].decode(), slice(start.end(), end)
        position = end + len(closing)
    if data[position : position + 100].strip():
        raise damaged("it has text outside its sections")


def _field(kind: str, data: Bytes, span: slice) -> _DataSection:
    """Read the three lists of tags that begin a section of data. They are text in any file."""
    position = span.start

    def line() -> bytes:
        nonlocal position
        start, position = position, data.find(b"\n", position, span.stop) + 1
        if not position:
            raise damaged("the header of a field is incomplete")
        return data[start:position].strip()

    names, reals, integers = ([line() for _ in range(int(line()))] for _ in range(3))
    name = names[0].strip(b'"').decode(errors="replace") if names else "view"
    time = float(reals[0]) if reals else 0.0
    rows, scheme = slice(position, span.stop), names[1] if len(names) > 1 else b""
    return _DataSection(kind, name, time, int(integers[1]), int(integers[2]), rows, scheme)


def _scheme(field: _DataSection, data: Bytes, sections: Sequence[tuple[str, slice]]) -> Scheme:
    """Return the scheme that a field names. Of several with that name, the latest counts."""
    if not field.scheme.strip(b'"'):
        return {}
    for kind, span in reversed(sections):
        if kind == "InterpolationScheme" and span.start < field.rows.start:
            name, _, matrices = data[span].partition(b"\n")
            if name.strip() == field.scheme:
                return read_scheme(matrices)
    raise InputError(f"the interpolation scheme of '{field.name}' is missing. Save them together")


def _runs(field: _DataSection, data: Bytes, encoding: Encoding) -> Iterator[tuple[Array, Array]]:
    """Yield tags, and a row of values for each. The rows of one run are equally long."""
    records, left = encoding.records(data[field.rows]), field.count
    while left > 0:
        if field.kind == "ElementNodeData":
            size = records.peek(1, (INT, 2))[0][0, 1]
            tags, _, values = records.take_alike(left, 1, (INT, 1), (INT, 1), (REAL, size))
        else:
            tags, values = records.take(left, (INT, 1), (REAL, 1))
        left -= len(tags)
        yield tags[:, 0], values


def _snapshot(
    node_tags: Array,
    points: Array,
    elements: Sequence[Elements],
    runs: dict[tuple[str, str], list[tuple[Array, Array]]],
    schemes: dict[str, Scheme],
) -> Snapshot:
    nodes = Numbering(node_tags, "node")
    cells = Numbering(np.concatenate([run.tags for run in elements]), "element")
    fields: dict[str, dict[str, Array]] = {kind: {} for kind in _DATA}
    for (kind, name), parts in runs.items():
        fields[kind][name] = (nodes if kind == "NodeData" else cells).field(parts)
    blocks, at_own_nodes, start = [], [], 0
    for run in elements:
        rows = slice(start, start := start + len(run.tags))
        by_cell = {name: values[rows] for name, values in fields["ElementData"].items()}
        blocks.append(Cells(run.name, nodes.rows(run.nodes), by_cell))
        at_own_nodes.append(
            {
                name: at_nodes(values[rows], schemes[name], run.name, blocks[-1].nodes, points)
                for name, values in fields["ElementNodeData"].items()
            }
        )
    if not fields["ElementNodeData"]:
        return Snapshot(along_axes(points), fields["NodeData"], blocks)
    return joined(
        [
            _with_own_nodes(block, points, fields["NodeData"], own)
            for block, own in zip(blocks, at_own_nodes, strict=True)
        ]
    )


def _with_own_nodes(
    block: Cells, points: Array, shared: dict[str, Array], own: dict[str, Array]
) -> Snapshot:
    """Give each cell its own copy of its nodes, since the values may jump between cells."""
    counts = {
        int(count) for values in own.values() for count in np.unique(np.ma.count(values, axis=1))
    }
    size, corners = block.nodes.shape[1], CELL_TYPES.get(block.name)
    counts -= {0}
    if corners and counts == {corners.size}:  # GetDP writes only the corners of a curved cell
        size = corners.size
    elif counts - {size}:
        raise InputError(
            f"a field has {max(counts - {size})} values on elements of {size} nodes. Write it on "
            "a mesh of its own order, or as a table of points"
        )
    nodes = block.nodes[:, :size]
    fields = {name: values[nodes.ravel()] for name, values in shared.items()}
    fields |= {
        name: values[:, :size].ravel() for name, values in own.items() if np.ma.count(values)
    }
    numbered = np.arange(nodes.size).reshape(nodes.shape)
    return Snapshot(
        along_axes(points[nodes.ravel()]), fields, [Cells(block.name, numbered, block.fields)]
    )
