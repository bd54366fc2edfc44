"""The studies of a case that declares none: each method against the reference, at the probes."""

from functools import partial

import numpy as np
import pandas as pd

from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.orders import Discretisation
from comparisons.accuracy.verdicts import LevelErrors, judge
from comparisons.studies.case import Case, Method, Study
from comparisons.studies.methods import apply
from comparisons.studies.outcome import Outcome, measured
from comparisons.studies.probes import Probes
from problems.problem import Problem


def studies_of(case: Case) -> tuple[Study, ...]:
    if case.studies:
        return case.studies
    studies = []
    for method in case.methods[1:]:
        if not method.levels:
            studies.append(Study(method.name, method.summary, partial(_error, case, method)))
        for degree in method.degrees:
            function = partial(_convergence, case, method, degree)
            studies.append(Study(f"{method.name}-p{degree}", method.summary, function))
    return tuple(studies)


def _error(case: Case, method: Method, problem: Problem, refine: int) -> Outcome:
    probes = Probes.of(case, problem)
    rows = [
        (terms, probes.error_of(apply(method, problem, probes.points, terms=terms)))
        for terms in method.terms or [None]
    ]
    terms, error = rows[-1]
    finding = f"{method.name} errs by up to {error:.3g} K" + (
        f" with {terms} terms" if terms else ""
    )
    return measured(pd.DataFrame(rows, columns=["terms", "max"]), f"{finding}.", error=error)


def _convergence(case: Case, method: Method, degree: int, problem: Problem, refine: int) -> Outcome:
    """Judge the order at the probes, taking each level to halve the cells."""
    probes = Probes.of(case, problem)
    levels = [*method.levels, *range(method.levels[-1] + 1, method.levels[-1] + 1 + refine)]
    found = [apply(method, problem, probes.points, level=n, degree=degree) for n in levels]
    errors = np.array([values.temperature - probes.temperature for values in found])
    sizes, rms = 2.0 ** -np.array(levels), np.sqrt(np.mean(errors**2, axis=1))
    largest = np.abs(errors).max(axis=1)

    times = tuple(np.unique(probes.points.get("t", np.inf)))
    finest = Discretisation(degree, problem.length_scale * sizes[-1], times)
    expected = case.orders_for(problem, finest)
    floor = 3 * probes.error_estimate + 1e-12 * np.abs(probes.temperature).max()
    judgement = judge(LevelErrors(list(sizes), list(rms), largest[-1], floor), expected)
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
