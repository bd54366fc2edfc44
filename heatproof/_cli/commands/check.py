import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import heatproof
from comparisons.reports.tables import Format, Table, to_json
from heatproof._cli.options import ForceOption, FormatOption, SetOption, overrides
from heatproof._cli.output import (
    exit_with,
    print_table,
    print_text,
    print_verdict,
    progress_bar,
    tell,
)
from problems.errors import InputError

if TYPE_CHECKING:
    from comparisons.commands.check import CheckResult

_RESULT_SUFFIX = re.compile(
    r"\.(p?vtu|pvd|vtk|vtkhdf|xdmf|bp|e|exo|msh|frd|csv|tsv)", re.IGNORECASE
)


def command(
    arguments: Annotated[
        list[str],
        Argument(
            metavar="[CASE] FILE...",
            help="A case's name or file, unless --exact is given; then a result for each level.",
        ),
    ],
    exact: Annotated[
        str | None, Option(metavar="FORMULA", help="The solution in x, y, z, t, and no case.")
    ] = None,
    field: Annotated[
        str | None, Option(help="The temperature, if there are several fields.")
    ] = None,
    time: Annotated[
        str | None,
        Option(
            metavar="T|inf|all", help="The step, if not the last. inf is steady; all pools them."
        ),
    ] = None,
    columns: Annotated[
        str | None, Option(metavar="x,y,T", help="Names for a table's columns; _ skips one.")
    ] = None,
    values: Annotated[
        str | None, Option(metavar="nodes|cells", help="Which to take, if a file has both.")
    ] = None,
    axisymmetric: Annotated[
        bool, Option("--axisymmetric", help="x is the radius and y is the axis.")
    ] = False,
    length_unit: Annotated[str, Option(help="The unit of the coordinates, such as mm.")] = "m",
    order: Annotated[float | None, Option(help="The expected order, if not the cells'.")] = None,
    tolerance: Annotated[
        float | None, Option(help="The largest error allowed on the finest level, in kelvin.")
    ] = None,
    sizes: Annotated[
        list[str] | None, Option(metavar="A,B,C", help="Each file's time step or cell size.")
    ] = None,
    suspects: Annotated[
        bool | None,
        Option(help="Search the data for a mistake. On, unless the reference is slow."),
    ] = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="Folder for the table and the error fields.")
    ] = None,
    force: ForceOption = False,
    assignments: SetOption = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Judge another solver's results by how their error falls, and name the mistake."""
    case, files = (arguments[0], arguments[1:]) if exact is None else (None, arguments)
    if not files or _is_result(case):
        raise InputError("give a case and then the result files, or --exact FORMULA and the files")
    with progress_bar("Checking"):
        found = heatproof.check(
            case,
            files,
            exact=exact,
            parameters=overrides(assignments),
            field=field,
            time=_time(time),
            columns=columns,
            values=values,
            axisymmetric=axisymmetric,
            length_unit=length_unit,
            order=order,
            tolerance=tolerance,
            sizes=_numbers(sizes) if sizes else None,
            suspects=suspects,
            out=out,
            force=force,
        )
    _print(found, style)
    if out is not None:
        tell(f"Results: {out}")
    exit_with(found.verdict)


def _is_result(case: str | None) -> bool:
    """Whether the case was left out, so that a result file stands in its place."""
    return bool(_RESULT_SUFFIX.fullmatch(Path(case or "").suffix))


def _time(text: str | None) -> float | Literal["all"] | None:
    if text is None:
        return None
    try:
        return "all" if text.strip().lower() == "all" else float(text)
    except ValueError:
        raise InputError(f"cannot read the time '{text}'. Give seconds, inf or all") from None


def _numbers(lists: list[str]) -> list[float]:
    text = " ".join(lists)
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"cannot read the sizes '{text}'. Write them like 0.4,0.2,0.1") from None


def _print(found: "CheckResult", style: Format) -> None:
    if style is Format.JSON:
        tables = {name: Table.of(vars(found)[name]).records for name in ("levels", "history")}
        print(to_json(vars(found) | tables), end="")
    elif style is Format.TABLE:
        print_verdict(found.verdict, found.reason)
        print()
        print_table(Table.of(found.levels.dropna(axis="columns", how="all"), digits=5), style)
        print()
        print_text(found.setting)
    else:
        print_table(Table.of(found.levels), style)
        tell(f"{found.verdict}: {found.reason}\n{found.setting}")
