"""Values at points, with no cells: from a file of text, a workbook, or columns in memory."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from meshes.point_tables import COORDINATES, NoHeaderError, PointTable, read_point_table
from meshes.results.grid import Grid, Steps, require_size
from problems.arrays import Array
from problems.errors import InputError

_COMSOL_DIGITS = 5  # of the times in its header


def read_table(path: Path, columns: Sequence[str] | None) -> Steps:
    """Return the steps of a file of text or a workbook, whose columns may be given names."""
    try:
        table = read_point_table(path, columns)
    except NoHeaderError:
        raise InputError(
            "it has no header that names a coordinate (x, y, z, r or phi). If some columns are "
            "coordinates, name them with --columns, such as x,_,T, where _ skips a column. If it "
            "lists only node numbers, export the coordinates too, or give a file with the mesh"
        ) from None
    _refuse_points_outside(table)
    return steps_of_table(table)


def steps_of_table(table: PointTable) -> Steps:
    """Return a table's steps: one for each value in the column t, or for each timed column."""
    stated = frozenset(table.units)
    if not table.series:
        return _steps_of_rows(table.columns, stated)
    times = sorted({time for by_time in table.series.values() for time in by_time})

    def load(index: int) -> Grid:
        time = times[index]
        now = {name: by_time[time] for name, by_time in table.series.items() if time in by_time}
        return _step(table.columns | now, stated)

    return Steps(times, load, _COMSOL_DIGITS)


def _steps_of_rows(columns: Mapping[str, Array], stated: frozenset[str]) -> Steps:
    """Return a step for the rows of each value of t."""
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
        return Steps.single(_step(columns, stated))
    times = np.unique(columns["t"]).tolist()

    def load(index: int) -> Grid:
        rows = columns["t"] == times[index]
        return _step({name: values[rows] for name, values in columns.items()}, stated)

    return Steps(times, load)


def _has_steps(columns: Mapping[str, Array]) -> bool:
    """Return whether t can be the time, which it cannot if it leaves a point or two to a step."""
    positions = [values for name, values in columns.items() if name in COORDINATES and name != "t"]
    if all((values == values[:1]).all() for values in positions):  # the history of one point
        return True
    steps = len(np.unique(columns["t"]))
    temperatures = len(np.unique(columns["T"])) if "T" in columns else steps
    return steps <= min(len(columns["t"]) / 2, temperatures)


def _step(columns: Mapping[str, Array], stated: frozenset[str]) -> Grid:
    """Return the grid of one step. Refuse it if it is several steps, one after another."""
    grid = _grid(columns, stated)
    points = pd.DataFrame(grid.coordinates)
    counts = points.value_counts(sort=False)
    if counts.nunique() == 1 and counts.iloc[0] > 1:
        values = pd.DataFrame(grid.fields).groupby([points[name] for name in points])
        if ((values.max() - values.min()) > 1e-6 * values.max().abs()).any().any():
            raise InputError(
                f"each of its points has {counts.iloc[0]} rows, with different values. If these "
                "are times, add a column t, or a line '# t = 1.5' above each block. If a "
                "coordinate has an unknown name, name it with --columns"
            )
    return grid


def _refuse_points_outside(table: PointTable) -> None:
    """Raise if COMSOL left points without any value. Elsewhere NaN is a solver's failure."""
    fields = [values for name, values in table.columns.items() if name not in COORDINATES]
    fields += [values for by_time in table.series.values() for values in by_time.values()]
    empty = np.isnan(fields).all(axis=0)
    if "COMSOL" in table.preamble and 0 < empty.sum() < empty.size:
        raise InputError(
            f"{empty.sum()} of its {empty.size} points have NaN, which COMSOL writes for a point "
            "outside the geometry. Export the points of the data set, or delete those rows"
        )


def _grid(columns: Mapping[str, Array], stated: frozenset[str]) -> Grid:
    """Return columns as points with fields. `stated` names those that came with a unit."""
    coordinates = {name: columns[name] for name in COORDINATES if name in columns and name != "t"}
    if not coordinates:
        raise InputError(
            "it has no coordinate. Name those columns x, y, z, r or phi, or give the mesh's file"
        )
    fields = {name: values for name, values in columns.items() if name not in COORDINATES}
    return Grid(coordinates, fields, converted=stated)
