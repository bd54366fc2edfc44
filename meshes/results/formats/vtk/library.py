"""Running one of VTK's readers, and turning what it read into a Grid."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import numpy as np

from meshes.results.grid import Cells, Faces, Grid, along_axes, joined, require_size
from problems.arrays import Array
from problems.errors import missing_extra

_POLYHEDRON = 42
# The names that meshio lacks, or that say too little.
_NAMES = {2: "vertex", 4: "polyline", 6: "strip", 11: "voxel", _POLYHEDRON: "polyhedron"}


def has_vtk() -> bool:
    return find_spec("vtkmodules") is not None


def require_vtk(task: str) -> None:
    """Raise unless VTK is installed. The message says that `task` needs it."""
    if not has_vtk():
        raise missing_extra(task, "vtk", "vtk")


@contextmanager
def raising_errors() -> Iterator[None]:
    """Raise the errors of VTK, which would print them and hand over whatever it got."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

    said, window = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    vtkOutputWindow.SetInstance(said)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        vtkOutputWindow.SetInstance(window)
        vtkLogger.SetStderrVerbosity(verbosity)
    # The legacy reader only warns of a file that ends too early.
    if error := re.search(r"ERROR.*\n(?:.*?\): )?(.*)|(Error reading.*)", said.GetOutput()):
        raise ValueError(error[1] or error[2])


def grid_of(data: Any) -> Grid:
    """Return the points, cells and fields of any VTK data set, or of all its blocks together."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    if data.IsA("vtkCompositeDataSet"):
        return joined([grid_of(leaf) for leaf in _leaves(data)] or [Grid(along_axes([]), {}, [])])
    require_size(data.GetNumberOfCells(), data.GetNumberOfPoints())
    if data.GetNumberOfPoints() == 0:  # the share of a process that had nothing to do
        return Grid(along_axes([]), {}, [])
    if not data.IsA("vtkUnstructuredGrid"):
        converter = vtkAppendFilter()
        converter.SetOutputPointsPrecision(converter.DOUBLE_PRECISION)
        converter.AddInputData(data)
        with raising_errors():
            converter.Update()
        data = converter.GetOutput()
    points = along_axes(vtk_to_numpy(data.GetPoints().GetData()))
    cells = _cells_of(data) if data.GetNumberOfCells() else []
    return Grid(points, arrays_in(data.GetPointData()), cells)


def arrays_in(data: Any) -> dict[str, Array]:
    """Return the numeric arrays of VTK's point, cell or field data by name."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    numeric = filter(None, map(data.GetArray, range(data.GetNumberOfArrays())))
    return {array.GetName() or "": vtk_to_numpy(array) for array in numeric}


def number_cells(mesh: Any, name: str) -> None:
    """Give a VTK data set a cell field that counts its cells from 0."""
    from vtkmodules.util.numpy_support import numpy_to_vtk

    rows = numpy_to_vtk(np.arange(mesh.GetNumberOfCells()), deep=True)
    rows.SetName(name)
    mesh.GetCellData().AddArray(rows)


def cell_name(code: int) -> str:
    """Return the name of the cell that VTK knows by this number."""
    from meshio._vtk_common import vtk_to_meshio_type

    return str({**vtk_to_meshio_type, **_NAMES}.get(code, f"VTK type {code}"))


def _leaves(composite: Any) -> Iterator[Any]:
    iterator = composite.NewIterator()
    iterator.InitTraversal()
    while not iterator.IsDoneWithTraversal():
        yield iterator.GetCurrentDataObject()
        iterator.GoToNextItem()


def _cells_of(mesh: Any) -> list[Cells]:
    """Return a block for each type of cell and number of nodes."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkVersion

    renamed = (vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()) >= (9, 6)
    types = vtk_to_numpy(mesh.GetCellTypes() if renamed else mesh.GetCellTypesArray())
    offsets, nodes = _lists(mesh.GetCells())
    fields: Mapping[str, Array] = arrays_in(mesh.GetCellData())
    if short := [name for name, values in fields.items() if len(values) != len(types)]:
        raise ValueError(f"the field '{short[0]}' does not have a value for each cell")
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
            faces = _faces_of(mesh, chosen, rows) if code == _POLYHEDRON else None
            blocks.append(Cells(cell_name(code), rows, own, faces))
    return blocks


def _faces_of(mesh: Any, chosen: Array, rows: Array) -> Faces:
    counts, faces = _picked(*_lists(mesh.GetPolyhedronFaceLocations()), chosen)
    sizes, nodes = _picked(*_lists(mesh.GetPolyhedronFaces()), faces)
    cells = np.repeat(np.arange(len(chosen)), counts)
    return Faces(cells, sizes, (rows[cells.repeat(sizes)] == nodes[:, None]).argmax(axis=1))


def _lists(cell_array: Any) -> tuple[Array, Array]:
    """Return the offsets and the entries of VTK's list of lists."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    return vtk_to_numpy(cell_array.GetOffsetsArray()), vtk_to_numpy(
        cell_array.GetConnectivityArray()
    )


def _picked(offsets: Array, entries: Array, chosen: Array) -> tuple[Array, Array]:
    """Return the lengths of the chosen lists, and their entries end to end."""
    sizes = offsets[chosen + 1] - offsets[chosen]
    shifts = offsets[chosen] - (np.cumsum(sizes) - sizes)
    return sizes, entries[np.arange(sizes.sum()) + shifts.repeat(sizes)]
