from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import heatproof
from comparisons.reports.tables import Format, Table
from heatproof._cli.options import (
    AxisymmetricOption,
    ColumnsOption,
    FieldOption,
    ForceOption,
    FormatOption,
    LengthUnitOption,
    OrderOption,
    SizesOption,
    ValuesOption,
    parse_sizes,
)
from heatproof._cli.output import print_table, progress_bar, tell


def command(
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="A result for each mesh, or one table with a column h."),
    ],
    at: Annotated[
        Path | None, Option(metavar="POINTS.csv", help="Probes: a column per coordinate.")
    ] = None,
    order: OrderOption = None,
    tolerance: Annotated[
        float | None, Option(help="The uncertainty wanted: shows the cells that it needs.")
    ] = None,
    dimension: Annotated[int | None, Option(help="1, 2 or 3, if a table counts cells.")] = None,
    sizes: SizesOption = None,
    field: FieldOption = None,
    time: Annotated[
        float | None, Option(metavar="T|inf", help="The step, if not the last. inf is steady.")
    ] = None,
    columns: ColumnsOption = None,
    values: ValuesOption = None,
    axisymmetric: AxisymmetricOption = False,
    length_unit: LengthUnitOption = "m",
    out: Annotated[
        str | None, Option(metavar="DIR", help="Folder for the report and the error field.")
    ] = None,
    force: ForceOption = False,
    style: FormatOption = Format.TABLE,
) -> None:
    """Estimate the mesh error of your own model, with no reference."""
    with progress_bar("Estimating"):
        table = heatproof.estimate(
            files,
            at=at,
            order=order,
            tolerance=tolerance,
            dimension=dimension,
            sizes=parse_sizes(sizes),
            field=field,
            time=time,
            columns=columns,
            values=values,
            axisymmetric=axisymmetric,
            length_unit=length_unit,
            out=out,
            force=force,
        )
    notes = table.attrs["notes"]
    print_table(Table.for_reading(table), style, list(notes.values()))
    if style is not Format.TABLE:
        for name in filter(notes.get, notes):
            tell(f"{name}: {notes[name]}")
    tell("\n".join(table.attrs["remarks"]))
    if out is not None:
        tell(f"Results: {out}")
