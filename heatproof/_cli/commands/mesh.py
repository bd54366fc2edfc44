from pathlib import Path
from typing import Annotated, Unpack

from typer import Option

import heatproof
from comparisons.options.commands import MeshOptions
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import CaseArgument, FormatOption
from heatproof._cli.output import print_table, progress_bar, tell


def command(
    case: CaseArgument,
    out: Annotated[
        Path, Option("--out", "-o", metavar="FILE", help="Ends in .msh, .xdmf, .vtu or .inp.")
    ],
    style: FormatOption = Format.TABLE,
    **options: Unpack[MeshOptions],
) -> None:
    """Write a case's mesh, with named boundaries and materials."""
    with progress_bar("Meshing"):
        groups = heatproof.write_mesh(case, out, **options)
    print_table(Table.of(groups), style)
    tell(f"Mesh: {out}")
