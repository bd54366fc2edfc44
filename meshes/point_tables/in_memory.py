"""Columns in memory follow the rules of a file's header, so "R [mm]" is r."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from meshes.point_tables.labels import COORDINATES, SKIPPED, point_labels
from meshes.point_tables.reading import PointTable
from problems.arrays import Array
from problems.errors import InputError
from problems.units import converted


def table_in_memory(columns: Mapping[str, Any]) -> PointTable:
    """Build a PointTable from a dict or a DataFrame."""
    table = PointTable()
    for key, label in zip(columns, point_labels([str(key) for key in columns]), strict=True):
        column = columns[key]
        if key == SKIPPED:
            continue
        if label.is_coordinate and label.name in table.columns:
            raise InputError(f"two columns of the points both stand for {label.name}: keep one")
        if label.is_coordinate and label.unit:
            column = as_coordinate(label.name, column)
            column = converted(column, label.unit, COORDINATES[label.name])
        if label.time is None:
            table.columns[label.name] = column
        else:
            table.series.setdefault(label.name, {})[label.time] = column
        if label.unit:
            table.units[label.name] = label.unit
    return table


def as_coordinate(name: str, column: Any) -> Array:
    """Return a column as floats, or raise an error that names it."""
    try:
        return np.asarray(column, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the coordinate {name} must hold numbers: {error}") from error
