"""Values at points, with no cells: from a file of text, a workbook, or columns in memory."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from meshes.point_tables import COORDINATES, PointTable, read_point_table
from meshes.results.grid import Grid, Steps, require_size
from problems.arrays import Array
from problems.errors import InputError


def read_table(path: Path) -> Steps:
    return steps_of_table(read_point_table(path))


def steps_of_table(table: PointTable) -> Steps:
    stated = frozenset(table.units)
    if not table.series:
        return _steps_of_rows(table.columns, stated)
    times = sorted({time for by_time in table.series.values() for time in by_time})

    def load(index: int) -> Grid:
        time = times[index]
        now = {name: by_time[time] for name, by_time in table.series.items() if time in by_time}
        return _grid(table.columns | now, stated)

    return Steps(times, load)


def _steps_of_rows(columns: Mapping[str, Array], stated: frozenset[str]) -> Steps:
    """The rows with one value of t are one step."""
    lengths = {name: len(values) for name, values in columns.items()}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"each column needs one value per point: {listed}")
    require_size(points=max(lengths.values(), default=0))
    if "t" in columns and not _has_steps(columns):
        if "t" in stated or not set(columns) <= set(COORDINATES):
            raise InputError(
                "the column that is taken for the time differs from point to point. Give all the "
                "points at one time, and call the time t and the temperature T"
            )
        # A header in small letters: nothing else can be the temperature.
        columns = {"T" if name == "t" else name: values for name, values in columns.items()}
    if "t" not in columns:
        return Steps.single(_grid(columns, stated))
    times = np.unique(columns["t"]).tolist()

    def load(index: int) -> Grid:
        rows = columns["t"] == times[index]
        return _grid({name: values[rows] for name, values in columns.items()}, stated)

    return Steps(times, load)


def _has_steps(columns: Mapping[str, Array]) -> bool:
    """Whether t can be the time. If it were not, its last "step" would be a point or two."""
    positions = [values for name, values in columns.items() if name in COORDINATES and name != "t"]
    if all((values == values[:1]).all() for values in positions):  # the history of one point
        return True
    steps = len(np.unique(columns["t"]))
    temperatures = len(np.unique(columns["T"])) if "T" in columns else steps
    return steps <= min(len(columns["t"]) / 2, temperatures)


def _grid(columns: Mapping[str, Array], stated: frozenset[str]) -> Grid:
    coordinates = {name: columns[name] for name in COORDINATES if name in columns and name != "t"}
    if not coordinates:
        raise InputError("it has no coordinate. Name those columns x, y, z, or r, phi")
    fields = {name: values for name, values in columns.items() if name not in COORDINATES}
    return Grid(coordinates, fields, converted=stated)
