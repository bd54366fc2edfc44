"""A mesh study from one table, with a row for each level and a column for each quantity."""

import re
from collections.abc import Sequence
from itertools import pairwise
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from comparisons.commands.estimate.quantities import MeshStudy, Quantity
from comparisons.results.mesh_size import LEAST_RATIO
from meshes.point_tables.labels import SKIPPED, Label, read_label, renamed
from meshes.point_tables.parameter_tables import read_parameter_table
from meshes.point_tables.reading import SUFFIXES
from meshes.results.reading import ResultLike
from problems.arrays import Array
from problems.errors import InputError

_WHAT_TO_GIVE = (
    "Give results on three or more meshes, or one table with a column h (or cells) and a column "
    "for each quantity (--columns renames them)"
)
_SIZE = re.compile(r"h|[dΔ]x|(mesh|cell|element|grid).?(size|spacing)", re.IGNORECASE)
_CELLS = re.compile(r"((number|no\.?).of.|n.?)?(cell|element)(s|.?count)", re.IGNORECASE)
_NO_QUANTITY = re.compile(r"level|mesh|grid|run|nodes|dofs?", re.IGNORECASE)


def require_enough(count: int, order: float | None) -> None:
    """Raise unless so many levels can give an estimate."""
    if count < (3 if order is None else 2):
        raise InputError(f"an estimate needs three levels, or two and --order, and has {count}")


def study_of_table(
    source: ResultLike, names: Sequence[str] | None, order: float | None, dimension: int | None
) -> MeshStudy:
    """Read the levels from a file, a dict or a DataFrame. `names` replace its header."""
    columns = _columns(source, names)
    h, cells = _pop(columns, _SIZE), _pop(columns, _CELLS)
    columns = {name: row for name, row in columns.items() if not _NO_QUANTITY.fullmatch(name)}
    if h is None and cells is not None:
        if dimension is None:
            raise InputError("the table counts cells, so h needs --dimension 1, 2 or 3")
        h = cells ** (-1 / dimension)
    if h is None or not columns:
        lacking = "column h" if h is None else "quantity"
        raise InputError(f"the table has no {lacking}. {_WHAT_TO_GIVE}")
    require_enough(len(h), order)

    ranking = np.argsort(-h)
    sizes = h[ranking]
    for coarse, fine in pairwise(sizes):
        if coarse < LEAST_RATIO * fine * (1 - 1e-9):
            raise InputError(
                f"two levels have the same mesh size, or nearly (h = {coarse:.4g} and {fine:.4g}), "
                "and so no order. Give each level once, and refine by a ratio of 1.3 or more"
            )
    if cells is not None and (np.diff(cells[ranking]) < 0).any():
        raise InputError("a row has more cells than one with a smaller h. Give only the levels")
    levels = pd.DataFrame({"h": sizes} | ({} if cells is None else {"cells": cells[ranking]}))
    quantities = [Quantity(name, sizes, row[ranking], order) for name, row in columns.items()]
    if cells is None or dimension is not None:
        return MeshStudy(levels, quantities, dimension)
    return MeshStudy(levels, quantities, -np.polyfit(np.log(h), np.log(cells), 1)[0])


def _columns(source: ResultLike, given_names: Sequence[str] | None) -> dict[str, Array]:
    if not isinstance(source, str | PathLike):
        return _columns_in_memory(source, given_names)
    path = Path(source)
    if path.exists() and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path} is a single result. {_WHAT_TO_GIVE}")
    columns = read_parameter_table(path, given_names, named_rows=True)
    names = _distinct_names([column.label for column in columns])
    if not all(names) or len(set(names)) < len(names):
        raise InputError(
            f"{path}: each column needs a name of its own, such as h,peak,flux. Add a header, or "
            "give --columns"
        )
    return {name: column.values for name, column in zip(names, columns, strict=True)}


def _distinct_names(labels: Sequence[Label]) -> list[str]:
    """Return the names, with their brackets or times where only those tell them apart."""
    names = [label.name for label in labels]
    return [str(label) if names.count(label.name) > 1 else label.name for label in labels]


def _columns_in_memory(source: ResultLike, names: Sequence[str] | None) -> dict[str, Array]:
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
        if np.isfinite(numbers).all():
            columns[str(name)] = numbers
        elif not (np.isnan(numbers).all() and cells.notna().all()):  # names of meshes may stay
            row = 1 + np.isfinite(numbers).argmin()
            raise InputError(f"row {row}: {name} is missing, or is not a finite number")
    return columns


def _pop(columns: dict[str, Array], wanted: re.Pattern[str]) -> Array | None:
    """Take out the column of sizes or counts. Of several, the shortest name wins."""
    names = [name for name in columns if wanted.fullmatch(read_label(name).name)]
    if not names:
        return None
    name = min(names, key=lambda name: (len(read_label(name).name), name != "h"))
    values = columns.pop(name)
    if (values <= 0).any():
        raise InputError(f"{name} must be positive on every level, not {values.min():g}")
    return values
