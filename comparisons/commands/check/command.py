"""Results in, a verdict out."""

from collections.abc import Iterable, Iterator, Sequence
from os import PathLike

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
    time: float | None = None,
    axisymmetric: bool = False,
    length_unit: str = "m",
    order: float | None = None,
    tolerance: float | None = None,
    sizes: Sequence[float] | None = None,
    out: str | PathLike[str] | None = None,
    force: bool = False,
) -> CheckResult:
    """Judge another solver's results against a case, or against the formula `exact` in x, y, z, t.

    `results` has one for each level, in any order. Each is a path, a table of columns, a
    meshio.Mesh, or a dict like {"points": rows, "cells": {"triangle": rows}, "T": values, "t": 5}.

    `time` picks the step: the last unless given, and inf if the results are steady. `order` stands
    for the expected order, and `sizes` for the h of each result. `tolerance` limits the largest
    error of the finest level. With `out`, the table and the error fields go to that folder.
    """
    truth = _truth(case, exact, parameters)
    reading = Reading(
        field=field, time=time, axisymmetric=axisymmetric, metres_per_unit=metres_in(length_unit)
    )
    criteria = Criteria(order=order, tolerance=tolerance, sizes=sizes)
    results = list(results) if isinstance(results, Iterator) else results
    destination = None if out is None else reserve_report(out, results, truth, force)

    assessment = assess(results, truth, reading, criteria)
    found = CheckResult.of(assessment)
    if destination is not None:
        write_check(found, assessment.evidence.levels, truth, destination)
    return found


def _truth(case: CaseLike | None, exact: str | None, parameters: Overrides | None) -> Truth:
    if case is not None and exact is None:
        setup = load(case, parameters)
        return CaseTruth(setup.case, setup.problem)
    if case is not None or exact is None:
        raise InputError("give either a case or an exact formula to check against")
    if parameters:
        raise InputError("a formula has no parameters to set: write the numbers into it")
    return FormulaTruth.of(exact)
