"""Values at points, with no cells: from a file of text, a workbook, or columns in memory."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from meshes.point_tables import COORDINATES, NoHeaderError, PointTable, read_point_table
from meshes.point_tables.labels import coordinates_among
from meshes.point_tables.unit_words import kind_of, name_and_unit
from meshes.results.snapshot import Snapshot, StoredSteps, require_size
from problems.arrays import Array
from problems.errors import InputError, warn
from problems.units import temperature_scale

_COMSOL_DIGITS = 5  # of the times in its header
_STEP_NUMBER = re.compile(r"(time.?)?step|frame|inc(rement)?|iter(ation)?", re.IGNORECASE)
_SAME_VALUE = 1e-6
# The share of a field's range by which a coarse mesh may make it vary across a strip.
_ACROSS_A_STRIP = 0.1


def read_table(path: Path, columns: Sequence[str] | None) -> StoredSteps:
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


def steps_of_table(table: PointTable) -> StoredSteps:
    """Return a table's steps: one for each value in the column t, or for each timed column."""
    _warn_of_unused_units(table)
    if not table.series:
        return _steps_of_rows(table)
    times = sorted({time for by_time in table.series.values() for time in by_time})

    def load(index: int) -> Snapshot:
        time = times[index]
        now = {name: by_time[time] for name, by_time in table.series.items() if time in by_time}
        return _snapshot(table.columns | now, table)

    return StoredSteps(times, load, _COMSOL_DIGITS, is_table=True)


def _warn_of_unused_units(table: PointTable) -> None:
    """Name each column that may be meant as a coordinate, or is on a scale such as °F."""
    for name, cells in table.words.items():
        if name not in table.columns and any(re.match(r"\d+[-:/.]\d", str(c)) for c in cells[:1]):
            warn(f"the column '{name}' is not used, because '{cells[0]}' is no plain number")
    for name in (name for name in (*table.columns, *table.series) if name not in COORDINATES):
        unit = table.units.get(name, "")
        degrees = unit or name_and_unit(name, "K")[1]
        if kind_of(degrees) == "K" and not temperature_scale(degrees):
            warn(f"the column '{name}' is in {degrees}, and temperatures are never converted")
        if not unit and not name.startswith("T"):  # T_min and T_s have subscripts
            unit = name_and_unit(name, "s")[1] or name_and_unit(name, "m")[1]
        if len(name) > 1 and kind_of(unit) in ("m", "" if "t" in table.columns else "s"):
            warn(
                f"the column '{name}' is not used. If it is a coordinate or the time, name it so "
                "in the header or with --columns"
            )


def _steps_of_rows(table: PointTable) -> StoredSteps:
    """Return a step for the rows of each value of t."""
    columns = table.columns
    lengths = {name: len(values) for name, values in columns.items()}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"each column needs one value per point: {listed}")
    require_size(points=max(lengths.values(), default=0))
    if "t" in columns and not _has_steps(columns):
        if "t" in table.units or not set(columns) <= set(COORDINATES):
            raise InputError(
                "the column that is taken for the time differs from point to point. Give all the "
                "points at one time, and call the time t and the temperature T"
            )
        # A header in small letters: nothing else can be the temperature.
        columns = {"T" if name == "t" else name: values for name, values in columns.items()}
    if "t" not in columns:
        return StoredSteps.single(_snapshot(columns, table))
    times = np.unique(columns["t"]).tolist()

    def load(index: int) -> Snapshot:
        rows = columns["t"] == times[index]
        return _snapshot({name: values[rows] for name, values in columns.items()}, table)

    return StoredSteps(times, load, is_table=True)


def _has_steps(columns: Mapping[str, Array]) -> bool:
    """Return whether t can be the time, which it cannot if it leaves a point or two to a step."""
    positions = [columns[name] for name in coordinates_among(columns)]
    if all((values == values[:1]).all() for values in positions):  # the history of one point
        return True
    steps = len(np.unique(columns["t"]))
    temperatures = len(np.unique(columns["T"])) if "T" in columns else steps
    return steps <= min(len(columns["t"]) / 2, temperatures)


def require_one_step(snapshot: Snapshot, values: Array, name: str) -> None:
    """Raise if a table lists all its points several times, as steps without their times.

    A strip that was exported with only x does that too. Its values agree but for the mesh's error.
    """
    by_point = pd.Series(values).groupby(list(snapshot.coordinates.values()), sort=False)
    counts = by_point.size()
    if not counts.min() == counts.max() > 1:
        return
    scatter = (by_point.max() - by_point.min()).max()
    if not scatter > _SAME_VALUE * np.abs(values).max():
        return
    found = f"each of its points has {counts.max()} rows, with values up to {scatter:.2g} apart"
    advice = "If these are times, add a column t, or a line '# t = 1.5' above each block"
    are_numbered = any(map(_STEP_NUMBER.fullmatch, snapshot.fields))
    if are_numbered or snapshot.runs == counts.max() or scatter > _ACROSS_A_STRIP * np.ptp(values):
        raise InputError(
            f"{found}. {advice}. If a coordinate is left out, add it, or name it with --columns"
        )
    warn(f"{name}: {found}. They are taken as one step. {advice}")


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


def _snapshot(columns: Mapping[str, Array], table: PointTable) -> Snapshot:
    """Return one step's columns of a table as points with fields."""
    names = coordinates_among(columns)
    if "phi" in names and set(columns) <= set(COORDINATES):  # no other column can be the field
        names.remove("phi")
    coordinates = {name: columns[name] for name in names}
    fields = {name: values for name, values in columns.items() if name not in (*names, "t")}
    return Snapshot(
        coordinates,
        fields,
        converted=frozenset(table.units),
        runs=1 if "t" in columns else table.runs,
    )
