from pathlib import Path
from typing import Annotated

from typer import Option

import heatproof
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import (
    CaseArgument,
    DegreeOption,
    ForceOption,
    FormatOption,
    SetOption,
    overrides,
)
from heatproof._cli.output import print_table, progress_bar, tell


def command(
    case: CaseArgument,
    out: Annotated[
        Path, Option("--out", "-o", metavar="FILE", help="Ends in .msh, .xdmf, .vtu or .inp.")
    ],
    level: Annotated[int, Option(help="0 is the coarsest, and each level halves the cells.")] = 0,
    degree: DegreeOption = 1,
    force: ForceOption = False,
    assignments: SetOption = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Write a case's mesh, with named boundaries and materials."""
    with progress_bar("Meshing"):
        groups = heatproof.write_mesh(
            case, out, level=level, degree=degree, parameters=overrides(assignments), force=force
        )
    print_table(Table.of(groups), style)
    tell(f"Mesh: {out}")
