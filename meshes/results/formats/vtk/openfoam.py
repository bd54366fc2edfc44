"""An OpenFOAM case folder, whole or decomposed.

VTK builds the cells from the faces. It cuts coordinates and values to float32, so the lists of
those are read here.
"""

import gzip
import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from meshes.results.formats.records import Records, damaged, numbers_in
from meshes.results.formats.vtk import library
from meshes.results.grid import MOST_GIGABYTES, Grid, Steps, along_axes, joined, require_size
from problems.arrays import Array
from problems.errors import InputError

_TIME_NAME = re.compile(r"\d+\.?\d*(e[-+]?\d+)?")
_COMMENT = re.compile(rb"//[^\n]*|/\*.*?\*/", re.DOTALL)
_HEADER_BYTES = 4000
# A list is its length, and then its entries in brackets or one value for all in braces.
_LIST = re.compile(rb"(?:^|[\s>])(\d+)\s*([({])")
_FIELD = re.compile(rb"^\s*internalField\s+(?:uniform\s+([^;]*);|nonuniform)", re.MULTILINE)


def require_openfoam_reader() -> None:
    """Raise unless the library is installed that reading a case needs."""
    library.require_vtk("reading an OpenFOAM case")


def read_openfoam(path: Path) -> Steps:
    """Return the time folders of a case, given as its folder or as a .foam file in it."""
    case = path if path.is_dir() else path.parent
    if not (case / "constant").is_dir() and not (case / "processor0").is_dir():
        raise InputError("it is only a part of an OpenFOAM case. Give the case's folder")
    require_openfoam_reader()
    # A decomposed run is read in pieces, unless it has been put together again.
    processors = sorted(case.glob("processor[0-9]*"))
    decomposed = processors and max(_times(processors[0]), default=0) > max(_times(case), default=0)
    pieces = processors if decomposed else [case]
    folders = _times(pieces[0])
    times = sorted(folders)
    if not any(times):
        collated = any(case.glob("processors[0-9]*"))
        advice = (
            "Run reconstructPar" if collated else "The run did not finish: see the solver's log"
        )
        raise InputError(f"it has no time folder after 0. {advice}")
    steady = (
        _entry(_dictionary(case / "system/fvSchemes"), r"ddtSchemes\s*\{\s*default")
        == "steadyState"
    )
    unfinished = _unfinished(case, times[-1])
    times = times[-1:] if steady else times  # the others are iterations on the way
    mesh_in = lru_cache(len(pieces))(_mesh)

    def load(index: int) -> Grid:
        name = folders[times[index]]
        grids = [_with_fields(mesh_in(_mesh_folder(piece, name)), piece / name) for piece in pieces]
        return replace(joined(grids), steady=steady)

    exact = [_exact_time(pieces[0] / folders[time], time) for time in times]
    return Steps(exact, load, unfinished=unfinished)


def _times(case: Path) -> dict[float, str]:
    names = (folder.name for folder in case.iterdir() if folder.is_dir())
    return {float(name): name for name in names if _TIME_NAME.fullmatch(name)}


def _exact_time(folder: Path, named: float) -> float:
    """Return the time with all its digits, which the folder's name may lack."""
    with suppress(ValueError):
        exact = float(_entry(_dictionary(folder / "uniform/time"), "value"))
        if abs(exact - named) <= 1e-3 * named:
            return float(f"{exact:.12g}")  # less the round-off of adding up the time steps
    return named


def _unfinished(case: Path, last: float) -> str:
    """Say why, if controlDict asks for a later time folder than the last."""
    control = _dictionary(case / "system/controlDict")
    may_converge = "residualControl" in _dictionary(case / "system/fvSolution")
    with suppress(ValueError):  # an entry may be a macro
        end, interval = (float(_entry(control, key)) for key in ("endTime", "writeInterval"))
        counted = _entry(control, "writeControl")
        interval *= float(_entry(control, "deltaT")) if counted == "timeStep" else 1
        runs_to_end = _entry(control, "stopAt") in ("endTime", "") and not may_converge
        on_schedule = counted in ("timeStep", "runTime", "adjustableRunTime", "adjustable")
        if runs_to_end and on_schedule and last + interval <= end * (1 + 1e-6):
            return f"its last time folder is {last:g}, and its endTime is {end:g}"
    return ""


def _dictionary(path: Path) -> str:
    return _COMMENT.sub(b"", _contents(path)).decode("latin-1") if _stored(path) else ""


def _entry(dictionary: str, key: str) -> str:
    found = re.search(rf"\b{key}\s+([^;\s]+)\s*;", dictionary)
    return found[1] if found else ""


