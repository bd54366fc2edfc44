"""Results in, a verdict out."""

from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from typing import Literal

from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.commands.check.error_files import reserve_report, write_check
from comparisons.commands.check.result import CheckResult
from comparisons.results.assessment import assess
from comparisons.results.options import Criteria, Reading, metres_in
from comparisons.results.truth import CaseTruth, FormulaTruth, Truth
from meshes.results.reading import ResultLike
from problems.errors import InputError


def check(
    case: CaseLike | None = None,
    results: ResultLike | Iterable[ResultLike] = (),
    *,
    exact: str | None = None,
    parameters: Overrides | None = None,
    field: str | None = None,
    time: float | Literal["all"] | None = None,
    columns: str | Sequence[str] | None = None,
    values: str | None = None,
    axisymmetric: bool = False,
    length_unit: str = "m",
    order: float | None = None,
    tolerance: float | None = None,
    sizes: Sequence[float] | None = None,
    suspects: bool | None = None,
    out: str | PathLike[str] | None = None,
    force: bool = False,
) -> CheckResult:
    """Judge another solver's results against a case or a formula, and name the likely mistake.

    Parameters
    ----------
    case : str, path or Case
        A case's name, a case file, or a case of your own. Leave it out if `exact` is given.
    results : one result, or a list with one for each level, in any order
        Each is a path, a table of columns, a meshio.Mesh, or a dict like
        {"points": rows, "cells": {"triangle": rows}, "T": values, "t": 5}.
    exact : str, optional
        The solution as a formula in x, y, z and t.
    parameters : dict, optional
        Values that replace the case's, such as {"outer.film": 20}.
    field : str, optional
        The name of the temperature, if that is not obvious.
    time : float or "all", optional
        The step to judge, in place of the last. inf says that the results are steady. "all" pools
        the error over the steps after t = 0 that all levels share.
    columns : str or list of str, optional
        Names for a table's columns, such as "x,_,T", where "_" skips one.
    values : "nodes" or "cells", optional
        Which values to take, if a file has the field in both.
    axisymmetric : bool
        Whether x is the radius and y the axis.
    length_unit : str
        The unit of the coordinates, such as "mm".
    order : float, optional
        The expected order, in place of that of the cells.
    tolerance : float, optional
        The largest error allowed on the finest level, in kelvin.
    sizes : list of float, optional
        The time step or cell size of each result in turn.
    suspects : bool, optional
        Whether to search the data for the cause of an error that stays at h = 0. By default this
        is done unless the reference is slow.
    out : path, optional
        A folder for the report and the error fields.
    force : bool
        Whether files in `out` that heatproof did not write may be replaced.

    Returns
    -------
    CheckResult
        The verdict, its reason, the errors of the levels, and the suspects.

    Examples
    --------
    A tube whose inner wall was held at 102 degrees in place of 100:

    >>> import numpy as np, heatproof
    >>> radii = [{"r": np.linspace(1, 1.1, count)} for count in (11, 21, 41)]
    >>> wrong = {"inner_temperature": 102}
    >>> found = heatproof.check(
    ...     "shell", [heatproof.evaluate("shell", r, parameters=wrong) for r in radii]
    ... )
    >>> found.verdict, found.suspects[0]["parameter"], round(found.suspects[0]["change"], 3)
    ('fail', 'inner_temperature', 0.02)
    """
    truth = _truth(case, exact, parameters)
    reading = Reading(
        field=field,
        time=time,
        columns=columns,
        values=values,
        axisymmetric=axisymmetric,
        metres_per_unit=metres_in(length_unit),
    )
    criteria = Criteria(order=order, tolerance=tolerance, sizes=sizes, suspects=suspects)
    results = list(results) if isinstance(results, Iterator) else results
    destination = None if out is None else reserve_report(out, results, truth, force)

    assessment = assess(results, truth, reading, criteria)
    found = CheckResult.of(assessment)
    if destination is not None:
        write_check(found, assessment, destination)
    return found


def _truth(case: CaseLike | None, exact: str | None, parameters: Overrides | None) -> Truth:
    if case is not None and exact is None:
        return CaseTruth(load(case, parameters))
    if case is not None or exact is None:
        raise InputError("give either a case or an exact formula to check against")
    if parameters:
        raise InputError("a formula has no parameters to set: write the numbers into it")
    return FormulaTruth.of(exact)
