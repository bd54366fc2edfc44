"""From a file, or from arrays, to the field at the time that is wanted."""

import re
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from meshes.point_tables import is_point_table
from meshes.results.exodus import read_exodus
from meshes.results.gmsh import read_gmsh
from meshes.results.grid import Steps, require_file
from meshes.results.in_memory import steps_of
from meshes.results.meshio_files import read_tecplot, read_with_meshio
from meshes.results.result import Result, result_of
from meshes.results.tables import read_table
from meshes.results.vtk_files import read_pvd, read_pvtu, read_vtu
from meshes.results.xdmf import read_xdmf
from problems.errors import InputError

# A path; columns by name; {"points": …, "cells": {type: …}, field: …}; or a meshio.Mesh.
ResultLike: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Any

_READERS: dict[str, Callable[[Path], Steps]] = {
    r"\.vtu": read_vtu,
    r"\.pvtu": read_pvtu,
    r"\.pvd": read_pvd,
    r"\.xd?mf": read_xdmf,
    r"\.msh": read_gmsh,
    r"\.(dat|tec)": read_tecplot,
    r"\.(e|exo|ex2|exii|exodus)(-s\d+)?": read_exodus,
}
# A time that was written or typed with six digits is still the same time.
SAME_TIME = 5e-6


def read_result(
    source: ResultLike, name: str, *, field: str | None = None, time: float | None = None
) -> Result:
    """The step at `time`, or the last one if that is None or inf. Messages call it `name`."""
    is_file = isinstance(source, str | PathLike)
    try:
        steps = _steps_in(Path(source)) if isinstance(source, str | PathLike) else steps_of(source)
        index = _step_at(steps.times, time)
        return result_of(
            steps.load(index), name, field, steps.times[index] if steps.times else None
        )
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{Path(name)}: ')}") from None
    except MemoryError:
        raise InputError(f"{name}: it does not fit in memory. Check a part of the body") from None
    except PermissionError as error:
        raise InputError(f"{name}: cannot open {error.filename}: {error.strerror}") from None
    except Exception as error:  # on a damaged file the libraries raise errors of every kind
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        advice = "It may be cut short or damaged: write it again" if is_file else "Check its arrays"
        raise InputError(f"{name}: cannot read it ({detail}). {advice}") from error


def _steps_in(path: Path) -> Steps:
    require_file(path)
    if is_point_table(path) and not _is_tecplot(path):
        return read_table(path)
    for pattern, reader in _READERS.items():
        if re.fullmatch(pattern, path.suffix.lower()):
            return reader(path)
    return read_with_meshio(path)


def _is_tecplot(path: Path) -> bool:
    """Its meshes are named .dat, as many tables are."""
    with path.open("rb") as file:
        return bool(re.search(rb"(?is)^\s*ZONE\b.*(ZONETYPE|ET)\s*=", file.read(4000), re.M))


def _step_at(times: Sequence[float], wanted: float | None) -> int:
    if np.isnan(times).any():
        raise InputError("the time of a step is not a number. Write it again")
    if not times:
        return 0
    if wanted is None or wanted == np.inf:
        return len(times) - 1
    # Of steps that were repeated after a restart, the last one counts.
    distances = np.abs(np.subtract(times, wanted))
    nearest = int(np.flatnonzero(distances == distances.min())[-1])
    if distances[nearest] > SAME_TIME * wanted:
        held = (
            f"Its only step is at t = {times[0]:.9g}"
            if len(times) == 1
            else f"Its {len(times)} steps run from {times[0]:.9g} to {times[-1]:.9g}, and the "
            f"nearest is at {times[nearest]:.9g}"
        )
        raise InputError(f"it has no step at t = {wanted:.9g}. {held}")
    return nearest
