"""The remaining formats that meshio reads, with guards against what it drops in silence."""

import io
import re
import warnings
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from meshes.results.snapshot import Cells, Snapshot, StoredSteps, along_axes
from problems.errors import missing_extra

# meshio's readers of these would wait for ever for the rest of a file that is cut short.
_NEVER_ENDING = ("mdpa", "ply")


class _FileWithAnEnd(io.FileIO):
    """A file that raises if it is asked again and again for more than it has."""

    _empty_reads = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self._empty_reads = 0 if count else self._empty_reads + 1
        if self._empty_reads > 100:
            raise EOFError("it ends too early")
        return count


def meshio_knows(path: Path) -> bool:
    """Return whether meshio has a reader for files with this suffix."""
    import meshio

    return path.name.lower().endswith(tuple(meshio.extension_to_filetypes))


def steps_of_meshio(mesh: Any) -> StoredSteps:
    """Return a meshio.Mesh as one step."""
    cells = [
        Cells(block.type, block.data, {name: data[index] for name, data in mesh.cell_data.items()})
        for index, block in enumerate(mesh.cells)
    ]
    snapshot = Snapshot(along_axes(mesh.points), mesh.point_data, cells)
    return StoredSteps.single(snapshot, time_in(mesh.field_data or {}))


def time_in(field_data: Mapping[str, Any]) -> float | None:
    """Return the time of a VTK file, under the name that ParaView or VisIt gives it."""
    stamps = [data for name, data in field_data.items() if name.lower() in ("timevalue", "time")]
    return float(np.ravel(stamps[0])[0]) if stamps else None


def vtk_cell_name(code: int) -> str:
    """Return the name of the cell that VTK knows by this number."""
    from meshio._vtk_common import vtk_to_meshio_type

    lacking = {2: "vertex", 4: "polyline", 6: "strip", 11: "voxel", 42: "polyhedron"}
    return str((vtk_to_meshio_type | lacking).get(code, f"VTK type {code}"))


def read_with_meshio(path: Path) -> StoredSteps:
    """Return the one step that meshio reads."""
    import meshio

    # meshio's table lacks these cells, so it would refuse them.
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    # meshio prints its complaints, and exits if the file is unreadable.
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said), warnings.catch_warnings(action="ignore"):
            mesh = _read_to_the_end(path)
    except SystemExit:
        raise ValueError(said.getvalue().partition("Error:")[0] or "unreadable") from None
    complaints = " ".join(said.getvalue().split())
    if skipped := re.search(r"cannot handle \(type (\d+)\)", complaints):
        raise missing_extra(f"a cell of the VTK type {skipped[1]}", "vtk", "vtk")
    if "not closed" in complaints or "corrupt" in complaints:
        raise ValueError(complaints)
    return steps_of_meshio(mesh)


def _read_to_the_end(path: Path) -> Any:
    import meshio

    if (suffix := path.suffix.lower()[1:]) not in _NEVER_ENDING:
        return meshio.read(path)
    with io.BufferedReader(_FileWithAnEnd(path)) as file:
        return meshio.read(file, suffix)
