"""One method's values at given points."""

import numpy as np
import pandas as pd

from analytic.values import Values
from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.cases.points import PointsLike, given_points, in_own_coordinates
from comparisons.studies.case import Method, Setup
from comparisons.studies.methods import apply, check_refine, with_mesh_error
from problems.arrays import Array, Points
from problems.errors import HeatproofError, InputError
from problems.progress import Progress, watched_by


def evaluate(
    case: CaseLike,
    at: PointsLike,
    *,
    method: str | None = None,
    parameters: Overrides | None = None,
    terms: int | None = None,
    refine: int = 0,
    progress: Progress | None = None,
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

    with watched_by(progress):
        if chosen.levels:
            values = with_mesh_error(chosen, setup.problem, points, chosen.levels[-1] + refine)
        else:
            values = apply(chosen, setup.problem, points, terms=terms)
        estimate = values.error_estimate
        if estimate is None:
            estimate = _distance_from_reference(setup, chosen, points, values)
    answer = {"temperature": values.temperature, "error_estimate": estimate, **values.extras}
    return pd.DataFrame({**given, **answer})


def _distance_from_reference(setup: Setup, method: Method, points: Points, values: Values) -> Array:
    """Return the error of a method with no estimate of its own, or NaN if that is unknown."""
    unknown = np.full_like(values.temperature, np.nan)
    if method is setup.case.reference:
        return unknown
    try:
        reference = apply(setup.case.reference, setup.problem, points)
    except HeatproofError:
        return unknown
    doubt = 0 if reference.error_estimate is None else reference.error_estimate
    return np.abs(values.temperature - reference.temperature) + doubt
