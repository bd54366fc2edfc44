"""How often the error estimate of `eval --method fem` covers the true error."""

import warnings
from collections import Counter
from unittest import mock

import numpy as np

from comparisons.cases.body.refinement import AFFORDABLE
from comparisons.studies.case import Setup
from comparisons.studies.estimates import probes_of, with_error_estimate
from comparisons.studies.methods import apply
from problems.arrays import Points
from problems.errors import HeatproofWarning

_PLACES, _TIMES = 20, 3
_MOST_UNKNOWNS = (700_000, 100_000)  # of a finer level: steady, and in time
# The reference of a body is stopped at these sizes, so that a much finer level fits in the memory.
_WITH_ROOM_TO_SPARE = {2: (45_000, 10_000, 10_000), 3: (70_000, 10_000, 10_000)}


def coverage(setup: Setup, seed: int) -> Counter[str]:
    """Count the random points that are "covered", and of the rest those "warned" of or "missed"."""
    case, problem = setup.case, setup.problem
    points = _random_points(setup, np.random.default_rng(seed))
    if case.name == "body":
        return _against_finer_levels(setup, points)
    # The full pin has no reference, so it is the paper's model whose elements are judged.
    method = case.method("fem-thin-plate" if case.full_model else "fem")
    with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
        exact = apply(case.reference, problem, points)
        found, unresolved = with_error_estimate(method, problem, points, method.levels[-1])
    assert found.error_estimate is not None
    assert exact.error_estimate is not None
    error = np.abs(found.temperature - exact.temperature) - exact.error_estimate
    fates = np.select([error <= found.error_estimate, unresolved], ["covered", "warned"], "missed")
    return Counter(fates.tolist()) + Counter(unresolved=int(unresolved.sum()))


@mock.patch.dict(AFFORDABLE, _WITH_ROOM_TO_SPARE)
def _against_finer_levels(setup: Setup, points: Points) -> Counter[str]:
    """Count likewise for a reference of finite elements, against the finest level that fits."""
    method, problem = setup.case.reference, setup.problem
    with warnings.catch_warnings(record=True, action="always", category=HeatproofWarning) as said:
        found = apply(method, problem, points)
    assert found.unknowns is not None
    assert found.error_estimate is not None
    dimension, is_transient = len(points) - ("t" in points), "t" in points
    room = np.log2(_MOST_UNKNOWNS[is_transient] / found.unknowns) // dimension
    with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
        finer = apply(method, problem, points, refine=int(np.clip(room, 1, 2)))
    is_covered = np.abs(found.temperature - finer.temperature) <= found.error_estimate
    fates = np.where(is_covered, "covered", "warned" if said else "missed")
    return Counter(fates.tolist()) + Counter(unresolved=len(fates) * bool(said))


def _random_points(setup: Setup, random: np.random.Generator) -> Points:
    """Return places near the probes and up to the surface, at times over four decades."""
    probes = probes_of(setup.case, setup.problem)
    times = probes.get("t")
    names = [name for name in probes if name != "t"]
    space = np.array([probes[name] for name in names])
    one, other = (random.choice(space, _PLACES, axis=1) for _ in range(2))
    places = one + (other - one) * random.choice([-1, 1], _PLACES) * random.random(_PLACES) ** 4
    points = setup.problem.nearest_in_model(dict(zip(names, places, strict=True)))
    if times is None:
        return points
    latest = times[np.isfinite(times)].max()
    chosen = latest * 10 ** random.uniform(-4, 0, _TIMES)
    return {name: np.tile(x, _TIMES) for name, x in points.items()} | {"t": chosen.repeat(_PLACES)}
