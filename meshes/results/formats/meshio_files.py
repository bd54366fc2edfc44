"""The formats that meshio reads, with guards against what it drops in silence."""

import io
import re
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from meshes.results.grid import Cells, Grid, Steps, along_axes
from problems.errors import InputError

_TECPLOT_ZONE = re.compile(rb"^[ \t]*ZONE\b", re.IGNORECASE | re.MULTILINE)
_TECPLOT_STAMP = re.compile(rb"(SOLUTIONTIME|STRANDID)\s*=\s*([-+.\dE]+)[ \t]*,?", re.IGNORECASE)
# meshio's readers of these would wait for ever for the rest of a file that is cut short.
_PATIENT = {".dat": "tecplot", ".mdpa": "mdpa", ".ply": "ply"}
_MESH_ONLY = (".bdf", ".fem", ".nas", ".off", ".node", ".ele", ".inp")


class _FileWithAnEnd(io.FileIO):
    """Raises if it is asked again and again for more than it has."""

    _in_vain = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self._in_vain = 0 if count else self._in_vain + 1
        if self._in_vain > 100:
            raise EOFError("it ends too early")
        return count


def read_with_meshio(path: Path) -> Steps:
    return steps_of_meshio(_read(path, None))


def read_tecplot(path: Path) -> Steps:
    """meshio stops after the first zone, which may be the initial state or a part of the body."""
    text = path.read_bytes()
    if (zones := len(_TECPLOT_ZONE.findall(text))) > 1:
        raise InputError(f"it has {zones} zones. Export one zone, at one time")
    stamps = {name.upper(): float(value) for name, value in _TECPLOT_STAMP.findall(text)}
    grid = grid_in(_TECPLOT_STAMP.sub(b"", text), "zone.dat")  # meshio knows neither word
    return Steps.single(grid, stamps.get(b"SOLUTIONTIME"))


def grid_in(text: bytes, name: str, file_format: str | None = None) -> Grid:
    """What meshio makes of a file with this name and these contents."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(text)
        return steps_of_meshio(_read(Path(folder, name), file_format)).load(0)


def steps_of_meshio(mesh: Any) -> Steps:
    cells = [
        Cells(block.type, block.data, {name: data[index] for name, data in mesh.cell_data.items()})
        for index, block in enumerate(mesh.cells)
    ]
    grid = Grid(along_axes(mesh.points), mesh.point_data, cells)
    return Steps.single(grid, time_in(mesh.field_data or {}))


def time_in(field_data: Mapping[str, Any]) -> float | None:
    """The time of a VTK file, under the name that ParaView or VisIt gives it."""
    stamps = [data for name, data in field_data.items() if name.lower() in ("timevalue", "time")]
    return float(np.ravel(stamps[0])[0]) if stamps else None


def _read(path: Path, file_format: str | None) -> Any:
    import meshio

    # Missing from its tables, so that it would refuse these cells.
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    if not any(path.name.lower().endswith(suffix) for suffix in meshio.extension_to_filetypes):
        raise InputError(
            f"the format of '{path.suffix or path.name}' files is not known. Write .vtu, .pvd, "
            ".xdmf, .e, .msh, .vtk or a table of points (.csv)"
        )
    if path.suffix.lower() in _MESH_ONLY:
        raise InputError("it is a mesh, with no temperature in it. Give the solver's results")
    # It prints its complaints, and exits if the file is unreadable.
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said), warnings.catch_warnings(action="ignore"):
            mesh = _read_to_the_end(path, file_format)
    except SystemExit:
        raise ValueError(said.getvalue().partition("Error:")[0] or "unreadable") from None
    complaints = " ".join(said.getvalue().split())
    if skipped := re.search(r"cannot handle \(type (\d+)\)", complaints):
        raise InputError(
            f"cells of the VTK type {skipped[1]} cannot be integrated. Export the values as a "
            "table of points"
        )
    if "not closed" in complaints or "corrupt" in complaints:
        raise ValueError(complaints)
    return mesh


def _read_to_the_end(path: Path, file_format: str | None) -> Any:
    import meshio

    if (patient := _PATIENT.get(path.suffix.lower())) is None:
        return meshio.read(path, file_format)
    with io.BufferedReader(_FileWithAnEnd(path)) as file:
        text = io.TextIOWrapper(file, "utf-8-sig", "replace")
        return meshio.read(text if patient == "tecplot" else file, patient)
