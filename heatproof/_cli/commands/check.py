import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import heatproof
from comparisons.reports.tables import Format, Table, to_json
from heatproof._cli.options import (
    AxisymmetricOption,
    ColumnsOption,
    FieldOption,
    ForceOption,
    FormatOption,
    LengthUnitOption,
    OrderOption,
    SetOption,
    SizesOption,
    ValuesOption,
    overrides,
    parse_sizes,
)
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
    field: FieldOption = None,
    time: Annotated[
        str | None,
        Option(
            metavar="T|inf|all", help="The step, if not the last. inf is steady; all pools them."
        ),
    ] = None,
    columns: ColumnsOption = None,
    values: ValuesOption = None,
    axisymmetric: AxisymmetricOption = False,
    length_unit: LengthUnitOption = "m",
    order: OrderOption = None,
    tolerance: Annotated[
        float | None, Option(help="The largest error allowed on the finest level, in kelvin.")
    ] = None,
    sizes: SizesOption = None,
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
            sizes=parse_sizes(sizes),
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
