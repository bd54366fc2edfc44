"""The references of a nonlinear wall and of melting, at scattered places and times."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import heatproof
from benchmarks.rows import Row
from benchmarks.timing import race

_CHECKED_POINTS = 8
# Of the range of the temperatures: what finite elements reach on each.
_AGREEMENT = {"lagged-pipe": 1e-6, "alloy": 1e-4}


def rows() -> Iterator[Row]:
    yield _evaluation("spectral-points", "lagged-pipe", 1000, (0.05, 0.098), 3000.0, target=2.0)
    yield _evaluation("neumann-points", "alloy", 1_000_000, (0.0, 0.12), 60.0, target=1.0)


def _evaluation(
    name: str, preset: str, count: int, extent: tuple[float, float], end: float, target: float
) -> Row:
    """Time `evaluate` on points that each have a time of their own."""
    random = np.random.default_rng(0)
    points = {"x": random.uniform(*extent, count), "t": random.uniform(0, end, count)}
    (timed,) = race(partial(heatproof.evaluate, preset, points), repeats=3)

    some = timed.answer.query(f"t > {end / 3}").head(_CHECKED_POINTS)
    elements = heatproof.evaluate(preset, some[["x", "t"]], method="fem")
    difference = np.abs(elements["temperature"].to_numpy() - some["temperature"].to_numpy()).max()
    agrees = difference <= _AGREEMENT[preset] * np.ptp(timed.answer["temperature"].to_numpy())
    fault = "" if agrees else f"the values are {difference:.2g} K from those of finite elements"
    summary = f"{timed.seconds:.2f} s of {target:g} s for {count:,} points"
    return Row(name, timed.seconds / target, 1, summary, {"seconds": timed.seconds}, fault)
