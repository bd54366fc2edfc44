"""XDMF with its arrays in HDF5, in binary files or in the text.

meshio refuses the files of FEniCSx, and VTK's XML parser would fetch whatever a file tells it to.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from meshes.results.formats.records import Records, mapped
from meshes.results.formats.xdmf.links import with_links_followed
from meshes.results.snapshot import (
    MOST_CELLS,
    Cells,
    Snapshot,
    StoredSteps,
    along_axes,
    joined,
    require_file,
    require_size,
)
from problems.arrays import Array
from problems.errors import InputError

_MOST_NUMBERS = 10 * MOST_CELLS
_SHAPES = {
    **{"polyvertex": "vertex", "polyline": "line", "edge": "line", "tri": "triangle"},
    **{"quadrilateral": "quad", "tetrahedron": "tetra", "tet": "tetra", "hex": "hexahedron"},
}
# The codes of a mixed topology. Where a cell has no fixed number of nodes, that follows the code.
_MIXED: dict[int, tuple[str, int | None]] = {
    **{1: ("vertex", None), 2: ("line", None), 3: ("polygon", None), 4: ("triangle", 3)},
    **{5: ("quad", 4), 6: ("tetra", 4), 7: ("pyramid", 5), 8: ("wedge", 6), 9: ("hexahedron", 8)},
    **{34: ("line", 3), 35: ("quad", 9), 36: ("triangle", 6), 37: ("quad", 8), 38: ("tetra", 10)},
    **{40: ("wedge", 15), 41: ("wedge", 18), 48: ("hexahedron", 20), 50: ("hexahedron", 27)},
}


def read_xdmf(path: Path) -> StoredSteps:
    """Return the grids of a file as steps. Those of one time are pieces, or a field each."""
    root = with_links_followed(ElementTree.parse(path).getroot())
    grids = [pair for domain in root.iter("Domain") for pair in _uniform_grids(domain, None, path)]
    if not grids:
        raise InputError("it holds no grid. Write it again")
    times = sorted({time for _, time in grids if time is not None})

    def load(index: int) -> Snapshot:
        now = [grid for grid, time in grids if not times or time == times[index]]
        attributes: dict[tuple[Element, Element], list[Element]] = {}
        for grid in now:
            mesh = _part(grid, "Topology"), _part(grid, "Geometry")
            attributes.setdefault(mesh, []).extend(grid.findall("Attribute"))
        filled = {mesh: found for mesh, found in attributes.items() if found} or attributes
        return joined([_snapshot(*mesh, found, path) for mesh, found in filled.items()])

    return StoredSteps(times, load)


def _uniform_grids(
    parent: Element, time: float | None, path: Path
) -> Iterator[tuple[Element, float | None]]:
    """Yield each grid that is no collection, with its own time or else that of its collection."""
    grids = parent.findall("Grid")
    listed = _times(parent, len(grids), path)
    for index, grid in enumerate(grids):
        own = listed[index] if len(listed) > 1 else time
        if len(stated := _times(grid, 1, path)) == 1:
            own = stated[0]
        if grid.find("Grid") is None:
            yield grid, own
        else:
            yield from _uniform_grids(grid, own, path)


def _times(grid: Element, count: int, path: Path) -> list[float]:
    """Return the time of a grid, or those of the `count` grids in a collection."""
    if (stamp := grid.find("Time")) is None:
        return []
    kind, item = stamp.get("TimeType", stamp.get("Type", "Single")), stamp.find("DataItem")
    if item is None:
        return [float(stamp.attrib["Value"])]
    numbers = _array(item, path).ravel().tolist()
    if kind == "HyperSlab":
        start, stride, _ = numbers
        return [start + index * stride for index in range(max(count, len(grid.findall("Grid"))))]
    if kind == "Range" and len(grid.findall("Grid/Time")) == len(grid.findall("Grid")) > 0:
        return []  # it only sums up the times of its grids
    if kind not in ("Single", "List") or len(numbers) < count:
        raise InputError(f"its {kind} of times does not give one to each grid. List them all")
    return [float(number) for number in numbers]


def _part(grid: Element, tag: str) -> Element:
    if (element := grid.find(tag)) is None:
        raise InputError(f"a grid has no {tag}. Write the mesh into the same file")
    return element


def _snapshot(
    topology: Element, geometry: Element, attributes: list[Element], path: Path
) -> Snapshot:
    name = topology.get("TopologyType", topology.get("Type", "")).lower()
    if name.endswith("mesh"):  # readers disagree about the order of its axes
        raise InputError("it is a structured XDMF grid. Save it as .vtu, .vti or .vtr")
    if attributes and all(each.get("ItemType") == "FiniteElementFunction" for each in attributes):
        raise InputError("it is a checkpoint, of coefficients. Write the function as .vtu or .bp")
    declared = str(topology.get("NumberOfElements", 0))
    require_size(int(declared) if declared.isdecimal() else 0)
    layout = geometry.get("GeometryType", geometry.get("Type", "XYZ"))
    columns = [_array(item, path).ravel() for item in geometry.findall("DataItem")]
    points = np.column_stack(columns) if "_" in layout else columns[0].reshape(-1, len(layout))

    fields: dict[str, dict[str, Array]] = {"Node": {}, "Cell": {}}
    for attribute in attributes:
        if (found := fields.get(attribute.get("Center", "Node"))) is not None:
            found[attribute.get("Name", "")] = _array(attribute.findall("DataItem")[0], path)

    nodes = _array(topology.findall("DataItem")[0], path) - int(topology.get("BaseOffset", 0))
    if nodes.dtype.kind == "f" and (nodes == np.round(nodes)).all():  # Float is the default type
        nodes = nodes.astype(np.int64)
    if name == "mixed":
        cells = _unmixed(nodes.ravel().tolist(), fields["Cell"])
    else:
        shape = re.sub(r"_?\d+$", "", name)
        nodes = nodes if nodes.ndim == 2 else nodes.reshape(int(declared), -1)
        cells = [Cells(_SHAPES.get(shape, shape), nodes, fields["Cell"])]
    return Snapshot(along_axes(points), fields["Node"], cells)


def _unmixed(numbers: list[int], fields: dict[str, Array]) -> list[Cells]:
    groups: dict[tuple[str, int], tuple[list[int], list[int]]] = {}
    position = count = 0
    while position < len(numbers):
        code = numbers[position]
        if code not in _MIXED:
            raise InputError(f"cells of the type {code} cannot be read from XDMF. Save it as .vtu")
        name, size = _MIXED[code]
        counted = size is None
        size = size or max(numbers[position + 1], 1)
        start = position + 1 + counted
        indices, nodes = groups.setdefault((name, size), ([], []))
        indices.append(count)
        nodes.extend(numbers[start : start + size])
        position, count = start + size, count + 1
    return [
        Cells(
            name,
            np.reshape(nodes, (len(indices), size)),
            {field: values[indices] for field, values in fields.items()},
        )
        for (name, size), (indices, nodes) in groups.items()
    ]


def _array(item: Element, path: Path) -> Array:
    if (kind := item.get("ItemType", "Uniform")) == "HyperSlab":
        ranges, whole_array = (_array(part, path) for part in item.findall("DataItem"))
        bounds = ranges.astype(int).reshape(3, -1).T
        part = whole_array[tuple(slice(a, a + step * count, step) for a, step, count in bounds)]
        return np.asarray(part.reshape([length for length in part.shape if length != 1] or [1]))
    if kind != "Uniform":
        raise InputError("it has an array made from other arrays. Write plain ones, or a .vtu file")
    shape = tuple(int(length) for length in item.attrib["Dimensions"].split())
    _require_numbers(math.prod(shape))
    text, storage = (item.text or "").strip(), item.get("Format", "XML")
    whole = item.get("NumberType", item.get("DataType", "Float")) != "Float"
    if storage == "XML":
        return np.array(text.split(), dtype=int if whole else float).reshape(shape)
    if storage == "Binary":
        order = {"Big": ">", "Little": "<"}.get(item.get("Endian", ""), "=")
        dtype = f"{order}{'i' if whole else 'f'}{item.get('Precision', 4)}"
        file, offset = require_file(path.parent / text, path), int(item.get("Seek", 0))
        (numbers,) = Records(mapped(file), offset).take(math.prod(shape), (dtype, 1))
        return numbers.reshape(shape).copy()

    import h5py

    name, _, dataset = text.rpartition(":")
    with h5py.File(require_file(path.parent / name, path), "r") as heavy:
        _require_numbers(heavy[dataset].size)
        return np.asarray(heavy[dataset]).reshape(shape)


def _require_numbers(count: int) -> None:
    if count > _MOST_NUMBERS:
        raise InputError(
            f"it has an array of {count:,} numbers, and the limit is {_MOST_NUMBERS:,}. "
            "Check a part of the body, or coarser meshes"
        )
