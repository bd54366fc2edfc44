from typing import Annotated

from typer import Argument, Option

import heatproof

_PROPERTY = "A number, or a formula in T, x, y, z."


def command(
    formula: Annotated[
        str,
        Argument(
            metavar="FORMULA",
            help="The temperature in x, y, z, t. Put -- before one that starts with a minus.",
        ),
    ],
    conductivity: Annotated[str, Option(metavar="FORMULA", help=_PROPERTY)] = "1",
    heat_capacity: Annotated[
        str, Option(metavar="FORMULA", help=f"Per unit volume. {_PROPERTY}")
    ] = "1",
    axisymmetric: Annotated[
        bool, Option("--axisymmetric", help="x is the radius and y is the axis.")
    ] = False,
    language: Annotated[
        str, Option(metavar="python|c|fortran|latex", help="What the result is written in.")
    ] = "python",
) -> None:
    """Print the source term that makes a formula an exact solution."""
    solution = heatproof.manufacture(
        formula, conductivity=conductivity, heat_capacity=heat_capacity, axisymmetric=axisymmetric
    )
    print(solution.code(language), end="")
