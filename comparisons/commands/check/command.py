"""The function `check`, which judges a solver's results against a case or a formula."""

from collections.abc import Iterable, Iterator
from typing import Unpack

from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.commands.check.error_files import reserve_report, write_check
from comparisons.commands.check.quantities import named_quantities, with_quantities
from comparisons.commands.check.result import CheckResult
from comparisons.options.commands import CheckOptions
from comparisons.options.declaration import takes_options
from comparisons.results.assessment import assess
from comparisons.results.options import Criteria, Reading
from comparisons.results.truth import CaseTruth, FormulaTruth, Truth
from meshes.results.reading import ResultLike
from problems.errors import InputError


@takes_options
def check(
    case: CaseLike | None = None,
    results: ResultLike | Iterable[ResultLike] = (),
    **options: Unpack[CheckOptions],
) -> CheckResult:
    """Judge another solver's results against a case or a formula, and name the likely mistake.

    With time="all", the error is pooled over the steps after t = 0 that all levels share. So is
    that of a history at probes, unless a time is given.

    Parameters
    ----------
    case : str, path or Case
        A case's name, a case file, or a case of your own. Leave it out if `exact` is given.
    results : one result, or a list with one for each level, in any order
        Each is a path, a table of columns, a meshio.Mesh, or a dict like
        {"points": rows, "cells": {"triangle": rows}, "T": values, "t": 5}.

    Returns
    -------
    CheckResult
        The verdict, its reason, the errors of the levels and of the quantities, and the suspects.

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
    out = options["out"]
    truth = _truth(case, options["exact"], options["parameters"])
    reading, criteria = Reading(**options), Criteria(**options)
    named = named_quantities(options["quantity"], truth)
    results = list(results) if isinstance(results, Iterator) else results
    destination = None if out is None else reserve_report(out, results, truth, options["force"])

    assessment = assess(results, truth, reading, criteria)
    assessment, quantities = with_quantities(assessment, named, criteria.tolerance)
    found = CheckResult.of(assessment, quantities)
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
