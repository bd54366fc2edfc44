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

_GMSH_FIELD = re.compile(rb"\$(NodeData|ElementData)\s.*?\$End\1\s*", re.DOTALL)
# The field's quoted names come first, then its real tags, of which the first is the time.
_GMSH_TIME = re.compile(rb'\$\w+\s+\d+\s+(?:"[^"]*"\s+)*[1-9]\s+(\S+)')


def read_with_meshio(path: Path) -> Steps:
    with path.open("rb") as file:
        if file.read(11) == b"$MeshFormat":
            return _gmsh_steps(path)
    return steps_of_meshio(_read(path))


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


def _read(path: Path, file_format: str | None = None) -> Any:
    import meshio

    # Missing from its tables, so that it would refuse these cells.
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    if not any(path.name.lower().endswith(suffix) for suffix in meshio.extension_to_filetypes):
        raise InputError(
            f"the format of '{path.suffix or path.name}' files is not known. Write .vtu, .pvd, "
            ".xdmf, .e, .msh, .vtk or a table of points (.csv)"
        )
    # It prints its complaints, and exits if the file is unreadable.
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said), warnings.catch_warnings(action="ignore"):
            mesh = meshio.read(path, file_format)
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


def _gmsh_steps(path: Path) -> Steps:
    """meshio lets each step overwrite the one before, so it is shown only the wanted one."""
    text = path.read_bytes()
    times = sorted({_gmsh_time(section) for section in _GMSH_FIELD.finditer(text)})

    def load(index: int) -> Grid:
        kept = _GMSH_FIELD.sub(
            lambda section: section[0] if _gmsh_time(section) == times[index] else b"", text
        )
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "step.msh")
            copy.write_bytes(kept)
            return steps_of_meshio(_read(copy, "gmsh")).load(0)

    # The format demands a time, so a lone 0 says nothing.
    return Steps([] if times == [0] else times, load)


def _gmsh_time(section: re.Match[bytes]) -> float:
    stamp = _GMSH_TIME.match(section[0])
    return float(stamp[1]) if stamp else 0.0
