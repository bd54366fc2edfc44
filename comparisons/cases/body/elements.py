"""The methods of a body: the reference, and the ordinary levels that other solvers get."""

from collections.abc import Sequence

import numpy as np

from analytic.values import Values
from comparisons.cases.body.level_pairs import LevelPair
from comparisons.cases.body.manufactured import exact
from comparisons.cases.body.manufactured.solution import split_points
from comparisons.cases.body.refinement import last_levels, stated_on
from comparisons.studies.fields import distinct_times
from fem.cases.body import model_on
from fem.model import Model
from fem.model.data import value_at
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.body import Cell, MeshedBody
from problems.arrays import Array
from problems.errors import warn

_STEPS_AT_LEVEL_0 = 8


def model(
    body: MeshedBody,
    level: int,
    degree: int,
    times: Sequence[float],
    cell: Cell | None = None,
    divisions: int | None = None,
) -> Model:
    """State the body on an ordinary level, whose cells are those of level 0 cut evenly."""
    mesh = body.mesh_at(level, cell, curved=degree > 1, divisions=divisions)
    return exact.derived(body, model_on(mesh, body, times))


def solve(body: MeshedBody, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    """Solve on an ordinary level, with steps that shrink with the cells."""
    earliest = min((time for time in times if 0 < time < np.inf), default=1.0)
    steps = Steps(earliest / (_STEPS_AT_LEVEL_0 * 2**level))
    return models.solve(
        stated_on(body.mesh_at(level, curved=degree > 1), body, times), degree, steps
    )


def on_one_level(body: MeshedBody, *, level: int, degree: int, **points: Array) -> Values:
    x, t = split_points(points)
    temperature, unknowns = _at_the_start(body, x, t == 0), 0
    for field in solve(body, level, degree, _times_after_the_start(t)):
        temperature[t == field.time] = field.at(x[:, t == field.time])[0]
        unknowns = len(field.values)
    return Values(temperature, unknowns=unknowns)


def reference(
    body: MeshedBody,
    *,
    gradient: bool = False,
    refine: int = 0,
    more_times: Sequence[float] = (),
    **points: Array,
) -> Values:
    """Return the values of the finest level, and warn where its error estimate is in doubt.

    The solution is kept for `more_times` too, so that later calls need none of their own.
    """
    x, t = split_points(points)
    times = tuple(sorted({*_times_after_the_start(t), *more_times} - {0}))
    temperature, slopes = _at_the_start(body, x, t == 0), np.full_like(x, np.nan)
    estimate, is_doubtful, unknowns = np.zeros_like(t), np.zeros_like(t, dtype=bool), 0
    for time, pair in zip(times, _last_pairs(body, times, refine), strict=True):
        if not (now := t == time).any():
            continue
        temperature[now], slopes[:, now] = pair.fine.at(x[:, now])
        estimate[now] = pair.errors_at(x[:, now])
        is_doubtful[now] = ~(estimate[now] <= pair.largest_trusted_error)
        unknowns = len(pair.fine.values)
    if is_doubtful.any() and not gradient:  # a norm, which asks for that, weighs the estimate
        place = ", ".join(f"{name} = {each[is_doubtful][0]:.6g}" for name, each in points.items())
        warn(
            f"the finite elements have not converged at {is_doubtful.sum():,} of {len(t):,} "
            f"points, first at {place}. The error there may exceed its estimate: raise --refine"
        )
    return Values(temperature, estimate, slopes if gradient else None, unknowns=unknowns)


def level_pairs(
    body: MeshedBody, times: tuple[float, ...], refine: int
) -> list[tuple[Field, Field]]:
    return [(pair.coarse, pair.fine) for pair in _last_pairs(body, times, refine)]


def _last_pairs(body: MeshedBody, times: tuple[float, ...], refine: int) -> list[LevelPair]:
    pairs = last_levels(body, times, refine) if times else []
    if any(pair.converges_slowly for pair in pairs):
        warn(
            "the finite elements converge slowly, so the error may exceed its estimate. Look for "
            "good conductors that touch only at a corner or an edge, or a jump in the data"
        )
    return pairs


def _times_after_the_start(t: Array) -> tuple[float, ...]:
    return tuple(map(float, distinct_times(t[t > 0])))


def _at_the_start(body: MeshedBody, x: Array, is_wanted: Array) -> Array:
    """Return the initial temperature at the wanted positions, and NaN at the others."""
    temperature = np.full(x.shape[1], np.nan)
    if is_wanted.any() and body.is_manufactured:
        start = exact.solution_until(body, 0.0).at(x[:, is_wanted], np.zeros(is_wanted.sum()))
        temperature[is_wanted] = start.temperature
    elif is_wanted.any():
        temperature[is_wanted] = value_at(body.initial_temperature, x[:, is_wanted], 0.0)
    return temperature
