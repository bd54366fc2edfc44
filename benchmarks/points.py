"""The references at 100,000 scattered points, against the stated 2 s and 1 GB.

A sample of the timed values is checked against the paper's series, which is too slow for them all.
"""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import heatproof
from analytic.laser import series
from benchmarks.memory import Cost, cost_of
from benchmarks.rows import Row
from benchmarks.samples import in_laser, in_spiral
from problems.arrays import Array, Points
from problems.cases.laser import Laser
from problems.errors import HeatproofWarning

_POINTS = 100_000
_SECONDS = 2.0
_BYTES = 1e9
_SAMPLE = slice(None, None, 200)
# Of the highest temperature.
_AGREEMENT = 1e-6


def rows() -> Iterator[Row]:
    points = in_spiral(_POINTS)
    cost = _cost("spiral", "rational", points, repeats=3)
    expected = _temperatures("spiral", "fourier", _select(points, _SAMPLE))
    yield from _within_limits("spiral-points", cost, disagreement(cost.answer, _SAMPLE, expected))

    points = in_laser(_POINTS)
    cost = _cost("laser", "kernel", points, repeats=3)
    sample = np.flatnonzero(_series_converges(points["t"]))[_SAMPLE]
    paper = _cost("laser", "series", _select(points, sample), repeats=1)
    fault = disagreement(cost.answer, sample, paper.answer)
    yield from _within_limits("laser-points", cost, fault, paper)


def disagreement(timed: Array, sample: slice | Array, expected: Array) -> str:
    """Say what is wrong with the timed temperatures, or return "" if nothing is."""
    if not np.isfinite(timed).all():
        return "some temperatures are not finite"
    difference = np.abs(timed[sample] - expected).max() / np.abs(expected).max()
    return "" if difference <= _AGREEMENT else f"it differs from the series by {difference:.1e}"


def _series_converges(t: Array) -> Array:
    """Tell which times are long enough after the start, and after each switch, for the series."""
    laser = Laser()
    ages = t - np.append(0, series.switching_times(laser))[:, None]
    return ~((ages > 0) & (ages < 4 * laser.time_scale / series.TERMS)).any(axis=0)


def _select(points: Points, chosen: slice | Array) -> Points:
    return {name: values[chosen] for name, values in points.items()}


def _cost(case: str, method: str, points: Points, repeats: int) -> Cost:
    """Measure an evaluation, including the method's set-up."""
    task = partial(_temperatures, case, method)
    return cost_of(partial(task, points), partial(task, _select(points, slice(2))), repeats)


def _temperatures(case: str, method: str, points: Points) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("error", HeatproofWarning)
        return heatproof.evaluate(case, points, method=method)["temperature"].to_numpy()


def _within_limits(name: str, cost: Cost, fault: str, paper: Cost | None = None) -> Iterator[Row]:
    time, memory = f"{cost.seconds:.2f} s of 2 s", f"{cost.peak / 1e9:.2f} GB of 1 GB"
    seconds, size = {"points": len(cost.answer), "seconds": cost.seconds}, {"bytes": cost.peak}
    if paper:
        time += f"; series takes {paper.seconds:.1f} s for {len(paper.answer):,} points"
        memory += f"; series takes {paper.peak / 1e9:.2f} GB"
        seconds |= {"series_points": len(paper.answer), "series_seconds": paper.seconds}
        size |= {"series_bytes": paper.peak}
    yield Row(f"{name}-time", cost.seconds / _SECONDS, 1, time, seconds, fault)
    yield Row(f"{name}-memory", cost.peak / _BYTES, 1, memory, size, fault)
