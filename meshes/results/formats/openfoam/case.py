"""An OpenFOAM case folder, whole or decomposed: its times, and whether the run finished."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from meshes.results.formats.openfoam.files import (
    dictionary,
    entry,
    is_scalar_field,
    read_field,
    read_points,
    stored,
)
from meshes.results.formats.openfoam.mesh import read_cells
from meshes.results.snapshot import Cells, Snapshot, StoredSteps, along_axes, joined
from problems.arrays import Array
from problems.errors import InputError

_TIME_NAME = re.compile(r"\d+\.?\d*(e[-+]?\d+)?")


def read_openfoam(path: Path) -> StoredSteps:
    """Return the time folders of a case, given as its folder or as a .foam file in it."""
    case = path if path.is_dir() else path.parent
    if not (case / "constant").is_dir() and not (case / "processor0").is_dir():
        raise InputError("it is only a part of an OpenFOAM case. Give the case's folder")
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
        entry(dictionary(case / "system/fvSchemes"), r"ddtSchemes\s*\{\s*default") == "steadyState"
    )
    unfinished = _unfinished(case, times[-1])
    times = times[-1:] if steady else times  # the others are iterations on the way
    cells_in = lru_cache(len(pieces))(read_cells)

    def load(index: int) -> Snapshot:
        now = [piece / folders[times[index]] for piece in pieces]
        grids = [_grid(folder, cells_in(_mesh_file(folder, "faces").parent)) for folder in now]
        return replace(joined(grids), steady=steady)

    exact = [_exact_time(pieces[0] / folders[time], time) for time in times]
    return StoredSteps(exact, load, unfinished=unfinished)


def _times(case: Path) -> dict[float, str]:
    names = (folder.name for folder in case.iterdir() if folder.is_dir())
    return {float(name): name for name in names if _TIME_NAME.fullmatch(name)}


def _exact_time(folder: Path, named: float) -> float:
    """Return the time with all its digits, which the folder's name may lack."""
    with suppress(ValueError):
        exact = float(entry(dictionary(folder / "uniform/time"), "value"))
        if abs(exact - named) <= 1e-3 * named:
            return float(f"{exact:.12g}")  # less the round-off of adding up the time steps
    return named


def _unfinished(case: Path, last: float) -> str:
    """Say why, if controlDict asks for a later time folder than the last."""
    control = dictionary(case / "system/controlDict")
    may_converge = "residualControl" in dictionary(case / "system/fvSolution")
    with suppress(ValueError):  # an entry may be a macro
        end, interval = (float(entry(control, key)) for key in ("endTime", "writeInterval"))
        counted = entry(control, "writeControl")
        interval *= float(entry(control, "deltaT")) if counted == "timeStep" else 1
        runs_to_end = entry(control, "stopAt") in ("endTime", "") and not may_converge
        on_schedule = counted in ("timeStep", "runTime", "adjustableRunTime", "adjustable")
        if runs_to_end and on_schedule and last + interval <= end * (1 + 1e-6):
            return f"its last time folder is {last:g}, and its endTime is {end:g}"
    return ""


def _mesh_file(folder: Path, name: str) -> Path:
    """Return a file of the mesh at a folder's time: in `constant`, unless the mesh has changed."""
    case = folder.parent
    earlier = [each for time, each in sorted(_times(case).items()) if time <= float(folder.name)]
    for each in [*earlier[::-1], "constant"]:
        if stored(file := case / each / "polyMesh" / name):
            return file
    if any(case.glob("constant/*/polyMesh")):
        raise InputError("it has several regions. Write one with foamToVTK -region, and give that")
    raise InputError(f"{file} is missing. Keep the mesh in the case")


def _grid(folder: Path, blocks: list[tuple[Array, Cells]]) -> Snapshot:
    """Return the scalar fields of a time folder, in cells that are given with their labels."""
    count = sum(len(labels) for labels, _ in blocks)
    files = {file.name.removesuffix(".gz"): file for file in sorted(folder.iterdir())}
    # T is read whatever its header says, so that no other field is ever taken for a damaged T.
    fields = {
        name: read_field(file, count)
        for name, file in files.items()
        if name == "T" or (file.is_file() and is_scalar_field(file))
    }
    cells = [
        replace(block, fields={name: values[labels] for name, values in fields.items()})
        for labels, block in blocks
    ]
    return Snapshot(along_axes(read_points(_mesh_file(folder, "points"))), {}, cells)
