"""The report of a check."""

from dataclasses import replace

import pandas as pd

from comparisons.cases.description import description_of
from comparisons.commands.check.figures import history_figure, probes_figure, remainder_figure
from comparisons.commands.check.result import CheckResult
from comparisons.reports.convergence_plot import convergence_figure
from comparisons.reports.mesh_plots import body_figure, result_figure
from comparisons.reports.page import Exhibit, Page, Section
from comparisons.reports.result_facts import quantities_exhibit, result_facts
from comparisons.results.assessment import Assessment
from problems.arrays import Array


def check_page(found: CheckResult, assessment: Assessment, error: Array) -> Page:
    """Build the page. `error` is that of the finest level, and NaN where it is not judged."""
    evidence, expected = assessment.evidence, assessment.expected
    setup, finest = evidence.truth.setup, evidence.levels[-1].result
    levels = Exhibit("The errors, from coarse to fine", found.levels, "levels", units={"h": ""})
    results = [_suspects(assessment)] if assessment.suspects else []
    if len(found.quantities):
        results.append(quantities_exhibit(found.quantities, setup, "quantities"))
    caption = "The finest result less the reference, where it has values."
    figures = [
        result_figure("field", "The finest result.", finest),
        result_figure("error", caption, replace(finest, values=error), "error (K)", is_signed=True),
        probes_figure(found.quantities),
        convergence_figure("convergence", {f"'{found.field}'": (found.levels, expected)})
        if len(found.levels) > 1
        else None,
        remainder_figure(assessment),
    ]
    facts: dict[str, tuple[str, ...]] = {"Compared": (found.setting,)}
    if len(found.levels) > 1:
        facts["Expected order"] = (str(expected),)
    facts |= result_facts([each.source for each in evidence.levels], evidence.reading.length_unit)
    exhibits = []
    if len(evidence.times) > 1:
        figures.append(history_figure(found.history))
        exhibits.append(Exhibit("The error at each time", found.history, "history"))
    if setup is not None:
        about = description_of(setup)
        facts |= {"Case": (setup.file or setup.case.name,)} | about.facts
        facts.pop("Targets", None)  # they are in the table
        exhibits.append(
            Exhibit("The parameters of the case", about.parameters, hidden=["description"])
        )
        if setup.case.model and not setup.case.picture:
            figures.append(body_figure("body", setup.case.model(setup.problem, 0, 1, ())))
    section = Section(
        "check",
        f"against {found.against}",
        results=[*results, levels],
        figures=[figure for figure in figures if figure],
        facts=facts,
        exhibits=exhibits,
    )
    return Page("heatproof check", found.reason, [section], found.verdict)


def _suspects(assessment: Assessment) -> Exhibit:
    rows = [(str(each), 100 * each.misfit) for each in assessment.suspects]
    return Exhibit(
        "The mistakes that explain the error",
        pd.DataFrame(rows, columns=["suspect", "unexplained"]),
        units={"unexplained": "%"},
    )
