"""Running one method of a case, and checking what it returns."""

import numpy as np

from analytic.values import Values
from comparisons.studies.case import Method
from problems.arrays import Points
from problems.errors import InputError, UnsolvedError
from problems.problem import Problem

# Each level can cost eight times the one before, so more would never finish.
MOST_EXTRA_LEVELS = 4


def apply(
    method: Method,
    problem: Problem,
    points: Points,
    *,
    terms: int | None = None,
    level: int | None = None,
    degree: int | None = None,
    refine: int | None = None,
) -> Values:
    """Run a method, at its defaults unless told otherwise. Refuse a result that is not finite."""
    options = {} if terms is None else {"terms": terms}
    if method.level_pairs:
        options["refine"] = refine or 0
    if method.levels:
        options["level"] = method.levels[-1] if level is None else level
    if method.degrees:
        options["degree"] = degree or method.degrees[-1]
    values = method.function(problem, **points, **options)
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
