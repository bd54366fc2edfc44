"""A case's mesh, for another solver."""

from os import PathLike
from pathlib import Path

import pandas as pd

from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.runtime.files import Destination
from meshes.writing import NamedMesh, companions_of, is_our_companion, writer_for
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
    """Write the mesh in the format that the name of the file implies: .msh, .xdmf, .vtu or .inp.

    Level 0 is the coarsest. Cells of degree 2 follow curved boundaries. Returns a row for each
    material and boundary: its `name`, its `kind`, its `tag` in the file and its number of `cells`.
    """
    setup, path = load(case, parameters), Path(path)
    write, mesh_at = writer_for(path), setup.case.mesh_at
    if degree not in (1, 2):
        raise InputError(f"degree must be 1 or 2, not {degree}")
    destination = Destination(path.parent, force, setup.inputs, is_our_companion, path.name)
    destination.reserve(*(file.name for file in companions_of(path)))

    coarsest = mesh_at(setup.problem, 0, degree)
    highest = 0
    while coarsest.nelements * 2 ** (coarsest.dim() * (highest + 1)) <= MOST_CELLS:
        highest += 1
    if not 0 <= level <= highest:
        raise InputError(
            f"level must be from 0 to {highest} for this case, not {level}: a mesh may have "
            f"{MOST_CELLS:,} cells at most"
        )

    mesh = NamedMesh.of(mesh_at(setup.problem, level, degree), degree)
    with destination.staged() as scratch:
        write(scratch / path.name, mesh)
    members = {"material": mesh.materials, "boundary": mesh.boundaries}
    rows = [(name, kind, tag, len(members[kind][name])) for (kind, name), tag in mesh.tags.items()]
    return pd.DataFrame(rows, columns=["name", "kind", "tag", "cells"])
