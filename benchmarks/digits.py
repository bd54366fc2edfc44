"""The time to 8 digits at 1,000 points of the quadrilateral: our reference against hp elements.

A search finds the degree and grading that suit NGSolve best. It may solve in x and y, or take the
paper's map to ln r and φ.
"""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from itertools import product, starmap

import numpy as np

from analytic.spiral.rational import rational
from benchmarks.peer import spiral as peer
from benchmarks.rows import Row
from benchmarks.samples import in_spiral
from benchmarks.timing import race, timed
from problems.arrays import Array
from problems.cases.spiral import Spiral

_TOLERANCE = 1e-8  # of the highest temperature
_GRADINGS = list(
    starmap(peer.Grading, product((8, 9, 10, 11), (2, 3, 4), (1, 2, 3), (4, 5, 6), (0.3, 0.4, 0.5)))
)
_CURVINGS = range(4, 10)
_FINALISTS = 5


def rows() -> Iterator[Row]:
    spiral, points = Spiral(), in_spiral(1000)
    r, phi = points["r"], points["phi"]
    exact = rational(spiral, r, phi, tolerance=1e-12).temperature

    def error(temperature: Array) -> float:
        return np.abs(temperature - exact).max() / exact.max()

    def quickest(tasks: list[partial[Array]]) -> list[partial[Array]]:
        """Return the quickest few of the tasks that reach the tolerance."""
        runs = {task: timed(task) for task in tasks}
        accurate = [task for task, run in runs.items() if error(run.answer) <= _TOLERANCE]
        return sorted(accurate, key=lambda task: runs[task].seconds)[:_FINALISTS]

    mapped = quickest([partial(peer.in_logarithms, spiral, each, points) for each in _GRADINGS])
    gradings = [task.args[1] for task in mapped]
    curved = quickest(
        [
            partial(peer.in_the_plane, spiral, grading, points, curving)
            for grading, curving in product(gradings, _CURVINGS)
        ]
    )

    ours, *runs = race(
        lambda: rational(spiral, r, phi, tolerance=_TOLERANCE).temperature,
        *mapped,
        *curved,
        repeats=10,
    )
    theirs, winner = min(zip(runs, mapped + curved, strict=True), key=lambda pair: pair[0].seconds)
    in_the_plane = min(run.seconds for run in runs[len(mapped) :])
    yield Row(
        "spiral-8-digits",
        ours.seconds / theirs.seconds,
        0.1,
        f"{1e3 * ours.seconds:.1f} ms against {1e3 * theirs.seconds:.1f} ms, "
        f"or {1e3 * in_the_plane:.1f} ms in x and y",
        {
            "seconds": ours.seconds,
            "ngsolve_seconds": theirs.seconds,
            "ngsolve_seconds_in_x_and_y": in_the_plane,
            "relative_error": error(ours.answer),
            "ngsolve_relative_error": error(theirs.answer),
        }
        | {f"ngsolve_{setting}": value for setting, value in asdict(winner.args[1]).items()},
        "" if error(ours.answer) <= _TOLERANCE else "the reference misses 8 digits",
    )
