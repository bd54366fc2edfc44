"""A case's mesh, for another solver."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Unpack

import pandas as pd

from comparisons.cases.lookup import CaseLike, load
from comparisons.options.commands import MeshOptions
from comparisons.options.declaration import takes_options
from comparisons.runtime.files import Destination
from meshes.writing import NamedMesh, companions_of, require_degree, writer_for
from meshes.xdmf_writing import is_tagged_mesh
from problems.errors import InputError

MOST_CELLS = 4_000_000


@takes_options
def write_mesh(
    case: CaseLike, path: str | PathLike[str], **options: Unpack[MeshOptions]
) -> pd.DataFrame:
    """Write the mesh of a case for another solver, with named boundaries and materials.

    Parameters
    ----------
    case : str, path or Case
        The name of a case or preset, a case file, or a case of your own.
    path : path
        The file to write. Its suffix sets the format: .msh, .xdmf, .vtu or .inp.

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
    level, degree = options["level"], options["degree"]
    setup, path = load(case, options["parameters"]), Path(path)
    write, mesh_at = writer_for(path), setup.case.mesh_at
    require_degree(degree)
    _require_level(level, lambda each: mesh_at(setup.problem, each, 1).nelements)
    destination = Destination(
        path.parent, options["force"], setup.inputs, is_tagged_mesh, path.name
    )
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
