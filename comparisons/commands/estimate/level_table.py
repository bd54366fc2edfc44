"""A mesh study from one table, with a row for each level and a column for each quantity."""

from itertools import pairwise
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from comparisons.commands.estimate.quantities import MeshStudy, Quantity
from comparisons.results.mesh_size import LEAST_RATIO
from meshes.point_tables.parameter_tables import read_parameter_table
from meshes.point_tables.reading import SUFFIXES
from meshes.results.reading import ResultLike
from problems.arrays import Array
from problems.errors import InputError

_WHAT_TO_GIVE = (
    "Give results on three or more meshes, or one table with a column h (or cells) and a column "
    "for each quantity"
)


def require_enough(count: int, order: float | None) -> None:
    """Raise unless so many levels can give an estimate."""
    if count < (3 if order is None else 2):
        raise InputError(f"an estimate needs three levels, or two and --order, and has {count}")


def study_of_table(source: ResultLike, order: float | None, dimension: int | None) -> MeshStudy:
    """Read the levels from a file, a dict or a DataFrame."""
    columns = _columns(source)
    h, cells = _pop(columns, "h"), _pop(columns, "cells")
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
    levels = pd.DataFrame({"h": sizes} | ({} if cells is None else {"cells": cells[ranking]}))
    quantities = [Quantity(name, sizes, row[ranking], order) for name, row in columns.items()]
    if cells is None or dimension is not None:
        return MeshStudy(levels, quantities, dimension)
    return MeshStudy(levels, quantities, -np.polyfit(np.log(h), np.log(cells), 1)[0])


def _columns(source: ResultLike) -> dict[str, Array]:
    if not isinstance(source, str | PathLike):
        return _columns_in_memory(source)
    path = Path(source)
    if path.exists() and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path} is a single result. {_WHAT_TO_GIVE}")
    columns = read_parameter_table(path, named_rows=True)
    names = [column.label.name for column in columns]
    if not all(names) or len(set(names)) < len(names):
        raise InputError(f"{path}: each column needs a name of its own, such as h,peak,flux")
    return {column.label.name: column.values for column in columns}


def _columns_in_memory(source: ResultLike) -> dict[str, Array]:
    try:
        frame = pd.DataFrame(source)
    except (TypeError, ValueError):
        raise InputError(f"this is no table with columns of one length. {_WHAT_TO_GIVE}") from None
    columns = {}
    for name, cells in frame.items():
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        if np.isfinite(numbers).all():
            columns[str(name)] = numbers
        elif not (np.isnan(numbers).all() and cells.notna().all()):  # names of meshes may stay
            row = 1 + np.isfinite(numbers).argmin()
            raise InputError(f"row {row}: {name} is missing, or is not a finite number")
    return columns


def _pop(columns: dict[str, Array], wanted: str) -> Array | None:
    """Take out a column of sizes or counts, whatever the case of its name."""
    names = [name for name in columns if name.lower() == wanted]
    if not names:
        return None
    values = columns.pop(wanted if wanted in names else names[0])
    if (values <= 0).any():
        raise InputError(f"{wanted} must be positive on every level, not {values.min():g}")
    return values
