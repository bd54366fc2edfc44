"""The points at which a user wants values: from a file, a DataFrame or a mapping of arrays."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from meshes.point_tables.labels import COORDINATES, read_labels
from meshes.point_tables.reading import PointTable, read_point_table
from problems.arrays import Array, Points
from problems.errors import InputError
from problems.problem import Problem
from problems.units import converted

PointsLike: TypeAlias = str | PathLike[str] | pd.DataFrame | Mapping[str, Any]


def given_points(problem: Problem, at: PointsLike) -> Points:
    """The columns of `at` that place a point. Any other column is left alone."""
    given = read_point_table(at) if isinstance(at, str | PathLike) else _by_label(at)
    table = given.columns
    if "T" in table and "T" not in given.units:
        # No temperature is asked for here, so a bare T stands in for a missing time.
        table = {"t": table["T"]} | table
    choices = [problem.coordinates]
    if "phi" in problem.coordinates:
        choices.append(("x", "y", *problem.coordinates[2:]))
    for names in choices:
        if all(name in table for name in names):
            return _broadcast({name: _numbers(name, table[name]) for name in names})
    wanted = " or ".join(", ".join(names) for names in choices)
    raise InputError(f"the points need the columns {wanted}, and have {', '.join(given.columns)}")


def in_own_coordinates(problem: Problem, points: Points) -> Points:
    """The points in the problem's coordinates, checked to lie in the body."""
    if "phi" in problem.coordinates and "phi" not in points:
        points = {**points, **problem.polar(points["x"], points["y"])}
    return problem.checked_points({name: points[name] for name in problem.coordinates})


def _by_label(table: pd.DataFrame | Mapping[str, Any]) -> PointTable:
    """Columns in memory follow the rules of a file's header, so "R [mm]" is r."""
    columns, units = {}, {}
    for key, label in zip(table, read_labels([str(key) for key in table]), strict=True):
        column = table[key]
        if label.is_coordinate and label.name in columns:
            raise InputError(f"two columns of the points both stand for {label.name}: keep one")
        if label.is_coordinate and label.unit:
            column = converted(_numbers(label.name, column), label.unit, COORDINATES[label.name])
        columns[label.name] = column
        if label.unit:
            units[label.name] = label.unit
    return PointTable(columns, units)


def _numbers(name: str, column: Any) -> Array:
    try:
        return np.asarray(column, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the coordinate {name} must hold numbers: {error}") from error


def _broadcast(columns: Points) -> Points:
    try:
        arrays = np.broadcast_arrays(*columns.values())
    except ValueError:
        lengths = ", ".join(f"{name} has {values.size}" for name, values in columns.items())
        raise InputError(f"each coordinate needs one value, or one per point: {lengths}") from None
    if arrays[0].size == 0:
        raise InputError("there are no points: give at least one")
    return {name: array.flatten() for name, array in zip(columns, arrays, strict=True)}
