"""CSV of a long table of numbers: the same text as `Table.as_csv`, but quicker."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pydantic_core import to_json

from comparisons.reports.tables import Table
from problems.arrays import Array

# As text, millions of rows at once would need many times the memory of their numbers.
_ROWS_AT_ONCE = 10_000


def csv_parts(frame: pd.DataFrame) -> Iterator[str]:
    """Yield the header, and then the rows a few thousand at a time."""
    yield Table.of(frame[:0]).as_csv()
    only_floats = len(frame.columns) > 1 and all(frame.dtypes == np.float64)
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        rows = frame[start : start + _ROWS_AT_ONCE]
        yield _lines(rows.to_numpy()) if only_floats else Table.of(rows).as_csv(header=False)


def _lines(numbers: Array) -> str:
    """Format rows with the compiled JSON writer, which finds the same digits as Python does."""
    size = np.abs(numbers)
    # Outside these ranges, JSON and Python write exponents in different ways.
    alike = (size < 1e-9) | ((size >= 1e-4) & (size < 1e15))
    cells = numbers.astype(object)
    cells[~alike] = list(map(repr, cells[~alike]))
    cells[np.isnan(numbers)] = ""
    return to_json(cells.tolist())[2:-2].replace(b"],[", b"\n").replace(b'"', b"").decode() + "\n"
