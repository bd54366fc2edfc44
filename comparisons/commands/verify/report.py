"""The scorecard as a page with a section for each test that ran, and as JUnit XML."""

from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

import pandas as pd

from comparisons.cases.description import description_of
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.result import VerifyResult
from comparisons.commands.verify.score import Score
from comparisons.reports.escaping import for_terminals
from comparisons.reports.page import Exhibit, Page, Section

_JUNIT_ELEMENTS = {
    "fail": "failure",
    "inconclusive": "error",
    "skipped": "skipped",
    "known": "skipped",
}


def verify_page(
    solver: str, result: VerifyResult, tests: Sequence[SolverTest], scores: Mapping[str, Score]
) -> Page:
    scorecard = Exhibit("Scorecard", result.table, "scorecard", units={"error": "K"})
    sections = [
        _section(test, scores[test.name])
        for test in tests
        if scores[test.name].verdict != "skipped"
    ]
    headline = " ".join([f"{solver}: {result.totals}.", *result.findings])
    return Page("heatproof verify", headline, sections, result.verdict, scorecard)


def _section(test: SolverTest, score: Score) -> Section:
    # Most runs write no page, and need not wait for Matplotlib.
    from comparisons.reports.convergence_plot import convergence_figure

    about = description_of(test.setup)
    exhibits, figure = [Exhibit("The parameters of the case", about.parameters)], None
    if score.flows is not None:
        exhibits.insert(0, Exhibit("The heat flows", score.flows.table, f"{test.name}/heat-flows"))
    if score.expected is not None and len(score.levels):
        levels = Exhibit("The errors, from coarse to fine", score.levels, f"{test.name}/levels")
        exhibits.insert(0, levels)
        if score.verdict != "pass" and len(score.levels) > 1:
            lines = {test.name: (score.levels, score.expected)}
            figure = convergence_figure(f"{test.name}/convergence", lines)
    if len(score.quantities):
        exhibits.insert(0, Exhibit("The targets", score.quantities, f"{test.name}/targets"))
    return Section(
        test.name,
        test.summary,
        score.verdict,
        facts={"Reason": (score.reason,), "Needs": (score.needs,), "Case": (about.title,)},
        figures=[figure] if figure else [],
        exhibits=exhibits,
        attachments={f"{test.name}/case.toml": about.toml},
    )


def junit_xml(solver: str, table: pd.DataFrame) -> str:
    """Return the scorecard as JUnit XML: an inconclusive test is an error, a known one a skip."""
    verdicts = table["verdict"].tolist()
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name=for_terminals(f"heatproof verify: {solver}"),
        tests=str(len(table)),
        failures=str(verdicts.count("fail")),
        errors=str(verdicts.count("inconclusive")),
        skipped=str(verdicts.count("skipped") + verdicts.count("known")),
        time=f"{table['seconds'].sum():.3f}",
    )
    for row in table.itertuples():
        case = ElementTree.SubElement(
            suite, "testcase", classname="heatproof", name=row.test, time=f"{row.seconds:.3f}"
        )
        reason = for_terminals(row.reason)  # XML cannot hold control characters either
        if element := _JUNIT_ELEMENTS.get(row.verdict):
            ElementTree.SubElement(case, element, message=reason, type=row.verdict).text = reason
        ElementTree.SubElement(case, "system-out").text = reason
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
