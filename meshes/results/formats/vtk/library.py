"""From the data sets of the VTK library to a Snapshot. Importing this module needs VTK."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkVersion
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from meshes.results.formats.meshio_files import vtk_cell_name
from meshes.results.polytopes import ranges
from meshes.results.snapshot import Cells, Faces, Snapshot, along_axes, joined, require_size
from problems.arrays import Array


def snapshot_of(data: Any) -> Snapshot:
    """Return the points, cells and fields of any VTK data set, or of all its blocks together."""
    if data.IsA("vtkCompositeDataSet"):
        return joined(
            [snapshot_of(leaf) for leaf in _leaves(data)] or [Snapshot(along_axes([]), {}, [])]
        )
    require_size(data.GetNumberOfCells(), data.GetNumberOfPoints())
    if data.GetNumberOfPoints() == 0:  # the share of a process that had nothing to do
        return Snapshot(along_axes([]), {}, [])
    if not data.IsA("vtkUnstructuredGrid"):
        converter = vtkAppendFilter()
        converter.SetOutputPointsPrecision(converter.DOUBLE_PRECISION)
        converter.AddInputData(data)
        converter.Update()
        data = converter.GetOutput()
    points = along_axes(vtk_to_numpy(data.GetPoints().GetData()))
    cells = _cells_of(data) if data.GetNumberOfCells() else []
    return Snapshot(points, arrays_in(data.GetPointData()), cells)


def arrays_in(data: Any) -> dict[str, Array]:
    """Return the numeric arrays of VTK's point, cell or field data by name."""
    numeric = filter(None, map(data.GetArray, range(data.GetNumberOfArrays())))
    return {array.GetName() or "": vtk_to_numpy(array) for array in numeric}


def _leaves(composite: Any) -> Iterator[Any]:
    iterator = composite.NewIterator()
    iterator.InitTraversal()
    while not iterator.IsDoneWithTraversal():
        yield iterator.GetCurrentDataObject()
        iterator.GoToNextItem()


def _cells_of(mesh: Any) -> list[Cells]:
    """Return a block for each type of cell and number of nodes."""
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
            name = vtk_cell_name(code)
            faces = _faces_of(mesh, chosen, rows) if name == "polyhedron" else None
            blocks.append(Cells(name, rows, own, faces))
    return blocks


def _faces_of(mesh: Any, chosen: Array, rows: Array) -> Faces:
    counts, faces = _picked(*_lists(mesh.GetPolyhedronFaceLocations()), chosen)
    sizes, nodes = _picked(*_lists(mesh.GetPolyhedronFaces()), faces)
    cells = np.repeat(np.arange(len(chosen)), counts)
    return Faces(cells, sizes, (rows[cells.repeat(sizes)] == nodes[:, None]).argmax(axis=1))


def _lists(cell_array: Any) -> tuple[Array, Array]:
    """Return the offsets and the entries of VTK's list of lists."""
    offsets, entries = cell_array.GetOffsetsArray(), cell_array.GetConnectivityArray()
    return vtk_to_numpy(offsets), vtk_to_numpy(entries)


def _picked(offsets: Array, entries: Array, chosen: Array) -> tuple[Array, Array]:
    """Return the lengths of the chosen lists, and their entries end to end."""
    sizes = offsets[chosen + 1] - offsets[chosen]
    return sizes, entries[ranges(offsets[chosen], sizes)]
