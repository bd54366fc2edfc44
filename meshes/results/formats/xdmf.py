"""XDMF with its arrays in HDF5, in binary files or in the text.

meshio refuses the files of FEniCSx, and VTK's XML parser would fetch whatever a file tells it to.
ElementTree fetches nothing, and an include means the named or the first mesh of the same file.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from meshes.results.cells import CELL_TYPES
from meshes.results.grid import (
    MOST_CELLS,
    Cells,
    Grid,
    Steps,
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
# The codes of a mixed topology. After the first two comes the cell's number of nodes.
_MIXED = {
    **{1: "vertex", 2: "line", 4: "triangle", 5: "quad", 6: "tetra", 8: "wedge", 9: "hexahedron"},
    **{34: "line3", 35: "quad9", 36: "triangle6", 37: "quad8", 38: "tetra10", 40: "wedge15"},
    **{41: "wedge18", 48: "hexahedron20", 50: "hexahedron27"},
}


def read_xdmf(path: Path) -> Steps:
    root = ElementTree.parse(path).getroot()
    grids = [pair for domain in root.iter("Domain") for pair in _uniform_grids(domain, None)]
    if not grids:
        raise InputError("it holds no grid. Write it again")
    times = sorted({time for _, time in grids if time is not None})

    def load(index: int) -> Grid:
        now = [grid for grid, time in grids if not times or time == times[index]]
        # The grids of one step are the pieces of a mesh, or a field each on a mesh that they share.
        attributes: dict[tuple[Element, Element], list[Element]] = {}
        for grid in now:
            mesh = (
                _own_or_included(grid, "Topology", root),
                _own_or_included(grid, "Geometry", root),
            )
            attributes.setdefault(mesh, []).extend(grid.findall("Attribute"))
        filled = {mesh: found for mesh, found in attributes.items() if found} or attributes
        return joined([_grid(*mesh, found, path) for mesh, found in filled.items()])

    return Steps(times, load)


def _uniform_grids(parent: Element, time: float | None) -> Iterator[tuple[Element, float | None]]:
    listed = parent.find("Time[@TimeType='List']/DataItem")
    for index, grid in enumerate(parent.findall("Grid")):
        stamp = grid.find("Time[@Value]")
        if stamp is not None:
            own: float | None = float(stamp.attrib["Value"])
        else:
            own = time if listed is None else float((listed.text or "").split()[index])
        if grid.find("Grid") is None:
            yield grid, own
        else:
            yield from _uniform_grids(grid, own)


def _own_or_included(grid: Element, tag: str, root: Element) -> Element:
    element = grid.find(tag)
    if element is None or "Reference" in element.attrib:
        pointers = "".join(child.get("xpointer", "") for child in grid)
        names = re.findall(r"""@Name\s*=\s*["']([^"']*)""", pointers)
        named = [other for other in root.iter("Grid") if other.get("Name") in names]
        holders = (holder.find(f".//{tag}") for holder in [*named[::-1], root])
        element = next((found for found in holders if found is not None), None)
    if element is None:
        raise InputError(f"it has no {tag} of its own. Write the mesh into the same file")
    return element


def _grid(topology: Element, geometry: Element, attributes: list[Element], path: Path) -> Grid:
    declared = str(topology.get("NumberOfElements", 0))
    require_size(int(declared) if declared.isdecimal() else 0)
    layout = geometry.get("GeometryType", geometry.get("Type", "XYZ"))
    columns = [_array(item, path).ravel() for item in geometry.findall("DataItem")]
    points = np.column_stack(columns) if "_" in layout else columns[0].reshape(-1, len(layout))

    fields: dict[str, dict[str, Array]] = {"Node": {}, "Cell": {}}
    for attribute in attributes:
        if (found := fields.get(attribute.get("Center", "Node"))) is not None:
            found[attribute.get("Name", "")] = _array(attribute.findall("DataItem")[0], path)

    name = topology.get("TopologyType", topology.get("Type", "")).lower()
    nodes = _array(topology.findall("DataItem")[0], path) - int(topology.get("BaseOffset", 0))
    if name == "mixed":
        cells = _unmixed(nodes.ravel().tolist(), fields["Cell"])
    else:
        shape = re.sub(r"_?\d+$", "", name)
        nodes = nodes if nodes.ndim == 2 else nodes.reshape(int(declared), -1)
        cells = [Cells(_SHAPES.get(shape, shape), nodes, fields["Cell"])]
    return Grid(along_axes(points), fields["Node"], cells)


def _unmixed(numbers: list[int], fields: dict[str, Array]) -> list[Cells]:
    groups: dict[tuple[str, int], tuple[list[int], list[int]]] = {}
    position = count = 0
    while position < len(numbers):
        code = numbers[position]
        if code not in _MIXED:
            name = {3: "polygon", 7: "pyramid", 16: "polyhedron"}.get(code, f"XDMF type {code}")
            return [Cells(name, np.zeros((1, 0), dtype=int))]
        counted = code <= 2
        size = max(numbers[position + 1], 1) if counted else CELL_TYPES[_MIXED[code]].size
        start = position + 1 + counted
        indices, nodes = groups.setdefault((_MIXED[code], size), ([], []))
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
    if item.get("ItemType", "Uniform") != "Uniform" or "Reference" in item.attrib:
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
        return np.fromfile(file, dtype, math.prod(shape), offset=offset).reshape(shape)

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
