"""One method's values at given points."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytic.values import Values
from comparisons.cases.lookup import CaseLike, Overrides, Setup, load
from comparisons.commands.eval.points import PointsLike, given_points, in_own_coordinates
from comparisons.studies.case import Method
from problems.arrays import Array, Points
from problems.errors import HeatproofError, InputError, UnsolvedError
from problems.problem import Problem

# Each level can cost eight times the one before, so more would never finish.
MOST_EXTRA_LEVELS = 4


def evaluate(
    case: CaseLike,
    at: PointsLike,
    *,
    method: str | None = None,
    parameters: Overrides | None = None,
    terms: int | None = None,
    refine: int = 0,
) -> pd.DataFrame:
    """A row for each point: its coordinates, `temperature`, `error_estimate`, and any extras.

    `at` is a table of points, or the path of one. The method is the reference unless named.
    `terms` is the knob of a paper's series, and `refine` adds mesh levels to finite elements.
    """
    setup = load(case, parameters)
    chosen = setup.case.method(method)
    given = given_points(setup.problem, at)
    points = in_own_coordinates(setup.problem, given)
    if terms is not None and not chosen.terms:
        raise InputError(f"the method {chosen.name} has no number of terms to set: leave out terms")
    if refine and not chosen.levels:
        raise InputError(f"the method {chosen.name} has no mesh to refine: leave out refine")
    check_refine(refine)

    if chosen.levels:
        values = with_mesh_error(chosen, setup.problem, points, chosen.levels[-1] + refine)
    else:
        values = apply(chosen, setup.problem, points, terms=terms)
    estimate = values.error_estimate
    if estimate is None:
        estimate = _distance_from_reference(setup, chosen, points, values)
    answer = {"temperature": values.temperature, "error_estimate": estimate, **values.extras}
    return pd.DataFrame({**given, **answer})


def apply(
    method: Method,
    problem: Problem,
    points: Points,
    *,
    terms: int | None = None,
    level: int | None = None,
    degree: int | None = None,
) -> Values:
    """Run a method, at its defaults unless told otherwise. A temperature is always a number."""
    knobs = {} if terms is None else {"terms": terms}
    if method.levels:
        knobs["level"] = method.levels[-1] if level is None else level
        knobs["degree"] = degree or method.degrees[-1]
    values = method.function(problem, **points, **knobs)
    expected_shape = np.shape(next(iter(points.values())))
    if not (isinstance(values, Values) and np.shape(values.temperature) == expected_shape):
        raise InputError(
            f"the method {method.name} must return Values with a temperature per point"
        )
    if not np.isfinite(values.temperature).all():
        raise UnsolvedError(f"the method {method.name} gives no finite temperature for these data")
    return values


def check_refine(refine: int) -> None:
    if not 0 <= refine <= MOST_EXTRA_LEVELS:
        raise InputError(f"refine must be from 0 to {MOST_EXTRA_LEVELS}, not {refine}")


def with_mesh_error(method: Method, problem: Problem, points: Points, level: int) -> Values:
    """Finite elements, with the change from the level before as their error estimate."""
    fine = apply(method, problem, points, level=level)
    coarse = apply(method, problem, points, level=level - 1)
    change = np.abs(fine.temperature - coarse.temperature)
    own = 0 if fine.error_estimate is None else fine.error_estimate
    return replace(fine, error_estimate=change + own)


def _distance_from_reference(setup: Setup, method: Method, points: Points, values: Values) -> Array:
    """An approximation that cannot judge itself is measured. NaN if the reference has no answer."""
    unknown = np.full_like(values.temperature, np.nan)
    if method is setup.case.reference:
        return unknown
    try:
        reference = apply(setup.case.reference, setup.problem, points)
    except HeatproofError:
        return unknown
    doubt = 0 if reference.error_estimate is None else reference.error_estimate
    return np.abs(values.temperature - reference.temperature) + doubt
