"""The report of a check."""

import pandas as pd

from comparisons.cases.description import description_of
from comparisons.commands.check.figures import error_figure, history_figure, remainder_figure
from comparisons.commands.check.result import CheckResult
from comparisons.reports.convergence_plot import convergence_figure
from comparisons.reports.page import Exhibit, Page, Section
from comparisons.results.assessment import Assessment
from problems.arrays import Array


def check_page(found: CheckResult, assessment: Assessment, error: Array) -> Page:
    """Build the page. `error` is that of the finest level, and NaN where it is not judged."""
    evidence, expected = assessment.evidence, assessment.expected
    facts = {"Compared": (found.setting,), "Expected order": (str(expected),)}
    exhibits = [Exhibit("The errors, from coarse to fine", found.levels, "levels", units={"h": ""})]
    figures = [
        convergence_figure("convergence", {f"'{found.field}'": (found.levels, expected)}),
        error_figure(evidence.levels[-1], error),
        remainder_figure(assessment),
    ]
    if assessment.suspects:
        exhibits.append(_suspects(assessment))
    if len(evidence.times) > 1:
        figures.append(history_figure(found.history))
        exhibits.append(Exhibit("The error at each time", found.history, "history"))
    about = None if evidence.truth.setup is None else description_of(evidence.truth.setup)
    if about is not None:
        exhibits.append(Exhibit("The parameters of the case", about.parameters))
    section = Section(
        "check",
        f"against {found.against}",
        facts=facts if about is None else facts | about.facts,
        figures=[figure for figure in figures if figure],
        exhibits=exhibits,
    )
    return Page("heatproof check", found.reason, [section], found.verdict)


def _suspects(assessment: Assessment) -> Exhibit:
    rows = [(each.parameter, 100 * each.change, 100 * each.misfit) for each in assessment.suspects]
    return Exhibit(
        "The data that explain the error which stays",
        pd.DataFrame(rows, columns=["parameter", "change", "unexplained"]),
        units={"change": "%", "unexplained": "%"},
    )
