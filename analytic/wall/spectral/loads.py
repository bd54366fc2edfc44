"""What the data of the surfaces do over time: where steps must end, and how far T can go."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from problems.arrays import Array
from problems.cases.wall import Wall
from problems.curves import breaks_of
from problems.errors import InputError, UnsolvedError
from problems.formulas import Formula
from problems.surfaces import TEMPERATURES
from problems.varying import Varying, evaluate, sample_times

MOST_STOPS = 25_000

_DEGREE = 16
# A formula counts as smooth between two stops if a polynomial fits it to this share of its range.
_SMOOTH = 1e-7
# Of the time. A jump or a cusp is never smooth, and is closed in on this far.
_NARROWEST = 1e-11


@dataclass(frozen=True)
class Schedule:
    """The times that are asked for, and the times at which a step must end. Both rise."""

    times: Array
    stops: Array

    @classmethod
    def of(cls, wall: Wall, times: Array) -> "Schedule":
        """Stop at each row of a table, and round each pulse or kink that a formula shows."""
        end = float(times[-1])
        stops = [0.0, end, *(time for time in wall.breaks if 0 < time < end)]
        for name, datum in wall.loads():
            if isinstance(datum, Formula):
                stops += _ends_of_smooth_pieces(name, datum, end)
        return cls(times, np.unique(stops))

    def next_time(self, after: Array | float) -> Array:
        """Return the first time asked for that is later than `after`."""
        return self.times[np.searchsorted(self.times, after, side="right")]

    @property
    def shortest_wait(self) -> float:
        """The least time from a stop to a time asked for, which decides the thinnest panels."""
        starts = self.stops[:-1]
        waits = self.next_time(starts) - starts
        # So soon after a kink the load has hardly changed, but at t = 0 it may have jumped.
        waits[1:] = np.maximum(waits[1:], 1e-6 * np.diff(self.stops)[1:])
        return float(waits.min())


def _samples(datum: Varying, end: float) -> Array:
    """Return values that cover a datum's range up to the time `end`."""
    if isinstance(datum, Formula):
        return evaluate(datum, sample_times(end))
    return evaluate(datum, [0.0, end, *(t for t in breaks_of(datum) if 0 < t < end)])


def reachable_range(wall: Wall, end: float) -> tuple[float, float]:
    """Return the bounds that the maximum principle sets on T. A flux or a source lifts one."""
    temperatures = [wall.initial_temperature]
    gains = [layer.source for layer in wall.layers]
    for name, datum in wall.loads():
        values = _samples(datum, end)
        if name.endswith(TEMPERATURES):
            # The samples may miss the very peak of a formula.
            margin = 1e-2 * np.ptp(values) * isinstance(datum, Formula)
            temperatures += [values.min() - margin, values.max() + margin]
        elif name.endswith("flux"):
            gains += [values.min(), values.max()]
    return (
        -np.inf if min(gains) < 0 else min(temperatures),
        np.inf if max(gains) > 0 else max(temperatures),
    )


def _ends_of_smooth_pieces(name: str, formula: Formula, end: float) -> list[float]:
    """Halve the time until each piece is smooth. Step control alone could step over a pulse."""
    times = sample_times(end)
    values = formula(t=times)
    largest = np.abs(values).max()
    allowed = _SMOOTH * np.ptp(values) + 1e-13 * largest
    nodes = chebyshev.chebpts2(_DEGREE + 1)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE))

    ends: list[float] = []
    pieces = [(0.0, end)]
    while pieces:
        start, stop = pieces.pop()
        middle, half = (start + stop) / 2, (stop - start) / 2
        at_nodes = formula(t=np.clip(middle + half * nodes, start, stop))
        inside = slice(*np.searchsorted(times, [start, stop]))
        is_narrowest = half < _NARROWEST * max(stop, 1e-3 * end)
        if not np.isfinite(at_nodes).all() or (is_narrowest and abs(at_nodes).max() > 2 * largest):
            raise InputError(f"{name} has no finite value at t = {middle:.6g} s: mend its formula")
        series = to_series @ at_nodes
        misfit = chebyshev.chebval((times[inside] - middle) / half, series) - values[inside]
        size = max(allowed, _SMOOTH * np.ptp(at_nodes))
        if is_narrowest or np.abs([*series[-2:], np.abs(misfit).max(initial=0)]).max() <= size:
            ends.append(stop)
        else:
            pieces += [(middle, stop), (start, middle)]
        if len(ends) > MOST_STOPS:
            raise UnsolvedError(
                f"{name} swings too often for spectral to follow it up to t = {end:g} s: "
                "ask for an earlier time"
            )
    return ends
