"""Exodus II, with all its steps and all its digits. meshio reads one step, and VTK seven digits."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from meshes.results.grid import AXES, Cells, Grid, Steps, along_axes, require_size
from problems.arrays import Array
from problems.errors import InputError

# By the first three letters of the element type, which are all that Exodus itself looks at.
_SHAPES = {
    **dict.fromkeys(["EDG", "BAR", "BEA", "TRU"], "line"),
    **{"SPH": "vertex", "TRI": "triangle", "QUA": "quad", "SHE": "quad", "TET": "tetra"},
    **{"WED": "wedge", "HEX": "hexahedron"},
}


def read_exodus(path: Path) -> Steps:
    with _variables(path) as variables:
        times = np.array(variables["time_whole"][:]).tolist() if "time_whole" in variables else []

    def load(step: int) -> Grid:
        with _variables(path) as variables:
            return _grid(variables, step)

    return Steps(times, load)


@contextmanager
def _variables(path: Path) -> Iterator[Mapping[str, Any]]:
    """The file is netCDF: either the classic kind, or HDF5."""
    import h5py
    from scipy.io import netcdf_file

    with path.open("rb") as stream:
        magic = stream.read(4)
    if magic == b"CDF\x05":
        raise InputError("it is netCDF-5. Convert it with: nccopy -k netCDF-4 old.e new.e")
    # scipy warns of views that outlive the file. Whatever leaves this module is a copy.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        if magic.startswith(b"CDF"):
            with netcdf_file(path, mmap=True) as classic:
                yield classic.variables
        else:
            with h5py.File(path, "r") as modern:
                yield modern


def _grid(variables: Mapping[str, Any], step: int) -> Grid:
    blocks = [name.removeprefix("connect") for name in variables if re.match(r"connect\d+$", name)]
    coordinates = [variables[name] for axis in AXES if (name := f"coord{axis}") in variables]
    require_size(
        sum(variables[f"connect{block}"].shape[0] for block in blocks),
        (coordinates or [variables["coord"]])[0].shape[-1],
    )
    points = np.array([values[:] for values in coordinates] or variables["coord"][:]).T

    def fields(names: str, pattern: str) -> dict[str, Array]:
        return {
            name: np.array(variables[pattern.format(number)][step])
            for number, name in enumerate(_names(variables, names), start=1)
            if pattern.format(number) in variables
        }

    nodal = fields("name_nod_var", "vals_nod_var{}")
    if "vals_nod_var" in variables:  # the older layout, with all the fields in one array
        together = np.array(variables["vals_nod_var"][step])
        nodal = dict(zip(_names(variables, "name_nod_var"), together, strict=True))
    cells = [
        Cells(
            _cell_name(variables[f"connect{block}"]),
            np.array(variables[f"connect{block}"][:]) - 1,
            fields("name_elem_var", "vals_elem_var{}eb" + block),
        )
        for block in blocks
    ]
    return Grid(along_axes(points), nodal, cells)


def _names(variables: Mapping[str, Any], key: str) -> list[str]:
    rows = np.array(variables[key][:] if key in variables else [])
    return [row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for row in rows]


def _cell_name(connectivity: Any) -> str:
    stated = getattr(connectivity, "elem_type", None) or connectivity.attrs["elem_type"]
    name = stated.decode() if isinstance(stated, bytes) else str(stated)
    return _SHAPES.get(name[:3].upper(), name)
