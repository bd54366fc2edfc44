"""VTK's XML files: .vtu, its pieces gathered in .pvtu, and its time steps listed in .pvd."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from meshes.results.formats.meshio_files import read_with_meshio, time_in
from meshes.results.grid import Cells, Grid, Steps, along_axes, joined, require_file, require_size
from problems.arrays import Array
from problems.errors import InputError

_INSTALL = "install VTK with: pip install 'heatproof[vtk]'"


def read_pvd(path: Path) -> Steps:
    files: dict[float, list[Path]] = {}
    entries = list(ElementTree.parse(path).iter("DataSet"))
    for entry in entries:
        files.setdefault(float(entry.get("timestep", 0)), []).append(Path(entry.attrib["file"]))
    times = sorted(files)

    def load(index: int) -> Grid:
        parts = [require_file(path.parent / name, path) for name in files[times[index]]]
        return joined([_read_part(part).load(0) for part in parts])

    if not entries:
        raise InputError("it lists no time step. Write it again")
    return Steps(times if "timestep" in entries[0].attrib else [], load)


def read_pvtu(path: Path) -> Steps:
    sources = [piece.attrib["Source"] for piece in ElementTree.parse(path).iter("Piece")]
    pieces = [read_vtu(require_file(path.parent / source, path)) for source in sources]
    return Steps(pieces[0].times, lambda _: joined([piece.load(0) for piece in pieces]))


def read_vtu(path: Path) -> Steps:
    pieces = _declared_pieces(path)
    require_size(sum(cells for cells, _ in pieces), sum(points for _, points in pieces))
    if has_vtk():
        return _read_with_vtk(path)
    if len(pieces) > 1:  # meshio would keep only the cells of the last one
        raise InputError(f"it has several pieces. To read those, {_INSTALL}")
    try:
        return read_with_meshio(path)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"meshio cannot read it ({str(error).strip()[:80]}). If it is whole, {_INSTALL}"
        ) from error


def has_vtk() -> bool:
    return find_spec("vtkmodules") is not None


def _read_part(path: Path) -> Steps:
    if path.suffix.lower() not in (".vtu", ".pvtu"):
        raise InputError(f"it lists {path.name}, and only .vtu and .pvtu files can be read from it")
    return read_pvtu(path) if path.suffix.lower() == ".pvtu" else read_vtu(path)


def _declared_pieces(path: Path) -> list[tuple[int, int]]:
    """The numbers of cells and of points that each piece claims, found without decoding it."""
    text = np.memmap(path, mode="r").data
    if b"</VTKFile>" not in bytes(text[-1000:]):
        raise ValueError("the closing tag is missing")

    def count(what: bytes, tag: bytes) -> int:
        found = re.search(rb"NumberOf" + what + rb"""\s*=\s*["']\s*(\d+)""", tag)
        return int(found[1]) if found else 0

    tags = re.findall(rb"<Piece\s[^>]{0,500}>", text)
    return [(count(b"Cells", tag), count(b"Points", tag)) for tag in tags]


def _read_with_vtk(path: Path) -> Steps:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    # VTK raises nothing: it prints its errors, and hands over whatever it got.
    said, window = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    vtkOutputWindow.SetInstance(said)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
    finally:
        vtkOutputWindow.SetInstance(window)
        vtkLogger.SetStderrVerbosity(verbosity)
    if "ERROR" in said.GetOutput():
        raise ValueError(said.GetOutput().partition("): ")[2].partition("\n")[0])

    def arrays(data: Any) -> dict[str, Array]:
        numeric = filter(None, map(data.GetArray, range(data.GetNumberOfArrays())))
        return {array.GetName() or "": vtk_to_numpy(array) for array in numeric}

    mesh = reader.GetOutput()
    if mesh.GetNumberOfCells() == 0:  # the share of a process that had nothing to do
        return Steps.single(Grid(along_axes([]), {}, []))
    # The method was renamed in VTK 9.6.
    types = mesh.GetCellTypes() if _vtk_version() >= (9, 6) else mesh.GetCellTypesArray()
    cells = _by_type(
        vtk_to_numpy(types),
        vtk_to_numpy(mesh.GetCells().GetOffsetsArray()),
        vtk_to_numpy(mesh.GetCells().GetConnectivityArray()),
        arrays(mesh.GetCellData()),
    )
    points = along_axes(vtk_to_numpy(mesh.GetPoints().GetData()))
    grid = Grid(points, arrays(mesh.GetPointData()), cells)
    return Steps.single(grid, time_in(arrays(mesh.GetFieldData())))


def _vtk_version() -> tuple[int, int]:
    from vtkmodules.vtkCommonCore import vtkVersion

    return vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()


def _by_type(types: Array, offsets: Array, nodes: Array, fields: dict[str, Array]) -> list[Cells]:
    from meshio._vtk_common import vtk_to_meshio_type

    names = {**vtk_to_meshio_type, 2: "vertex", 4: "polyline", 6: "strip", 11: "voxel"}
    sizes = np.diff(offsets)
    blocks = []
    for code in np.unique(types):
        for size in np.unique(sizes[types == code]):
            chosen = np.flatnonzero((types == code) & (sizes == size))
            if len(chosen) == len(types):  # the usual file needs no copy
                rows = nodes.reshape(len(types), size)
            else:
                rows = nodes[offsets[chosen, None] + np.arange(size)]
            own = {name: values[chosen] for name, values in fields.items()}
            blocks.append(Cells(names.get(code, f"VTK type {code}"), rows, own))
    return blocks
