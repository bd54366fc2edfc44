"""The studies of a case: those that it declares, or else each method against the reference."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np
import pandas as pd

from analytic.values import Values
from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.norms import Exact, error_floor, exact_in
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.accuracy.verdicts import LevelErrors, judge
from comparisons.studies.case import Case, Method, Study
from comparisons.studies.convergence import Convergence
from comparisons.studies.estimates import TruthAtProbes
from comparisons.studies.methods import apply
from comparisons.studies.outcome import Outcome, measured
from comparisons.studies.refinement import SampledLevel, refinement_study
from fem.solver.space.field import Field
from problems.arrays import Array
from problems.errors import NotApplicableError
from problems.problem import Problem

_DEGREES = {1: "Linear", 2: "Quadratic", 3: "Cubic", 4: "Quartic"}


def studies_of(case: Case) -> tuple[Study, ...]:
    return tuple(_declared(case) if case.studies else studies_at_probes(case, case.methods[1:]))


def bears_on(study: Study, problem: Problem) -> bool:
    """Tell whether a study runs on these very data, and not on a variant or a fixed example."""
    try:
        return bool(study.variant(problem) == problem)
    except NotApplicableError:
        return False


def _declared(case: Case) -> Iterator[Study]:
    for study in case.studies:
        if isinstance(study, Study):
            yield study
            continue
        for degree in study.levels:
            name, summary = (
                text.format(degree=degree, Degree=_DEGREES[degree])
                for text in (study.name, study.summary)
            )
            function = partial(convergence_of, case, study, degree)
            yield Study(name, summary, function, study.shares, study.seconds, study.variant)


def studies_at_probes(case: Case, methods: Sequence[Method]) -> Iterator[Study]:
    """Yield studies that measure each approximation, and judge the order of each mesh method."""
    for method in methods:
        if not method.levels:
            yield Study(method.name, method.summary, partial(_error, case, method))
            continue
        for degree in method.degrees or [None]:
            name = f"{method.name}-p{degree}" if degree else method.name
            yield Study(name, method.summary, partial(_order_at_probes, case, method, degree))


def convergence_of(
    case: Case, study: Convergence, degree: int, problem: Problem, refine: int
) -> Outcome:
    """Run a declared study of convergence, with the elements of one degree."""
    times, solve = study.times(problem), study.solve or case.solve
    in_norms = study.in_norms or case.in_norms
    assert solve is not None, "a study of convergence needs a `solve`: its own or the case's"
    frame = study.frame(problem) if study.frame else case.frames(problem)[0]

    def counts(x: Array) -> Array:
        return in_norms(problem, frame.coordinates(x)) if in_norms else np.full(x.shape[1], True)

    def level(number: int) -> SampledLevel:
        whole = SampledLevel.of(solve(problem, number, degree, times))
        return replace(whole, samples=[sample.where(counts) for sample in whole.samples])

    first, stop = study.levels[degree].start, study.levels[degree].stop + refine
    last = stop + study.spare_levels
    numbers = study.numbering(problem, degree, times) if study.numbering else range(last)
    if study.finest:
        exact = _as_exact(study.finest(problem, refine))
    else:
        exact = exact_in(
            frame, problem, study.reference or case.for_data(problem).reference.function
        )
    if limit := study.order_limit(problem):
        expected = Orders.of_degree(degree, limit)
    else:
        size = study.cell_size(problem, stop - 1)
        expected = case.orders_for(problem, Discretisation(degree, size, times))

    outcome = refinement_study(
        level,
        numbers[first:stop],
        exact,
        expected,
        spare=numbers[stop:last],
        tolerance=study.tolerance(problem) if study.tolerance else None,
        kirchhoff=case.kirchhoff(problem) if case.kirchhoff else None,
    )
    if study.remark:
        return replace(outcome, reason=f"{outcome.reason} {study.remark(problem, times)}")
    return outcome


def _as_exact(fields: Sequence[Field]) -> Exact:
    by_time = {field.time: field for field in fields}

    def exact(x: Array, time: float) -> Values:
        temperature, gradient = by_time[time].at(x)
        return Values(temperature, gradient=gradient)

    return exact


def _error(case: Case, method: Method, problem: Problem, refine: int) -> Outcome:
    probes = TruthAtProbes.of(case, problem)
    rows = [
        (terms, probes.error_of(apply(method, problem, probes.points, terms=terms)))
        for terms in method.terms or [None]
    ]
    terms, error = rows[-1]
    finding = f"{method.name} errs by up to {error:.3g} K" + (
        f" with {terms} terms" if terms else ""
    )
    return measured(pd.DataFrame(rows, columns=["terms", "max"]), f"{finding}.", error=error)


def _order_at_probes(
    case: Case, method: Method, degree: int | None, problem: Problem, refine: int
) -> Outcome:
    """Judge the order at the probes, taking each level to halve the cells."""
    probes = TruthAtProbes.of(case, problem)
    levels = [*method.levels, *range(method.levels[-1] + 1, method.levels[-1] + 1 + refine)]
    found = [apply(method, problem, probes.points, level=n, degree=degree) for n in levels]
    errors = np.array([values.temperature - probes.temperature for values in found])
    sizes, rms = 2.0 ** -np.array(levels), np.sqrt(np.mean(errors**2, axis=1))
    largest = np.abs(errors).max(axis=1)

    times = tuple(np.unique(probes.points.get("t", np.inf)))
    order = method.order or (degree or 1) + 1
    finest = Discretisation(max(ceil(order) - 1, 1), problem.length_scale * sizes[-1], times)
    expected = case.orders_for(problem, finest)
    if method.order:  # a rough solution may still hold the method below its own order
        expected = replace(expected, lowest=min(expected.lowest, order), highest=order)
    extremes = probes.temperature.min(), probes.temperature.max()
    floor = error_floor(probes.error_estimate, np.abs(extremes).max())
    found_errors = LevelErrors(list(sizes), list(rms), largest[-1], floor, extremes=extremes)
    judgement = judge(found_errors, expected)
    table = pd.DataFrame({"level": levels, "h": sizes, "rms": rms, "max": largest})
    return Outcome(
        table.assign(order=observed_orders(sizes, rms)),
        judgement.verdict,
        judgement.reason,
        rms[-1],
        judgement.observed_order,
        expected,
        {"h": "of level 0"},
    )
