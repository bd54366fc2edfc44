"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from comparisons.reports.tables import Format
from problems.errors import InputError

CaseArgument = Annotated[
    str, Argument(metavar="CASE", help="A case's name, or the path of a TOML case file.")
]
CasesArgument = Annotated[
    list[str] | None, Argument(metavar="[CASE]...", help="Names or case files; all cases if none.")
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Override a parameter; top.film=10 reaches inside."),
]
FormatOption = Annotated[Format, Option("--format", help="How tables are printed.")]
JobsOption = Annotated[int | None, Option(help="Number of processes; one per core if not given.")]
OutOption = Annotated[Path, Option(metavar="DIR", help="Folder for the results.")]
ForceOption = Annotated[
    bool, Option("--force", help="Replace files that heatproof did not write. Never an input.")
]
TermsOption = Annotated[int | None, Option(help="Number of terms of a paper's series.")]
DegreeOption = Annotated[int, Option(help="1, or 2 for cells that follow curved boundaries.")]
TimeOption = Annotated[
    float | None, Option(help="When to compare a case file or a transient test; inf if steady.")
]
RefineOption = Annotated[int, Option(help="Mesh levels to add.")]

# For reading a solver's results.
FieldOption = Annotated[str | None, Option(help="The temperature, if there are several fields.")]
ColumnsOption = Annotated[
    str | None, Option(metavar="x,y,T", help="Names for a table's columns; _ skips one.")
]
ValuesOption = Annotated[
    str | None, Option(metavar="nodes|cells", help="Which to take, if a file has both.")
]
AxisymmetricOption = Annotated[
    bool, Option("--axisymmetric", help="x is the radius and y is the axis.")
]
LengthUnitOption = Annotated[str, Option(help="The unit of the coordinates, such as mm.")]
OrderOption = Annotated[float | None, Option(help="The expected order, if not the cells'.")]
SizesOption = Annotated[
    list[str] | None, Option(metavar="A,B,C", help="Each file's time step or cell size.")
]


def parse_sizes(lists: list[str] | None) -> list[float] | None:
    if not lists:
        return None
    text = " ".join(lists)
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"cannot read the sizes '{text}'. Write them like 0.4,0.2,0.1") from None


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    from comparisons.cases.lookup import parse_assignments

    return parse_assignments(assignments or [])
