"""MED, the HDF5 format of Salome and Code_Aster. meshio reads one step, and not its time."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from meshes.results.snapshot import (
    Cells,
    Numbering,
    Snapshot,
    StoredSteps,
    along_axes,
    require_size,
    unless_lone_zero,
)
from problems.arrays import Array
from problems.errors import InputError, warn
from problems.units import conversion_factor, converted

# The names of the groups of cells, such as TR3 and H27, end with the number of nodes.
_SHAPES = {
    **{"PO": "vertex", "SE": "line", "TR": "triangle", "QU": "quad", "TE": "tetra", "T": "tetra"},
    **{"PE": "wedge", "P": "wedge", "HE": "hexahedron", "H": "hexahedron", "PY": "pyramid"},
}
_NAME_LENGTH = 16  # the units of the axes stand side by side, each padded to this
_NO_UNIT = re.compile(r"|unknown|inconnue?|sans unit.*|none|-", re.IGNORECASE)


def read_med(path: Path) -> StoredSteps:
    """Return the steps of the scalar fields at the nodes and in the cells."""
    import h5py

    with h5py.File(path, "r") as file:
        if len(file["ENS_MAA"]) != 1:
            raise InputError(f"it has {len(file['ENS_MAA'])} meshes. Write one, with its results")
        fields = [field for field in file.get("CHA", {}).values() if field.attrs["NCO"] == 1]
        steps = [(_time(step, path), step.name) for field in fields for step in field.values()]
    times = sorted({time for time, _ in steps})

    def load(index: int) -> Snapshot:
        with h5py.File(path, "r") as file:
            return _snapshot(
                file, [file[name] for time, name in steps if time == times[index]], path
            )

    return StoredSteps(unless_lone_zero(times), load)


def _time(step: Any, path: Path) -> float:
    """Return a step's time in seconds. Its unit is the field's or, before MED 3, its own."""
    stated = step.parent.attrs.get("UNT", step.attrs.get("UNI", b""))
    return converted(float(step.attrs["PDT"]), _unit(stated, "s", path), "s")


def _unit(stated: bytes, si: str, path: Path) -> str:
    """Return a stated unit in a spelling that converts to `si`, or else `si` itself."""
    name = stated.decode(errors="replace").strip("\0 ")
    if _NO_UNIT.fullmatch(name):
        return si
    for spelling in (name, name.lower()):
        with suppress(InputError):
            conversion_factor(spelling, si)
            return spelling
    warn(f"{path}: its unit '{name}' cannot be converted to {si}, and is ignored")
    return si


def _snapshot(file: Any, steps: list[Any], path: Path) -> Snapshot:
    (mesh,) = file["ENS_MAA"].values()
    state = mesh if "NOE" in mesh else mesh[max(mesh)]
    if mesh.attrs.get("REP", 0) != 0:
        raise InputError("its coordinates are cylindrical or spherical. Write Cartesian ones")

    def fields(support: str, count: int) -> dict[str, Array]:
        return {
            step.parent.name.rpartition("/")[2]: _values(file, step[support], count)
            for step in steps
            if support in step
        }

    points = _table(state["NOE/COO"])
    cells = []
    for code, group in state.get("MAI", {}).items():
        if (shape := "pyramid" if code == "P13" else _SHAPES.get(re.sub(r"\d", "", code))) is None:
            raise InputError(f"cells of the type {code} cannot be read from MED. Save it as .vtu")
        nodes = _table(group["NOD"]) - 1
        cells.append(Cells(shape, nodes, fields(f"MAI.{code}", len(nodes))))
    coordinates, scaled = dict(along_axes(points)), set()
    for number, axis in enumerate(coordinates):
        stated = mesh.attrs.get("UNI", b"")[number * _NAME_LENGTH :][:_NAME_LENGTH]
        # Some programs write "m" whatever the model's unit, so the user may still scale that.
        if (unit := _unit(stated, "m", path)) != "m":
            coordinates[axis] = converted(coordinates[axis], unit, "m")
            scaled.add(axis)
    return Snapshot(coordinates, fields("NOE", len(points)), cells, frozenset(scaled))


def _table(dataset: Any) -> Array:
    """Return an array that MED stores column after column."""
    count = int(dataset.attrs["NBR"])
    require_size(points=max(count, dataset.size // 30))
    return np.asarray(dataset).reshape(-1, count).T


def _values(file: Any, support: Any, count: int) -> Array:
    """Return a field's values. A profile lists the nodes or cells that have one."""
    runs = []
    for profile, group in support.items():
        listed = file.get(f"PROFILS/{profile}/PFL")
        numbers = np.arange(1, count + 1) if listed is None else np.asarray(listed)
        runs.append((numbers, np.asarray(group["CO"]).reshape(len(numbers), -1)))
    return Numbering(np.arange(1, count + 1), "entry").field(runs)
