"""Exodus II, with all its steps and all its digits. meshio reads one step, and VTK seven digits."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from meshes.results.formats.records import damaged
from meshes.results.snapshot import (
    AXES,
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

# By the first three letters of the element type, which are all that Exodus itself looks at.
_SHAPES = {
    **dict.fromkeys(["EDG", "BAR", "BEA", "TRU"], "line"),
    **{"SPH": "vertex", "TRI": "triangle", "QUA": "quad", "SHE": "quad", "TET": "tetra"},
    **{"WED": "wedge", "HEX": "hexahedron", "PYR": "pyramid"},
}
# netCDF fills what was never written with 9.97e36.
_NEVER_SET = 9.9e36


def read_exodus(path: Path) -> StoredSteps:
    """Return the steps of a file, or of all the pieces of a parallel run, such as a.e.4.0."""
    with _variables(path) as variables:
        times = np.array(variables["time_whole"][:]).tolist() if "time_whole" in variables else []
    stamped = [step for step, time in enumerate(times) if not time > _NEVER_SET]
    if len(times) > 1 and not stamped:
        raise InputError(
            f"the time of its {len(times)} steps was never set. Write each with its time"
        )
    unfinished = (
        "the time of its last step was never set" if stamped and times[-1] > _NEVER_SET else ""
    )

    def snapshot_in(piece: Path, step: int) -> Snapshot:
        with _variables(require_file(piece, path)) as variables:
            return _snapshot(variables, step)

    def load(index: int) -> Snapshot:
        return joined(
            [snapshot_in(piece, stamped[index] if stamped else 0) for piece in _pieces(path)]
        )

    return StoredSteps([times[step] for step in stamped], load, unfinished=unfinished)


def _pieces(path: Path) -> list[Path]:
    if not (piece := re.fullmatch(r"(.*\.[a-zA-Z][\w-]*\.(\d{1,6}))\.(\d+)", path.name)):
        return [path]
    return [path.with_name(f"{piece[1]}.{n:0{len(piece[3])}}") for n in range(int(piece[2]))]


@contextmanager
def _variables(path: Path) -> Iterator[Mapping[str, Any]]:
    """Open the arrays of a netCDF file, which is either of the classic kind or HDF5."""
    import h5py
    from scipy.io import netcdf_file

    with path.open("rb") as stream:
        magic = stream.read(4)
    if magic == b"CDF\x05":
        raise InputError("it is netCDF-5. Convert it with: nccopy -k netCDF-4 old.e new.e")
    # scipy warns of views that outlive the file. Whatever leaves this module is a copy.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        if magic.startswith(b"CDF"):
            try:
                classic = netcdf_file(path, mmap=True)
            except MemoryError:  # only the header is read
                raise damaged("its header announces more than it holds") from None
            with classic:
                yield classic.variables
        else:
            with h5py.File(path, "r") as modern:
                yield modern


def _snapshot(variables: Mapping[str, Any], step: int) -> Snapshot:
    blocks = [name.removeprefix("connect") for name in variables if re.match(r"connect\d+$", name)]
    coordinates = [variables[name] for axis in AXES if (name := f"coord{axis}") in variables]
    require_size(
        sum(variables[f"connect{block}"].shape[0] for block in blocks),
        (coordinates or [variables["coord"]])[0].shape[-1],
    )
    points = np.array([values[:] for values in coordinates] or variables["coord"][:]).T

    def fields(names: str, pattern: str) -> dict[str, Array]:
        return {
            name: _written(variables[pattern.format(number)][step])
            for number, name in enumerate(_names(variables, names), start=1)
            if pattern.format(number) in variables
        }

    nodal = fields("name_nod_var", "vals_nod_var{}")
    if "vals_nod_var" in variables:  # the older layout, with all the fields in one array
        together = _written(variables["vals_nod_var"][step])
        nodal = dict(zip(_names(variables, "name_nod_var"), together, strict=True))
    cells = [
        Cells(
            _cell_name(variables[f"connect{block}"]),
            np.array(variables[f"connect{block}"][:]) - 1,
            fields("name_elem_var", "vals_elem_var{}eb" + block),
        )
        for block in blocks
    ]
    return Snapshot(along_axes(points), nodal, cells)


def _written(values: Any) -> Array:
    """Return a copy of the values, masked where netCDF's filler stands."""
    return np.ma.masked_inside(np.array(values), _NEVER_SET, 1e37)


def _names(variables: Mapping[str, Any], key: str) -> list[str]:
    rows = np.array(variables[key][:] if key in variables else [])
    return [row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for row in rows]


def _cell_name(connectivity: Any) -> str:
    stated = getattr(connectivity, "elem_type", None) or connectivity.attrs["elem_type"]
    name = stated.decode() if isinstance(stated, bytes) else str(stated)
    return _SHAPES.get(name[:3].upper(), name)
