"""The points at which a user wants values: from a file, a DataFrame or a mapping of arrays."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from meshes.point_tables import COORDINATES, PointTable, read_point_table
from meshes.point_tables.reading import as_coordinate, table_in_memory
from problems.arrays import Points
from problems.errors import InputError, warn
from problems.problem import Problem

PointsLike: TypeAlias = str | PathLike[str] | pd.DataFrame | Mapping[str, Any]

# Columns that are expected beside the coordinates, as in a result or in the output of `eval`.
_EXPECTED = re.compile(
    r"(?i)|t|nt\d*|.*(temp|flux|error|name|label).*|id|no?\.?|node|index|moment|lower|upper"
    r"|probe|point|sensor"
)
# The headers of a column that names probes. The earlier one counts if a table has several.
_NAME_HEADERS = (r".*name", r".*label|probe|point|sensor", r"id")


@dataclass(frozen=True)
class Probes:
    """The places at which a user follows the temperature."""

    names: list[str]  # an empty one for a probe that has none
    points: Points  # in SI units, and with t if the probes have times
    units: dict[str, str]  # of the coordinates whose header gave one


def read_probes(at: PointsLike) -> Probes:
    """Read a table of probes. In memory, one value stands for a whole column."""
    table = _table_of(at)
    warn_of_unused(filter(None, table.columns | table.words))
    coordinates = [name for name in table.columns if name in COORDINATES]
    if not coordinates:
        raise InputError("the probes have no coordinate. Name those columns x, y, z or r")
    points = _broadcast({name: as_coordinate(name, table.columns[name]) for name in coordinates})
    places = [row for name, row in points.items() if name != "t"]
    if not np.isfinite(places).all() or np.isnan(points.get("t", 0)).any():
        raise InputError("each probe needs a finite number for every coordinate")
    units = {name: table.units[name] for name in coordinates if name in table.units}
    return Probes(_names_in(table, len(points[coordinates[0]])), points, units)


def given_points(problem: Problem, at: PointsLike) -> Points:
    """The columns of `at` that place a point."""
    given = _table_of(at)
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


def _table_of(at: PointsLike) -> PointTable:
    return read_point_table(at) if isinstance(at, str | PathLike) else table_in_memory(at)


def _names_in(table: PointTable, count: int) -> list[str]:
    columns = table.columns | table.words
    headers = [name for h in _NAME_HEADERS for name in columns if re.fullmatch(h, name.lower())]
    cells = np.ravel(np.array(columns[headers[0]] if headers else "", dtype=object))
    if len(cells) not in (1, count):
        raise InputError(f"there are {count} probes, and {len(cells)} names")
    return [
        "" if pd.isna(cell) else f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
        for cell in np.broadcast_to(cells, count)
    ]


def _broadcast(columns: Points) -> Points:
    try:
        arrays = np.broadcast_arrays(*columns.values())
    except ValueError:
        lengths = ", ".join(f"{name} has {values.size}" for name, values in columns.items())
        raise InputError(f"each coordinate needs one value, or one per point: {lengths}") from None
    if arrays[0].size == 0:
        raise InputError("there are no points: give at least one")
    return {name: array.flatten() for name, array in zip(columns, arrays, strict=True)}
