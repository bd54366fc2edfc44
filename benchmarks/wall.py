"""The speed of `spectral` and `neumann` at scattered points, and the estimate of `spectral`."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import heatproof
from analytic.wall.laplace import laplace
from analytic.wall.spectral.reference import spectral
from benchmarks.proofs.random_data import setups
from benchmarks.rows import Row
from benchmarks.timing import race
from problems.cases.wall import Wall

_CHECKED_POINTS = 8
_RANDOM_WALLS = 12
# Of the range of the temperatures: what finite elements reach on each.
_AGREEMENT = {"lagged-pipe": 1e-6, "alloy": 1e-4}


def rows() -> Iterator[Row]:
    yield _evaluation("spectral-points", "lagged-pipe", 1000, (0.05, 0.098), 3000.0, target=2.0)
    yield _evaluation("neumann-points", "alloy", 1_000_000, (0.0, 0.12), 60.0, target=1.0)
    walls = [setup.problem for setup in setups("wall", _RANDOM_WALLS, seed=1)]
    worst = max(_error_over_estimate(wall) for wall in walls if isinstance(wall, Wall))
    summary = f"the largest error over its estimate, on {len(walls)} random walls"
    yield Row("spectral-estimate", worst, 1, summary, {})


def _error_over_estimate(wall: Wall) -> float:
    """Take the error from `laplace` where that applies, and else from the finest run there is."""
    random = np.random.default_rng(0)
    x = random.uniform(wall.edges[0], wall.edges[-1], 90)
    t = np.repeat(wall.diffusion_time * 10 ** random.uniform(-3, 0, 3), 30)
    with warnings.catch_warnings(action="ignore", category=heatproof.HeatproofWarning):
        found = spectral(wall, x, t)
        finest = partial(spectral, tolerance=1e-20)
        exact = laplace(wall, x, t) if wall.is_linear_and_constant else finest(wall, x, t)
    assert found.error_estimate is not None
    return float((np.abs(found.temperature - exact.temperature) / found.error_estimate).max())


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
