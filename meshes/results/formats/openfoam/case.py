"""An OpenFOAM case folder, whole or decomposed: its times, and whether the run finished."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from meshes.results.formats.openfoam.files import (
    dictionary,
    entry,
    is_scalar_field,
    read_field,
    read_points,
    stored,
)
from meshes.results.formats.openfoam.mesh import read_cells
from meshes.results.precision import Precision
from meshes.results.snapshot import Cells, Snapshot, StoredSteps, along_axes, concatenated, joined
from problems.arrays import Array
from problems.errors import InputError, warn

_TIME_NAME = re.compile(r"\d+\.?\d*(e[-+]?\d+)?")
_SOLVER_NOISE = 1e-7  # the relative difference that a serial and a parallel solve may leave
_TWO_RUNS = (
    "its own time folders and those in processor* are from different runs, {}. Delete the older "
    "ones, or run reconstructPar"
)

_Run = dict[float, list[Path]]  # for each time, the folder of each piece
# The time derivative of the temperature, the enthalpy or the energy, as in ddt(rho,h).
_HEAT_STORAGE = re.compile(r"ddt\((.*,)?[The]\)")


def read_openfoam(path: Path) -> StoredSteps:
    """Return the time folders of a case, given as its folder or as a .foam file in it."""
    case = path if path.is_dir() else path.parent
    if not (case / "constant").is_dir() and not (case / "processor0").is_dir():
        raise InputError("it is only a part of an OpenFOAM case. Give the case's folder")
    cells_in = lru_cache(1 + len(list(case.glob("processor[0-9]*"))))(read_cells)

    def read(folders: list[Path]) -> Snapshot:
        return joined(
            [_snapshot(each, cells_in(_mesh_file(each, "faces").parent)) for each in folders]
        )

    whole, decomposed = _runs(case)
    folders = decomposed | whole
    times = sorted(folders)
    if max(map(_last_time, case.glob("processors[0-9]*")), default=0) > max(times, default=0):
        raise InputError("its last time is only in collated processor folders. Run reconstructPar")
    if not any(times):
        raise InputError("it has no time folder after 0. The run did not finish: see its log")
    shared = [time for time in times if time and time in whole and time in decomposed]
    steady, unfinished = _is_steady(case), _why_unfinished(case, times[-1])
    times = times[-1:] if steady else times  # the others are iterations on the way

    def load(index: int) -> Snapshot:
        snapshot = read(folders[times[index]])
        if shared:
            time = times[index] if times[index] in shared else shared[-1]
            serial = snapshot if time == times[index] else read(whole[time])
            if not _agree(serial, read(decomposed[time])):
                raise InputError(_TWO_RUNS.format(f"which differ at t = {time:g}"))
        return replace(snapshot, steady=steady)

    exact = [_exact_time(folders[time][0], time) for time in times]
    return StoredSteps(exact, load, unfinished=unfinished)


def _runs(case: Path) -> tuple[_Run, _Run]:
    """Return the case's own time folders, and those of its processors.

    If they share no time after 0, they are two runs. Then only the one that ends at endTime counts.
    """
    processors = sorted(case.glob("processor[0-9]*"))
    whole = {time: [case / name] for time, name in _times(case).items()}
    names = _times(processors[0]) if processors else {}
    decomposed = {time: [each / name for each in processors] for time, name in names.items()}
    if not (any(whole) and any(decomposed)) or any(whole.keys() & decomposed.keys()):
        return whole, decomposed
    end = _end_time(case)
    if end not in (max(whole), max(decomposed)):
        raise InputError(_TWO_RUNS.format(f"which end at {max(whole):g} and {max(decomposed):g}"))
    warn(f"{case}: it has a serial run and one in processor*. The one that ends at {end:g} is read")
    return (whole, {}) if end == max(whole) else ({}, decomposed)


def _agree(whole: Snapshot, decomposed: Snapshot) -> bool:
    """Return whether two snapshots have the same temperature in each cell, but for rounding."""
    from scipy.spatial import KDTree

    (centres, fields), (other_centres, others) = _by_cell(whole), _by_cell(decomposed)
    if len(centres) != len(other_centres):
        return False
    rows = KDTree(centres, balanced_tree=False).query(other_centres)[1]
    names = fields.keys() & others.keys()
    for name in names & {"T"} or names:
        first, second = fields[name][rows], others[name]
        rounding = Precision.of(first).steps(first) + Precision.of(second).steps(second)
        if (np.abs(first - second) > rounding + _SOLVER_NOISE * np.abs(first).max()).any():
            return False
    return True


def _by_cell(snapshot: Snapshot) -> tuple[Array, dict[str, Array]]:
    """Return the mean of each cell's nodes, and the fields in the same order."""
    points, blocks = np.column_stack(list(snapshot.coordinates.values())), snapshot.cells or []
    centres = np.concatenate([points[block.nodes].mean(axis=1) for block in blocks])
    return centres, concatenated([b.fields for b in blocks], (len(b.nodes) for b in blocks))


def _last_time(case: Path) -> float:
    return max(_times(case), default=0)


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


def _snapshot(folder: Path, blocks: list[tuple[Array, Cells]]) -> Snapshot:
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


def _is_steady(case: Path) -> bool:
    """Return whether the temperature's time scheme, named or else the default, is a steady one."""
    text = dictionary(case / "system/fvSchemes")
    listed = "".join(re.findall(r"\bddtSchemes\s*\{((?:[^{}]|\{[^{}]*\})*)", text))
    schemes = dict(re.findall(r'("[^"]*"|[^\s;"]+)\s+([^;]*);', listed))
    named = [key for key in schemes if _HEAT_STORAGE.fullmatch(key.strip('"'))]
    matching = [key for key in schemes if key[0] == '"' and re.fullmatch(key[1:-1], "ddt(T)")]
    scheme = schemes.get(["default", *matching, *named][-1], "").strip()  # OpenFOAM's precedence
    if macro := re.fullmatch(r"\$\W*(\w+)\W*", scheme):
        scheme = entry(listed, macro[1]) or entry(text, macro[1])
    return "steadyState" in scheme or "localEuler" in scheme


def _end_time(case: Path) -> float | None:
    with suppress(ValueError):  # it may be a macro
        return float(entry(dictionary(case / "system/controlDict"), "endTime"))
    return None


def _why_unfinished(case: Path, last: float) -> str:
    """Return the evidence, if controlDict asks for a later time folder than the last."""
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
