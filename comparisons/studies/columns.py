"""Studies of everything that a method returns: temperature, gradient and further columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from analytic.values import Values
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.outcome import Outcome, within
from problems.arrays import Array

# Tolerance as a fraction of a column's scale: a tenth of the smallest mistake that we catch.
TOLERANCE = 1e-3
# A field that varies by less than this fraction of its level is nearly uniform. Its gradients and
# heat flows are mostly round-off, and are measured against those of a field that varies so much.
_NEARLY_UNIFORM = 1e-4


@dataclass(frozen=True)
class Scales:
    """A length (m) and a conductivity (W/(m K)) that are typical of the body."""

    length: float
    conductivity: float

    def per_kelvin(self, column: str) -> float:
        """Return the size of a column where the temperature changes by 1 K over the length."""
        if column == "gradient":
            return 1 / self.length
        if column == "heat_flux":
            return self.conductivity / self.length
        return self.conductivity * self.length if column.startswith("heat_flow") else 1.0


def columns_study(
    exact: Values, elements: Callable[[int], Values], level: int, scales: Scales
) -> Outcome:
    """Hold each column of the reference to that of the elements, which take the mesh level.

    A column that misses the tolerance is tried on finer levels, and fails if the miss stays.
    """
    expected, found_at = _columns(exact), cache(lambda level: _columns(elements(level)))
    least_change = _NEARLY_UNIFORM * np.abs(exact.temperature).max() or 1.0

    def row(column: str, level: int) -> Row:
        values = expected[column]
        size = np.ptp(values) if column.endswith("temperature") else np.abs(values).max()
        scale = max(size, least_change * scales.per_kelvin(column))
        difference = np.abs(found_at(level)[column] - values).max() / scale
        return {"column": column, "level": level, "scale": scale, "difference": difference}

    trials = [Trial(partial(row, column)) for column in expected]
    what = f"Of {', '.join(expected)}, the largest relative difference from the elements"
    return agreement_study(trials, level, TOLERANCE, what, {"difference": "of the scale"})


def limit_study(
    exact: Values, methods: Mapping[str, Values], where: str, tolerance: float = TOLERANCE
) -> Outcome:
    """Hold each column of some approximations to the reference, in a limit where they are exact."""
    expected = _columns(exact)
    rows = [
        (method, column, np.abs(found - expected[column]).max() / np.abs(expected[column]).max())
        for method, values in methods.items()
        for column, found in _columns(values).items()
        if column in expected
    ]
    table = pd.DataFrame(rows, columns=["method", "column", "difference"])
    what = f"{where}, the largest relative difference from the reference"
    return within(table, table["difference"], tolerance, what)


def _columns(values: Values) -> dict[str, Array]:
    gradient = {} if values.gradient is None else {"gradient": values.gradient}
    return {"temperature": values.temperature, **gradient, **values.extras}
