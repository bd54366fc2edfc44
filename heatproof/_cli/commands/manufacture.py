from typing import Annotated, Unpack

from typer import Argument, Option

import heatproof
from comparisons.options.commands import ManufactureOptions


def command(
    formula: Annotated[
        str,
        Argument(
            metavar="FORMULA",
            help="The temperature in x, y, z, t, or a case file with exact formulas. Put -- before "
            "a formula that starts with a minus.",
        ),
    ],
    language: Annotated[
        str, Option(metavar="python|c|fortran|latex", help="What the result is written in.")
    ] = "python",
    **options: Unpack[ManufactureOptions],
) -> None:
    """Print the source term that makes a formula an exact solution."""
    print(heatproof.manufacture(formula, **options).code(language), end="")