def _mesh_folder(case: Path, time: str) -> Path:
    """Return the folder with the mesh of this time: `constant`, unless the mesh has changed."""
    earlier = [name for value, name in sorted(_times(case).items()) if value <= float(time)]
    for name in [*earlier[::-1], "constant"]:
        if _stored(case / name / "polyMesh/points"):
            return case / name
    if any(case.glob("constant/*/polyMesh")):
        raise InputError("it has several regions. Write one with foamToVTK -region, and give that")
    raise InputError(f"{case / 'constant/polyMesh/points'} is missing. Keep the mesh in the case")


def _mesh(folder: Path) -> Grid:
    from vtkmodules.vtkIOGeometry import vtkOpenFOAMReader

    points = _numbers(folder / "polyMesh/points", 3)
    for name in ("faces", "owner", "neighbour"):
        if _stored(file := folder / "polyMesh" / name):
            _list_in(_contents(file), file, 0)  # VTK allocates whatever a count asks for
    reader = vtkOpenFOAMReader()
    with library.raising_errors():
        reader.SetFileName(str(folder.parent.resolve() / "case.foam"))  # which need not exist
        reader.CreateCellToPointOff()
        reader.CacheMeshOff()
        reader.UpdateInformation()
        reader.DisableAllCellArrays()
        reader.DisableAllPointArrays()
        reader.UpdateTimeStep(0.0 if folder.name == "constant" else float(folder.name))
    body = reader.GetOutput().GetBlock(0)
    if body is None or body.GetNumberOfPoints() != len(points):
        raise damaged("its faces do not make a mesh of its points")
    # The cells get sorted by shape, and have to find their values afterwards.
    library.number_cells(body, "row")
    return replace(library.grid_of(body), coordinates=along_axes(points))


def _with_fields(mesh: Grid, folder: Path) -> Grid:
    blocks = mesh.cells or []
    count = sum(len(block.nodes) for block in blocks)
    fields = {}
    for file in sorted(filter(Path.is_file, folder.iterdir())):
        header = _contents(file, _HEADER_BYTES)
        if file.name in ("T", "T.gz") or re.search(rb"class\s+volScalarField\s*;", header):
            values = _numbers(file, 1, is_field=True)[:, 0]
            if len(values) not in (1, count):
                raise damaged(f"{file} has {len(values)} values for {count} cells")
            fields[file.name.removesuffix(".gz")] = np.broadcast_to(values, count)
    cells = [
        replace(
            block, fields={name: values[block.fields["row"]] for name, values in fields.items()}
        )
        for block in blocks
    ]
    return replace(mesh, cells=cells)


def _numbers(path: Path, width: int, *, is_field: bool = False) -> Array:
    """Return the list of points, or a field's values in the cells: (entry, width)."""
    text, start = _contents(path), 0
    if is_field:
        if (field := _FIELD.search(text)) is None:
            raise damaged(f"{path} has no internalField with numbers in it")
        if field[1] is not None and field[1].startswith((b"$", b"#")):
            raise InputError(f"{path} gives its value by a macro. Check a time that was solved for")
        if field[1] is not None:
            return numbers_in(field[1]).reshape(1, 1)
        start = field.end()
    count, start = _list_in(text, path, start)
    require_size(points=count)
    header = text[: min(start, _HEADER_BYTES)]
    if text[start - 1] == ord("{"):
        return numbers_in(text[start : text.index(b"}", start)]).reshape(1, 1).repeat(count, axis=0)
    if re.search(rb"format\s+binary", header):
        kind = (">" if b"MSB" in header else "<") + ("f4" if b"scalar=32" in header else "f8")
        records = Records(text, start)
        values, end = records.take(count, (kind, width))[0].astype(float), records.position
    else:
        end = text.find(b")", start) if is_field else text.rfind(b")")
        values = numbers_in(text[start:end].translate(None, b"()"))
    if values.size != count * width or text[end : end + 1] != b")":
        raise damaged(f"{path} does not have the {count} entries that it announces")
    return values.reshape(count, width)


def _list_in(text: bytes, path: Path, start: int) -> tuple[int, int]:
    """Return the length of the first list after `start`, and where its entries begin."""
    found = _LIST.search(text, start or text.find(b"}") + 1)
    if found is None or (found[2] == b"(" and int(found[1]) > len(text)):
        raise damaged(f"{path} announces more numbers than it holds, or has no list")
    return int(found[1]), found.end()


def _stored(path: Path) -> Path | None:
    """Return the file as it is stored, plain or compressed, or None if it is missing."""
    return next(filter(Path.is_file, (path, path.with_name(f"{path.name}.gz"))), None)


def _contents(path: Path, most: int = MOST_GIGABYTES * 10**9) -> bytes:
    path = _stored(path) or path
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        parts = iter(lambda: file.read(min(most - file.tell(), 2**24)), b"")
        return b"".join(parts)
