"""The references at 100,000 scattered points, against the stated 2 s and 1 GB."""

import warnings
from collections.abc import Iterator
from functools import partial

import heatproof
from benchmarks.memory import Cost, cost_of
from benchmarks.rows import Row
from benchmarks.samples import in_laser, in_spiral
from problems.errors import HeatproofWarning

_POINTS = 100_000
# The paper's series is far too slow for them all.
_POINTS_OF_THE_SERIES = 500
_SECONDS = 2.0
_BYTES = 1e9


def rows() -> Iterator[Row]:
    yield from _within_limits("spiral-points", _cost("spiral", "rational", _POINTS, repeats=3))

    series = _cost("laser", "series", _POINTS_OF_THE_SERIES, repeats=1)
    yield from _within_limits("laser-points", _cost("laser", "kernel", _POINTS, repeats=3), series)


def _cost(case: str, method: str, count: int, repeats: int) -> Cost:
    """With the method's set-up."""
    task = partial(_evaluate, case, method)
    return cost_of(partial(task, count), partial(task, 2), repeats)


def _evaluate(case: str, method: str, count: int) -> int:
    points = in_spiral(count) if case == "spiral" else in_laser(count)
    with warnings.catch_warnings():
        # Just after a switch the series says that it has too few modes.
        warnings.simplefilter("ignore" if method == "series" else "error", HeatproofWarning)
        return len(heatproof.evaluate(case, points, method=method))


def _within_limits(name: str, cost: Cost, series: Cost | None = None) -> Iterator[Row]:
    time, memory = f"{cost.seconds:.2f} s of 2 s", f"{cost.peak / 1e9:.2f} GB of 1 GB"
    seconds, size = {"points": cost.answer, "seconds": cost.seconds}, {"bytes": cost.peak}
    if series:
        time += f"; series takes {series.seconds:.1f} s for {series.answer:,} points"
        memory += f"; series takes {series.peak / 1e9:.2f} GB"
        seconds |= {"series_points": series.answer, "series_seconds": series.seconds}
        size |= {"series_bytes": series.peak}
    yield Row(f"{name}-time", cost.seconds / _SECONDS, 1, time, seconds)
    yield Row(f"{name}-memory", cost.peak / _BYTES, 1, memory, size)
