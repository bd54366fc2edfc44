"""What the data of the surfaces do over time: where steps must end, and how far T can go."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from problems.arrays import Array
from problems.cases.wall import Wall
from problems.errors import UnsolvedError
from problems.formulas import Formula
from problems.intervals import enclose, survey
from problems.surfaces import TEMPERATURES
from problems.varying import Varying, breaks_between, evaluate, sample_times

MOST_STOPS = 50_000

_NODES = chebyshev.chebpts2(17)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
# One time step integrates this many terms of a load's series exactly.
_EXACT_TERMS = 13
# A formula is smooth between two stops if its further terms are below this fraction of its range.
_SMOOTH = 1e-8
# The shortest piece next to a cusp, which is never smooth, as a fraction of the time.
_NARROWEST = 1e-11


@dataclass(frozen=True)
class Schedule:
    """The times that are asked for, and the times at which a step must end. Both rise."""

    times: Array
    stops: Array

    @classmethod
    def of(cls, wall: Wall, times: Array) -> "Schedule":
        """Stop at each row of a table, and round each pulse, kink or jump of a formula."""
        end = float(times[-1])
        stops = [0.0, end]
        for name, datum in wall.loads():
            stops += breaks_between(datum, 0.0, end).tolist()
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


def before_breaks(wall: Wall, times: Array) -> Array:
    """Move each time that falls on a formula's jump to just before it, where the load is known."""
    for _, datum in wall.loads():
        if isinstance(datum, Formula):
            breaks = survey(datum, 0.0, float(times.max())).breaks
            for below, above in breaks[breaks[:, 0] > 0]:
                times = np.where((below < times) & (times <= above), below, times)
    return times


def reachable_range(wall: Wall, end: float) -> tuple[float, float]:
    """Return the bounds that the maximum principle sets on T. A flux or a source lifts one."""
    temperatures = [wall.initial_temperature]
    gains = [layer.source for layer in wall.layers]
    for name, datum in wall.loads():
        if name.endswith(TEMPERATURES):
            temperatures += _bounds(datum, end)
        elif name.endswith("flux"):
            gains += _bounds(datum, end)
    return (
        -np.inf if min(gains) < 0 else min(temperatures),
        np.inf if max(gains) > 0 else max(temperatures),
    )


def _bounds(datum: Varying, end: float) -> list[float]:
    """Return a lower and an upper bound on a load up to the time `end`."""
    if isinstance(datum, Formula):
        times = sample_times(end, datum)
        found = enclose(datum, t=(times[:-1], times[1:]))
        return [np.nanmin(found.low), np.nanmax(found.high)]
    values = evaluate(datum, [0.0, end, *breaks_between(datum, 0.0, end)])
    return [values.min(), values.max()]


def _ends_of_smooth_pieces(name: str, formula: Formula, end: float) -> list[float]:
    """Halve the time until each piece is smooth. Step control alone could step over a pulse."""
    surveyed = survey(formula, 0.0, end)
    times = surveyed.points(also=np.linspace(0, end, 1001))
    values = formula(t=times)
    # Time averages set the scale, so that a tall, brief pulse does not hide a low, long one.
    mean_size, mean_change = np.trapezoid(np.abs([values, values - values[0]]), times) / end
    negligible = 0.1 * _SMOOTH * min(mean_size, mean_change) + 1e-13 * mean_size

    def is_smooth(start: float, stop: float) -> bool:
        inside = slice(np.searchsorted(times, start, "right"), np.searchsorted(times, stop))
        if len(times[inside]) <= 1 or stop - start < _NARROWEST * max(stop, 1e-3 * end):
            return True
        middle, half = (start + stop) / 2, (stop - start) / 2
        at_nodes = formula(t=np.clip(middle + half * _NODES, start, stop))
        series = _TO_SERIES @ at_nodes
        misfit = chebyshev.chebval((times[inside] - middle) / half, series) - values[inside]
        error = max(np.abs(series[_EXACT_TERMS:]).max(), np.abs(misfit).max())
        # Over so short a time, a second difference shows only the formula's own round-off.
        close = middle + half * (_NODES[1:-1, None] + [-1e-6, 0, 1e-6])
        noise = np.abs(np.diff(formula(t=close), 2)).max()
        return bool(error <= negligible + _SMOOTH * np.ptp(at_nodes) + 4 * noise)

    ends: list[float] = []
    pieces = np.array([0.0, *surveyed.breaks.ravel(), end]).reshape(-1, 2).tolist()
    while pieces:
        start, stop = pieces.pop()
        if not is_smooth(start, stop):
            ends.append(middle := (start + stop) / 2)
            pieces += [(start, middle), (middle, stop)]
        if len(ends) > MOST_STOPS:
            raise UnsolvedError(
                f"{name} swings too often for spectral to follow it up to t = {end:g} s: "
                "ask for an earlier time"
            )
    return ends
