"""From a file, or from columns in memory, to named columns of numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from meshes.point_tables.exports import plain_table
from meshes.point_tables.labels import COORDINATES, SKIPPED, Label, point_labels
from meshes.point_tables.layout import Layout, find_layout, read_cells
from meshes.point_tables.lines import stated_times
from meshes.point_tables.numbers import has_decimal_commas, numbers_in, refuse_thousands
from meshes.point_tables.unit_words import units_in
from meshes.point_tables.workbooks import only_table, sheets_in
from problems.arrays import Array
from problems.errors import InputError, warn
from problems.text import read_bytes
from problems.units import converted

MOST_MEGABYTES = 500
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xy", ".prn", ".rpt", ".xlsx", ".xlsm")


@dataclass(frozen=True)
class PointTable:
    """The columns of a table. In a field, a cell without a number is NaN."""

    # Coordinates are named x, y, z, r, phi and t, and are SI. Other names are as written.
    columns: dict[str, Array] = field(default_factory=dict)
    # The unit that the header gave, for the names that had one.
    units: dict[str, str] = field(default_factory=dict)
    # Fields with a column per time, by name and then by time. They are not among the columns.
    series: dict[str, dict[float, Array]] = field(default_factory=dict)
    # The columns with cells that are no plain numbers, such as the names of probes, as written.
    words: dict[str, Array] = field(default_factory=dict)
    preamble: str = ""  # the text above the rows
    runs: int = 1  # of rows, between empty lines, comments or headers


def read_point_table(path: str | PathLike[str], names: Sequence[str] | None = None) -> PointTable:
    """Read a file of text or a workbook. `names` take the place of its header."""
    path = Path(path)
    sheets = sheets_in(read_bytes(path, "point table", MOST_MEGABYTES), path)
    try:
        text = plain_table(only_table(sheets, lambda text: _has_points(text, names)))
        table = _parse(text, find_layout(text, names))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from error
    kinds = {COORDINATES[name] for name in (table.columns.keys() - table.units) & set(COORDINATES)}
    header = " ".join(table.columns)
    for unit in (unit for unit in units_in(table.preamble, kinds) if unit not in header):
        warn(f"{path}: '{unit}' above the table is not used. Write a unit in its column's header")
    return table


def _has_points(text: str, names: Sequence[str] | None) -> bool:
    try:
        find_layout(text, names)
    except InputError:
        return False
    return True


def _parse(text: str, layout: Layout) -> PointTable:
    cells = read_cells(text, layout)
    if has_decimal_commas(cells, layout.delimiter):
        # With decimal commas a point may group thousands, so every cell is read as text.
        cells = read_cells(text, layout, as_text=True)
        refuse_thousands(cells, ".")
    else:
        refuse_thousands(cells, ",")

    preamble = "\n".join(text.split("\n", layout.first_line - 1)[:-1])
    table = PointTable(preamble=preamble, runs=1 + int((np.diff(cells.index) > 1).sum()))
    for index, label in enumerate(layout.labels):
        values = numbers_in(cells[index])
        if label.is_coordinate:
            _add(table, label, _coordinate(label, values, cells[index]))
        elif label.name not in ("", SKIPPED) and _is_numeric(values, cells[index]):
            _add(table, label, values)
        if label.name != SKIPPED and cells[index].dtype.kind == "O":
            table.words[label.name] = cells[index].to_numpy()
    if "t" not in table.columns and not table.series:
        table.columns.update(_block_times(stated_times(text), cells.index.to_numpy()))
    return table


def _block_times(stated: dict[int, float], lines: Array) -> dict[str, Array]:
    """Return the column t, if the rows on these lines come in blocks that each state a time."""
    blocks = np.searchsorted(list(stated), lines) - 1
    # A single time above all rows may be the time of day or the end of the run, so it is ignored.
    if not len(lines) or blocks[-1] == blocks[0]:
        return {}
    if blocks[0] < 0:
        raise InputError(f"line {next(iter(stated))} gives a time, but the rows above it have none")
    return {"t": np.array(list(stated.values()))[blocks]}


def _is_numeric(values: Array, cells: pd.Series) -> bool:
    """Return whether a column is a field. One that is NaN throughout is: its solver diverged."""
    return not np.isnan(values).all() or any(
        "nan" in str(cell).lower() for cell in cells.dropna()[:1]
    )


def _coordinate(label: Label, values: Array, cells: pd.Series) -> Array:
    if np.isnan(values).any():
        line = cells.index[np.isnan(values).argmax()]
        found = "an empty cell" if pd.isna(cells[line]) else f"'{str(cells[line])[:40]}'"
        raise InputError(f"line {line}: {label.name} must be a number, not {found}")
    return converted(values, label.unit, COORDINATES[label.name]) if label.unit else values


def _add(table: PointTable, label: Label, values: Array) -> None:
    if label.time is None:
        kept = table.columns.setdefault(label.name, values)
    else:
        kept = table.series.setdefault(label.name, {}).setdefault(label.time, values)
    if not np.array_equal(kept, values, equal_nan=True):
        hint = " Call the time t and the temperature T" if label.name in "tT" else " Rename one"
        raise InputError(f"two different columns are both named {label.name}.{hint}")
    if label.unit:
        table.units[label.name] = label.unit


def table_in_memory(columns: Mapping[str, Any]) -> PointTable:
    """Read a dict or a DataFrame by the rules of a file's header, so that "R [mm]" is r."""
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
