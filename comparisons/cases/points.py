"""The points at which a user wants values: from a file, a DataFrame or a mapping of arrays."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from meshes.point_tables import COORDINATES, read_point_table
from meshes.point_tables.in_memory import as_coordinate, table_in_memory
from problems.arrays import Points
from problems.errors import InputError, warn
from problems.problem import Problem

PointsLike: TypeAlias = str | PathLike[str] | pd.DataFrame | Mapping[str, Any]

# Columns that are expected beside the coordinates, as in a result or in the output of `eval`.
_EXPECTED = re.compile(
    r"(?i)|t|nt\d*|.*(temp|flux|error|name|label).*|id|no?\.?|node|index|moment|lower|upper"
)


def given_points(problem: Problem, at: PointsLike) -> Points:
    """The columns of `at` that place a point."""
    given = read_point_table(at) if isinstance(at, str | PathLike) else table_in_memory(at)
    table = given.columns
    if "T" in table and "T" not in given.units:
        # No temperature is asked for here, so a bare T stands in for a missing time.
        table = {"t": table["T"]} | table
    problem.check_columns(table)
    choices = [problem.coordinates]
    if "phi" in problem.coordinates:
        choices.append(("x", "y", *problem.coordinates[2:]))
    for names in choices:
        if all(name in table for name in names):
            warn_of_unused(table)
            return _broadcast({name: as_coordinate(name, table[name]) for name in names})
    wanted = " or ".join(", ".join(names) for names in choices)
    raise InputError(f"the points need the columns {wanted}, and have {', '.join(given.columns)}")


def warn_of_unused(columns: Iterable[str]) -> None:
    """Name the columns of a table of points that are not coordinates, names or results."""
    unused = [name for name in columns if name not in COORDINATES and not _EXPECTED.fullmatch(name)]
    if unused:
        warn(f"these columns are no coordinates, and are not used: {', '.join(unused)}")


def in_own_coordinates(problem: Problem, points: Points) -> Points:
    """The points in the problem's coordinates, checked to lie in the body."""
    if "phi" in problem.coordinates and "phi" not in points:
        points = {**points, **problem.polar(points["x"], points["y"])}
    return problem.checked_points({name: points[name] for name in problem.coordinates})


def _broadcast(columns: Points) -> Points:
    try:
        arrays = np.broadcast_arrays(*columns.values())
    except ValueError:
        lengths = ", ".join(f"{name} has {values.size}" for name, values in columns.items())
        raise InputError(f"each coordinate needs one value, or one per point: {lengths}") from None
    if arrays[0].size == 0:
        raise InputError("there are no points: give at least one")
    return {name: array.flatten() for name, array in zip(columns, arrays, strict=True)}
