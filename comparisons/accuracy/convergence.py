"""Observed orders, Richardson extrapolation and the grid convergence index."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from problems.arrays import Array

# P. J. Roache's factor of safety for an order that was observed on three grids.
SAFETY = 1.25
# The orders among which an observed one is sought.
ORDER_RANGE = (0.05, 20.0)


def observed_orders(sizes: Sequence[float] | Array, errors: Sequence[float] | Array) -> Array:
    """Return for each level the order between it and the level before. The first is NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        orders = np.diff(np.log(np.asarray(errors, dtype=float))) / np.diff(np.log(sizes))
    return np.array([np.nan, *orders])


def richardson(sizes: Sequence[float] | Array, values: Sequence[float] | Array) -> pd.DataFrame:
    """Extrapolate to h = 0 from each level and the two before it.

    The columns are `apparent_order`, `extrapolated`, and `gci`: the grid convergence index, an
    error band in the unit of the values. They are NaN where the values do not converge one way.
    """
    rows = [(np.nan, np.nan, np.nan)] * len(sizes)
    for last in range(2, len(sizes)):
        rows[last] = extrapolate(np.array(sizes[last - 2 : last + 1]), values[last - 2 : last + 1])
    return pd.DataFrame(rows, columns=["apparent_order", "extrapolated", "gci"])


def extrapolate(sizes: Array, values: Sequence[float] | Array) -> tuple[float, float, float]:
    """Return the order, the limit and the error band of three levels, or NaN if they have none."""
    from scipy.optimize import brentq

    earlier_change, change = np.diff(values)

    def mismatch(order: float) -> float:
        """Return 0 if value = limit + constant·size^order at all three levels."""
        earlier_step, step = np.diff((sizes / sizes[1]) ** order)
        return earlier_step / step - earlier_change / change

    lowest, highest = ORDER_RANGE
    if change == 0 or not mismatch(lowest) * mismatch(highest) < 0:
        return np.nan, np.nan, np.nan
    order = brentq(mismatch, lowest, highest)
    remaining = change / ((sizes[1] / sizes[2]) ** order - 1)
    return order, values[2] + remaining, SAFETY * abs(remaining)
