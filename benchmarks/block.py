"""The block's reference at scattered points and on a grid, and `check` on a million voxels."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import heatproof
from benchmarks.rows import Row
from benchmarks.timing import race
from comparisons.studies.case import grid
from problems.arrays import Points
from problems.cases.block import Block

_TIME = 30.0
_CHECKED_POINTS = 300


def rows() -> Iterator[Row]:
    size = Block().size
    scattered = dict(
        zip("xyz", (np.random.default_rng(0).random((100_000, 3)) * size).T, strict=True)
    )
    yield _evaluation("block-points", scattered, target=3.0)
    yield _evaluation("block-grid", _voxels(47), target=0.1)

    voxels = _voxels(100)
    table = {
        **voxels,
        "T": heatproof.evaluate("block", {**voxels, "t": _TIME})["temperature"] + 0.01,
    }
    check = partial(heatproof.check, "block", table, time=_TIME, tolerance=0.02)
    (checked,) = race(check, repeats=2)
    error = checked.answer.levels["rms"].iloc[-1]
    fault = "" if abs(error - 0.01) <= 1e-9 else f"check finds an error of {error:g} K, not 0.01 K"
    yield _row("block-voxels", checked.seconds, 5.0, fault)


def _voxels(count: int) -> Points:
    centres = np.outer(Block().size, (np.arange(count) + 0.5) / count)
    return grid(**dict(zip("xyz", centres, strict=True)))


def _evaluation(name: str, points: Points, target: float) -> Row:
    (timed,) = race(partial(heatproof.evaluate, "block", {**points, "t": _TIME}), repeats=3)
    some = timed.answer.sample(_CHECKED_POINTS, random_state=0)
    elements = heatproof.evaluate("block", some[[*"xyzt"]], method="fem")
    error = np.abs(elements["temperature"].to_numpy() - some["temperature"].to_numpy()).max()
    agrees = error <= elements["error_estimate"].max()
    fault = "" if agrees else f"the values are {error:.2g} K from those of finite elements"
    return _row(name, timed.seconds, target, fault)


def _row(name: str, seconds: float, target: float, fault: str) -> Row:
    summary = f"{seconds:.2g} s of {target:g} s"
    return Row(name, seconds / target, 1, summary, {"seconds": seconds}, fault)
