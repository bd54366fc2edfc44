"""The options of each command.

A line here gives the command line its flag and help, and the function its keyword, default and
docstring. A line in `ReadingOptions` or `CriteriaOptions` also gives `Reading` or `Criteria` its
attribute.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Annotated, Any, Literal, TypedDict

from comparisons.options.declaration import Option
from problems.errors import InputError


def _parse_sizes(lists: list[str]) -> list[float]:
    text = " ".join(lists)
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"cannot read the sizes '{text}'. Write them like 0.4,0.2,0.1") from None


def _parse_time(text: str) -> float:
    from problems.units import to_si

    try:
        return to_si(text, "s")
    except InputError as error:
        raise InputError(
            f"cannot read the time '{text}'. Give seconds, a time like '30 min', or inf"
        ) from error


def _parse_step(text: str) -> float | Literal["all"]:
    return "all" if text.strip().lower() == "all" else _parse_time(text)


def _parse_place(lists: list[str]) -> dict[str, str]:
    pairs = [word.partition("=") for text in lists for word in text.split(",")]
    return {name.strip().lower(): value for name, _, value in pairs}


OptionalPath = str | PathLike[str] | None
Axisymmetric = Annotated[bool, Option(help="x is the radius and y is the axis.", default=False)]
Degree = Annotated[int, Option(help="1, or 2 for cells that follow curved boundaries.", default=1)]
Force = Annotated[
    bool, Option(help="Replace files that heatproof did not write. Never an input.", default=False)
]
Jobs = Annotated[int | None, Option(help="Number of processes; one per core if not given.")]
Quantities = Annotated[
    str | Sequence[str] | None,
    Option(
        help="heat_flow:SURFACE, or mean, min or max of a surface or material.",
        metavar="KIND:NAME",
        repeats=True,
    ),
]
Refine = Annotated[int, Option(help="Mesh levels to add, for finite elements.", default=0)]
Terms = Annotated[int | None, Option(help="Number of terms of a paper's series.")]


class CaseOptions(TypedDict, total=False):
    parameters: Annotated[
        Mapping[str, Any] | None,
        Option(
            help="Override a parameter; top.film=10 reaches inside.",
            python_help='Values that override the case\'s, such as {"radius": "4 mm", '
            '"top.film": 10}.',
            flag="--set",
            metavar="NAME=VALUE",
            repeats=True,
        ),
    ]


class RunOptions(CaseOptions, total=False):
    jobs: Jobs
    refine: Refine
    force: Force


class BenchOptions(CaseOptions, total=False):
    force: Force


class SweepOptions(CaseOptions, total=False):
    terms: Terms
    jobs: Jobs
    scheduler: Annotated[
        str | None, Option(help="Run on the cluster of this Dask scheduler.", metavar="ADDRESS")
    ]
    force: Force


class EvalOptions(CaseOptions, total=False):
    quantity: Quantities
    time: Annotated[
        float | str | None,
        Option(help="That of the quantities; steady if not given.", metavar="T", parse=_parse_time),
    ]
    method: Annotated[str | None, Option(help="The method to use; the reference if not given.")]
    terms: Terms
    refine: Refine


class MeshOptions(CaseOptions, total=False):
    level: Annotated[
        int, Option(help="0 is the coarsest, and each level halves the cells.", default=0)
    ]
    degree: Degree
    force: Force


class SolverTestOptions(TypedDict, total=False):
    degree: Degree
    cells: Annotated[
        str | None,
        Option(
            help="Triangles and tetrahedra; quadrilaterals and hexahedra; or those on boxes alone.",
            metavar="simplex|quad|grid",
        ),
    ]
    time_order: Annotated[
        int | None, Option(help="The order of the solver's time scheme: 1 for your own.")
    ]
    time: Annotated[
        float | None,
        Option(
            help="When to compare a case file or a transient test; inf if steady.",
            metavar="T|inf",
            parse=_parse_time,
        ),
    ]


class ModelOptions(SolverTestOptions, CaseOptions, total=False):
    level: Annotated[int | None, Option(help="One mesh level, in place of 0, 1 and 2.")]
    force: Force


class VerifyOptions(SolverTestOptions, total=False):
    command: Annotated[
        str | None, Option(help="Your own program, which reads model.json and writes result.*.")
    ]
    can: Annotated[
        str | Sequence[str] | None,
        Option(help="The needs that the solver can state, with commas, or all.", metavar="WORDS"),
    ]
    tolerance: Annotated[
        float | None, Option(help="An rms error in kelvin that passes, whatever the order.")
    ]
    expect_fail: Annotated[
        str | Sequence[str] | None,
        Option(help="A test that is known not to pass. May repeat.", metavar="TEST", repeats=True),
    ]
    jobs: Jobs
    timeout: Annotated[
        float, Option(help="Seconds that the solver may take on a mesh.", default=300)
    ]
    out: Annotated[
        OptionalPath, Option(help="Folder for the report and the solver's files.", metavar="DIR")
    ]
    junit: Annotated[OptionalPath, Option(help="Write JUnit XML too.", metavar="FILE")]
    force: Force


class FileOptions(TypedDict, total=False):
    field: Annotated[str | None, Option(help="The temperature, if there are several fields.")]
    columns: Annotated[
        str | Sequence[str] | None,
        Option(help="Names for a table's columns, such as x,_,T; _ skips one.", metavar="x,y,T"),
    ]
    values: Annotated[
        str | None,
        Option(help="Take those at nodes or cells, if a file has both.", metavar="nodes|cells"),
    ]
    axisymmetric: Axisymmetric
    length_unit: Annotated[
        str, Option(help="The unit of the coordinates, such as mm.", default="m")
    ]


class ReadingOptions(FileOptions, total=False):
    time: Annotated[
        float | str | None,
        Option(
            help="The step, if not the last. inf is steady; all pools them.",
            metavar="T|inf|all",
            parse=_parse_step,
        ),
    ]
    at: Annotated[
        OptionalPath | Mapping[str, Any],
        Option(help="Probes to compare at. Their names place a history.", metavar="PROBES.csv"),
    ]
    place: Annotated[
        Mapping[str, float | str] | None,
        Option(
            help="The coordinates that a table lacks.",
            python_help='The coordinates that a table lacks, such as {"y": "40 mm"}.',
            metavar="y=0.04",
            repeats=True,
            parse=_parse_place,
        ),
    ]


class RefinementOptions(TypedDict, total=False):
    order: Annotated[float | None, Option(help="The expected order, if not the cells'.")]
    sizes: Annotated[
        Sequence[float] | None,
        Option(
            help="The time step or cell size of each result in turn.",
            metavar="A,B,C",
            repeats=True,
            parse=_parse_sizes,
        ),
    ]


class CriteriaOptions(RefinementOptions, total=False):
    tolerance: Annotated[
        float | None, Option(help="The largest error allowed on the finest level, in kelvin.")
    ]
    suspects: Annotated[
        bool | None, Option(help="Search for the mistake however long that takes, or not at all.")
    ]


class CheckOptions(ReadingOptions, CriteriaOptions, CaseOptions, total=False):
    quantity: Quantities
    exact: Annotated[
        str | None, Option(help="The solution in x, y, z, t, and no case.", metavar="FORMULA")
    ]
    out: Annotated[
        OptionalPath, Option(help="Folder for the report and the error fields.", metavar="DIR")
    ]
    force: Force


class EstimateOptions(FileOptions, RefinementOptions, total=False):
    time: Annotated[
        float | str | None,
        Option(
            help="The step, if not the last. inf is steady; all gives a history.",
            metavar="T|inf|all",
            parse=_parse_step,
        ),
    ]
    tolerance: Annotated[
        float | None,
        Option(help="The uncertainty wanted: shows the h and the cells that it needs."),
    ]
    dimension: Annotated[
        int | None, Option(help="How many directions were refined, if a table counts cells.")
    ]
    out: Annotated[
        OptionalPath, Option(help="Folder for the report and the error field.", metavar="DIR")
    ]
    force: Force


class ManufactureOptions(TypedDict, total=False):
    conductivity: Annotated[
        str | float | Sequence[Any],
        Option(
            help="A number or a formula in T, x, y, z; one for each axis, as 2,3; or a matrix of "
            "numbers, as [[2,1],[1,3]].",
            default=1,
            metavar="FORMULA",
        ),
    ]
    heat_capacity: Annotated[
        str | float,
        Option(
            help="Per unit volume. A number, or a formula in T, x, y, z.",
            default=1,
            metavar="FORMULA",
        ),
    ]
    velocity: Annotated[
        str | float | Sequence[str | float] | None,
        Option(help="A number or a formula in x, y, z, t for each axis.", metavar="VX,VY"),
    ]
    axisymmetric: Axisymmetric
    spherical: Annotated[bool, Option(help="x is the radius of a sphere.", default=False)]
