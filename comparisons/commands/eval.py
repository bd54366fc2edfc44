"""One method's temperatures at given points, or its heat flows, means and extremes."""

from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from analytic.values import Values
from comparisons.cases.lookup import CaseLike, load
from comparisons.cases.points import PointsLike, given_points, in_own_coordinates
from comparisons.options.commands import EvalOptions
from comparisons.options.declaration import takes_options
from comparisons.studies.case import Method, Setup
from comparisons.studies.estimates import warn_of_unresolved, with_error_estimate
from comparisons.studies.methods import apply, check_refine
from comparisons.studies.quantities import reference_quantities
from problems.arrays import Array, Points
from problems.errors import HeatproofError, InputError
from problems.progress import Progress, watched_by
from problems.quantities import Quantity


@takes_options
def evaluate(
    case: CaseLike,
    at: PointsLike | None = None,
    *,
    progress: Progress | None = None,
    **options: Unpack[EvalOptions],
) -> pd.DataFrame:
    """Compute the temperature of a case at given points, or quantities, with error estimates.

    Parameters
    ----------
    case : str, path or Case
        The name of a case or preset, a case file, or a case of your own.
    at : DataFrame, dict or path, optional
        The points, with a column for each coordinate. One value stands for a whole column.
    progress : callable, optional
        Called with the steps done and their total, which start afresh in each stage of the work.

    Returns
    -------
    pandas.DataFrame
        A row for each point: its coordinates, `temperature`, `error_estimate`, and what the method
        adds, such as `heat_flux`. Or for each quantity: `quantity`, `t`, `value`, `error_estimate`.

    Examples
    --------
    >>> import heatproof
    >>> values = heatproof.evaluate("shell", {"r": [1.0, 1.1]})
    >>> values["temperature"].round(6).tolist()
    [100.0, 10.0]
    >>> heatproof.evaluate("nafems-t2", quantity="min:outer")["value"].round().tolist()
    [927.0]
    """
    terms, refine = options["terms"], options["refine"]
    setup = load(case, options["parameters"])
    chosen = setup.case.method(options["method"] or (setup.case.full_model if at is None else None))
    if terms is not None and not chosen.terms:
        raise InputError(f"the method {chosen.name} has no number of terms to set: leave out terms")
    if refine and not (chosen.levels or chosen.level_pairs):
        raise InputError(f"the method {chosen.name} has no mesh to refine: leave out refine")
    check_refine(refine)
    time = np.inf if options["time"] is None else float(options["time"])
    quantities = Quantity.read_each(options["quantity"], time)
    if (at is None) != bool(quantities):
        raise InputError("give either points with --at, or quantities like --quantity mean:NAME")
    if at is None:
        with watched_by(progress):
            return _quantities(setup, chosen, quantities, terms, refine)
    if options["time"] is not None:
        raise InputError("time is that of a quantity: give the points a column t instead")

    given = given_points(setup.problem, at)
    points = in_own_coordinates(setup.problem, given)
    with watched_by(progress):
        if chosen.levels:
            level = chosen.levels[-1] + refine
            values, unresolved = with_error_estimate(chosen, setup.problem, points, level)
            warn_of_unresolved(unresolved, given)
        else:
            values = apply(chosen, setup.problem, points, terms=terms, refine=refine)
        estimate = values.error_estimate
        if estimate is None:
            estimate = _distance_from_reference(setup, chosen, points, values)
    answer = {"temperature": values.temperature, "error_estimate": estimate, **values.extras}
    return pd.DataFrame({**given, **answer})


def _quantities(
    setup: Setup, method: Method, quantities: list[Quantity], terms: int | None, refine: int
) -> pd.DataFrame:
    """Return a row for each quantity. Another method's error is its distance from the reference."""
    is_reference = method is setup.case.truth
    if setup.case.full_model and not is_reference:
        raise InputError(f"the method {method.name} reduces the body: use {setup.case.full_model}")
    values, errors = reference_quantities(setup, quantities, refine * is_reference)
    if not is_reference:
        if terms is not None:
            method = replace(method, function=partial(method.function, terms=terms))
        own = reference_quantities(setup, quantities, refine, method)[0]
        values, errors = own, errors + np.abs(own - values)
    names, time = [each.name for each in quantities], quantities[0].time
    return pd.DataFrame({"quantity": names, "t": time, "value": values, "error_estimate": errors})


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
