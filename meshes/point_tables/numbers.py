"""The numbers in a table's cells, with one decimal mark for the whole table."""

import numpy as np
import pandas as pd

from problems.arrays import Array
from problems.errors import InputError
from problems.text import ambiguous_number, may_be_thousands, read_number


def numbers_in(cells: pd.Series) -> Array:
    """A column as floats, with NaN for a cell that is empty or holds no number."""
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(dtype=float, copy=True)
    codes, texts = pd.factorize(cells)
    # The code of an empty cell is -1, which picks the NaN at the end.
    values = [read_number(str(text)) for text in texts.tolist()]
    return np.array([*values, np.nan], dtype=float)[codes]


def refuse_ambiguous_marks(cells: pd.DataFrame, delimiter: str) -> None:
    """Raise if a number like 1,250 may be a thousand times what it would be read as."""
    written = [cells[name].dropna().astype(str) for name in cells if cells[name].dtype.kind == "O"]
    with_comma = [column[column.str.contains(",", regex=False)] for column in written]
    # Semicolons are what spreadsheets put between numbers that have decimal commas.
    decimal_comma = any(
        read_number(text) is not None
        and text.count(",") == 1
        and "." not in text.partition(",")[2]
        and (delimiter == ";" or not may_be_thousands(text))
        for column in with_comma
        for text in column
    )
    mark = "." if decimal_comma else ","
    for column in written:
        for line, text in column[column.str.contains(mark, regex=False)].items():
            if may_be_thousands(text, mark):
                raise InputError(
                    f"line {line}: {ambiguous_number(text)}. Save the table with decimal points "
                    "throughout, and no thousands separators"
                )
