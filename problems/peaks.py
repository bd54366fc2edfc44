"""Steep peaks of a heat capacity, which are how a table or a formula states a latent heat."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from problems.arrays import Array
from problems.curves import breaks_of
from problems.formulas import Formula
from problems.varying import evaluate, survey_around, valid_range

# A peak is steep if it is this many times the capacity on both sides, two of its widths away. The
# peak of steel at 735 °C is not, and high orders follow it well.
_STEEP = 20.0
# A peak makes a front in a layer whose temperatures span this many of its widths.
_WIDTHS_FOR_A_FRONT = 3.0
_SAMPLES_PER_PIECE = 16

# The temperatures at which a peak has half its height.
Peak = tuple[float, float]


def steep_peaks(capacity: Any, start: float) -> tuple[Peak, ...]:
    """Return the steep peaks of a capacity in T alone. Other data have none."""
    if getattr(capacity, "used", ()) != ("T",):
        return ()
    if isinstance(capacity, Formula):
        coldest, hottest = valid_range(capacity, start)
        rows = survey_around(capacity, start).edges
    else:
        coldest, hottest, rows = -np.inf, np.inf, np.array(breaks_of(capacity))
    places = np.linspace(rows[:-1], rows[1:], _SAMPLES_PER_PIECE + 1)
    places = np.unique(np.append(places, start).clip(coldest, hottest))
    values = evaluate(capacity, places)
    valleys = np.maximum(np.minimum.accumulate(values), np.minimum.accumulate(values[::-1])[::-1])
    is_high = (values >= _STEEP * valleys) & (values > 0)
    runs = np.flatnonzero(np.diff(is_high, prepend=False, append=False))

    peaks = []
    for first, stop in runs.reshape(-1, 2):
        top = values[first:stop].max()
        upper_half = first + np.flatnonzero(values[first:stop] >= top / 2)
        low, high = places[upper_half[0]], places[upper_half[-1]]
        sides = np.array([low, high]) + 2 * (high - low) * np.array([-1, 1])
        is_inside = coldest < sides[0] < sides[1] < hottest
        if is_inside and _STEEP * evaluate(capacity, sides).max() <= top:
            peaks.append((low, high))
    return tuple(peaks)


def spans_a_peak(peaks: Iterable[Peak], temperatures: Array) -> bool:
    """Tell whether a layer with these temperatures at one time has a front of melting in it."""
    coldest, hottest = temperatures.min(), temperatures.max()
    return any(
        coldest < high and low < hottest and hottest - coldest > _WIDTHS_FOR_A_FRONT * (high - low)
        for low, high in peaks
    )
