"""A mesh study from one table, with a row for each level and a column for each quantity."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from comparisons.commands.estimate.quantities import MeshStudy
from comparisons.commands.estimate.series import Refinements
from meshes.point_tables.labels import SKIPPED, read_label, renamed
from meshes.point_tables.parameter_tables import Column, read_parameter_table
from meshes.point_tables.reading import SUFFIXES
from meshes.point_tables.unit_words import kind_of, name_and_unit
from meshes.results.precision import Precision
from meshes.results.reading import ResultLike, open_result
from problems.arrays import Array
from problems.errors import InputError, warn

_WHAT_TO_GIVE = (
    "Give results on three or more meshes, or one table with a column h (or cells) and a column "
    "for each quantity (--columns renames them)"
)
_SIZE = re.compile(r"[dΔ]x|(mesh|cell|element|grid).?(size|spacing)", re.IGNORECASE)
_H = re.compile(r"h", re.IGNORECASE)
# With a capital T it is a difference of temperatures.
_STEP = re.compile(r"[dDΔ]t|DT|delta.?t|(?i:time.?step(.?size)?)")
_CELLS = re.compile(r"((number|no\.?).of.|n.?)?(cell|element)(s|.?count)", re.IGNORECASE)
_NO_QUANTITY = re.compile(r"level|mesh|grid|run|name|file|nodes|dofs?", re.IGNORECASE)


def require_enough(count: int, order: float | None) -> None:
    """Raise unless so many levels can give an estimate."""
    if count < (3 if order is None else 2):
        raise InputError(f"an estimate needs three levels, or two and --order, and has {count}")


def study_of_table(
    source: ResultLike, names: Sequence[str] | None, order: float | None, dimension: float | None
) -> MeshStudy:
    """Read the levels from a file, a dict or a DataFrame. `names` replace its header."""
    columns = _columns(source, names)
    cells, dt = _pop(columns, _CELLS), _pop(columns, _STEP)
    h = _mesh_sizes(columns, cells if dimension else None)
    columns = {name: each for name, each in columns.items() if not _NO_QUANTITY.fullmatch(name)}
    for name in [name for name, column in columns.items() if not column.has_numbers]:
        first = columns.pop(name).cells[0]
        warn(f"the column {name} is not used, because '{first}' is no plain number")
    if h is None and cells is not None:
        if dimension is None:
            raise InputError("the table counts cells, so h needs --dimension 1, 2 or 3")
        h = cells ** (-1 / dimension)
    sizes = {"h": h, "dt": dt, "cells": cells}
    levels = pd.DataFrame({name: each for name, each in sizes.items() if each is not None})
    if levels.columns.empty or not columns:
        lacking = "quantity" if len(levels.columns) else "column h"
        raise InputError(f"the table has no {lacking}. {_WHAT_TO_GIVE}")
    require_enough(len(levels), order)
    refinements = Refinements.of(h, dt)
    main = refinements.main
    require_enough(len(main.rows), order)

    if cells is not None and main.name == "h":
        power = _dimension_of(cells[main.rows], main.sizes)
        dimension = dimension or power
    quantities = [
        refinements.quantity(name, column.values, order, _rounding(column))
        for name, column in columns.items()
    ]
    remarks = tuple(filter(None, [refinements.remark]))
    levels = levels.iloc[main.rows].reset_index(drop=True)
    return MeshStudy(levels, quantities, dimension, remarks, main.name)


def _mesh_sizes(columns: dict[str, Column], cells: Array | None) -> Array | None:
    """Take out the mesh size. A column h may be a film, if another column or `cells` says so."""
    if _named(columns, _SIZE):
        return _pop(columns, _SIZE)
    before = dict(columns)
    h = _pop(columns, _H)
    if h is None or cells is None or np.ptp(cells) == 0 or _is_plausible(_power_of(cells, h)):
        return h
    warn("the column h does not go with the number of cells, so it is taken as a quantity")
    columns.update(before)
    return None


def _power_of(cells: Array, sizes: Array) -> float:
    """Return the power of 1/h that the number of cells goes as."""
    slope = -np.polyfit(np.log(cells), np.log(sizes), 1)[0] if np.ptp(cells) else np.inf
    return float(1 / slope) if slope else np.inf


def _is_plausible(dimension: float) -> bool:
    return 0.5 < dimension < 3.5


def _dimension_of(cells: Array, sizes: Array) -> float:
    if (np.diff(cells) < 0).any():
        raise InputError(
            "a row has more cells than one with a smaller h. Give only the levels, and if h is not "
            "the mesh size, rename it with --columns"
        )
    if not _is_plausible(power := _power_of(cells, sizes)):
        warn(f"the cells go as h to the power {-power:.2g}. If h is not the mesh size, rename it")
    return power


def _rounding(column: Column) -> float:
    """Return half of the last digit that is written. A cell may have lost its trailing zeros."""
    mantissas = [re.split("[eEdD]", cell)[0] for cell in column.cells]
    digits = np.array([len(re.sub(r"\D", "", each).lstrip("0")) for each in mantissas])
    sizes = np.abs(column.values)
    if not sizes.any():
        return 0.0
    decimals = digits[sizes > 0] - 1 - np.floor(np.log10(sizes[sizes > 0]))
    return float(Precision(digits.max(), decimals.max()).steps(sizes).max() / 2)


def _columns(source: ResultLike, given_names: Sequence[str] | None) -> dict[str, Column]:
    if not isinstance(source, str | PathLike):
        return _columns_in_memory(source, given_names)
    path = Path(source)
    if path.exists() and path.suffix.lower() not in SUFFIXES and _is_result(path):
        raise InputError(f"{path} is a single result. {_WHAT_TO_GIVE}")
    columns = read_parameter_table(path, given_names, named_rows=True)
    columns = [column for column in columns if column.has_numbers or column.label.name]
    # Brackets or times are kept where only they tell two names apart.
    bare = [column.label.name for column in columns]
    names = [str(c.label) if bare.count(c.label.name) > 1 else c.label.name for c in columns]
    if not all(names) or len(set(names)) < len(names):
        raise InputError(
            f"{path}: each column needs a name of its own, such as h,peak,flux. Add a header, or "
            "give --columns"
        )
    return dict(zip(names, columns, strict=True))


def _is_result(path: Path) -> bool:
    try:
        open_result(path, str(path))
    except InputError:
        return path.is_dir()
    return True


def _columns_in_memory(source: ResultLike, names: Sequence[str] | None) -> dict[str, Column]:
    try:
        frame = pd.DataFrame(source)
    except (TypeError, ValueError):
        raise InputError(f"this is no table with columns of one length. {_WHAT_TO_GIVE}") from None
    if names is not None:
        frame.columns = pd.Index(renamed(list(map(str, frame.columns)), names))
        frame = frame.drop(columns=SKIPPED, errors="ignore")
    columns = {}
    for name, cells in frame.items():
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        are_words = np.isnan(numbers).all() and cells.notna().all()
        if not (np.isfinite(numbers).all() or are_words):
            row = 1 + np.isfinite(numbers).argmin()
            raise InputError(f"row {row}: {name} is missing, or is not a finite number")
        written = list(map(str, cells if are_words else numbers.tolist()))
        columns[str(name)] = Column(read_label(str(name)), numbers, written)
    return columns


def _named(columns: dict[str, Column], wanted: re.Pattern[str]) -> list[str]:
    return [
        name
        for name, column in columns.items()
        if any(wanted.fullmatch(name_and_unit(column.label.name, kind)[0]) for kind in "ms")
        and kind_of(column.label.unit) != "K"
        and not name_and_unit(column.label.unit, "W")[1]
    ]


def _pop(columns: dict[str, Column], wanted: re.Pattern[str]) -> Array | None:
    """Take out a column of sizes or of counts. Of several, one in small letters comes first."""
    if not (names := _named(columns, wanted)):
        return None
    name = max(names, key=lambda name: name[0].islower())
    column = columns.pop(name)
    if not (column.values > 0).all():
        wrong = column.cells[(column.values > 0).argmin()]
        raise InputError(f"{name} must be a positive number on every level, not '{wrong}'")
    return column.values
