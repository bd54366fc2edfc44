"""A case's mesh, for another solver."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

import pandas as pd

from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.runtime.files import Destination
from meshes.writing import NamedMesh, companions_of, require_degree, writer_for
from meshes.xdmf_writing import is_tagged_mesh
from problems.errors import InputError

MOST_CELLS = 4_000_000


def write_mesh(
    case: CaseLike,
    path: str | PathLike[str],
    *,
    level: int = 0,
    degree: int = 1,
    parameters: Overrides | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """Write the mesh of a case for another solver, with named boundaries and materials.

    Parameters
    ----------
    case : str, path or Case
        The name of a case or preset, a case file, or a case of your own.
    path : path
        The file to write. Its suffix sets the format: .msh, .xdmf, .vtu or .inp.
    level : int
        How often the mesh is refined. Level 0 is the coarsest.
    degree : int
        1, or 2 for cells that follow curved boundaries.
    parameters : dict, optional
        Values that override the case's, such as {"radius": "4 mm", "top.film": 10}.
    force : bool
        Replace the further files that XDMF needs, even if heatproof did not write them.

    Returns
    -------
    pandas.DataFrame
        A row for each material and boundary: its `name`, its `kind`, its `tag` in the file and its
        number of `cells`.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.write_mesh("shell", "tube.msh")["name"].tolist()
    ['body', 'inner', 'outer', 'start', 'end']
    """
    setup, path = load(case, parameters), Path(path)
    write, mesh_at = writer_for(path), setup.case.mesh_at
    require_degree(degree)
    _require_level(level, lambda each: mesh_at(setup.problem, each, 1).nelements)
    destination = Destination(path.parent, force, setup.inputs, is_tagged_mesh, path.name)
    destination.reserve(*(file.name for file in companions_of(path)))

    mesh = NamedMesh.of(mesh_at(setup.problem, level, degree), degree)
    with destination.staged() as scratch:
        write(scratch / path.name, mesh)
    members = {"material": mesh.materials, "boundary": mesh.boundaries}
    rows = [(name, kind, tag, len(members[kind][name])) for (kind, name), tag in mesh.tags.items()]
    return pd.DataFrame(rows, columns=["name", "kind", "tag", "cells"])


def _require_level(level: int, cells_at: Callable[[int], int]) -> None:
    """Refuse a level with too many cells, without building its mesh.

    The counts are extrapolated over pairs of levels, since some meshes grow by two factors in turn.
    """
    if 0 <= level <= 2:
        return
    counts = [cells_at(each) for each in range(3)]
    growth = max(counts[2] / counts[0], 2)
    while counts[-2] * growth <= MOST_CELLS:
        counts.append(round(counts[-2] * growth))
    if not 0 <= level < len(counts):
        raise InputError(
            f"level must be from 0 to {len(counts) - 1} for this case, not {level}: a mesh may "
            f"have {MOST_CELLS:,} cells at most"
        )
