"""The numbers in a table's cells, with one decimal mark for the whole table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from problems.arrays import Array
from problems.errors import InputError
from problems.text import ambiguous_number, may_be_thousands, read_number


def numbers_in(cells: pd.Series) -> Array:
    """Return a column as floats, with NaN for a cell that is empty or holds no number."""
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(dtype=float, copy=True)
    codes, texts = pd.factorize(cells)
    # The code of an empty cell is -1, which picks the NaN at the end.
    values = [read_number(str(text)) for text in texts.tolist()]
    return np.array([*values, np.nan], dtype=float)[codes]


def has_decimal_commas(cells: pd.DataFrame, delimiter: str) -> bool:
    """Return whether some comma must be a decimal mark, as in any number between semicolons."""
    return any(
        read_number(text) is not None
        and text.count(",") == 1
        and "." not in text.partition(",")[2]
        and (delimiter == ";" or not may_be_thousands(text))
        for _, text in _cells_with(",", cells)
    )


def refuse_thousands(cells: pd.DataFrame, mark: str) -> None:
    """Raise if a number like 1,250 may be a thousand times what it would be read as."""
    for line, text in _cells_with(mark, cells):
        if may_be_thousands(text, mark):
            raise InputError(
                f"line {line}: {ambiguous_number(text)}. Save the table with decimal points "
                "throughout, and no thousands separators"
            )


def _cells_with(mark: str, cells: pd.DataFrame) -> Iterator[tuple[int, str]]:
    for _, column in cells.items():
        if column.dtype.kind == "O":
            pairs = zip(column.index, column.tolist(), strict=True)
            yield from (
                (line, text) for line, text in pairs if isinstance(text, str) and mark in text
            )
