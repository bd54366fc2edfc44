"""The .bp folders of FEniCSx's VTXWriter: VTK's cells in ADIOS2's container."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from meshes.results.formats.meshio_files import vtk_cell_name
from meshes.results.snapshot import Cells, Snapshot, StoredSteps, along_axes, require_size
from problems.arrays import Array
from problems.errors import InputError, missing_extra


def read_bp(path: Path) -> StoredSteps:
    """Return the steps of a .bp folder, with the shares of all processes joined."""
    if find_spec("adios2") is None:
        raise missing_extra("a .bp folder", "adios2", "adios2")
    from adios2 import FileReader

    with FileReader(str(path)) as file:
        if not {"vtk.xml"} <= file.available_attributes().keys():
            raise InputError(
                "it has no mesh in VTK's layout. Write it with VTXWriter, and close that"
            )
        schema = ElementTree.fromstring(file.read_attribute_string("vtk.xml"))
        times = np.ravel(file.read("step", step_selection=[0, _steps_of(file, "step")])).tolist()

    def load(step: int) -> Snapshot:
        with FileReader(str(path)) as file:
            return _snapshot(file, schema, step)

    return StoredSteps(times, load)


def _snapshot(file: Any, schema: ElementTree.Element, step: int) -> Snapshot:
    def fields(tag: str) -> dict[str, Array]:
        names = [array.attrib["Name"] for array in schema.iterfind(f".//{tag}/DataArray")]
        stored = filter(file.available_variables().__contains__, names)
        return {name: np.concatenate(_shares(file, name, step)) for name in stored}

    points = _shares(file, "geometry", step)
    starts = np.cumsum([0, *map(len, points)])
    # Each row of the connectivity begins with its length.
    shares = zip(_shares(file, "connectivity", step), starts, strict=False)
    nodes = np.concatenate([rows[:, 1:] + start for rows, start in shares])
    require_size(len(nodes), starts[-1])
    name = vtk_cell_name(int(np.ravel(file.read("types", step_selection=[0, 1]))[0]))
    cells = Cells(name, nodes, fields("CellData"))
    return Snapshot(along_axes(np.concatenate(points)), fields("PointData"), [cells])


def _shares(file: Any, name: str, step: int) -> list[Array]:
    """Return each process's part of an array. A mesh that does not move is written only once."""
    step = min(step, _steps_of(file, name) - 1)
    blocks = range(len(file.all_blocks_info(name)[step]))
    return [file.read(name, block_id=block, step_selection=[step, 1]) for block in blocks]


def _steps_of(file: Any, name: str) -> int:
    return int(file.available_variables()[name]["AvailableStepsCount"])
