"""The scorecard as a page with a section for each test that ran, and as JUnit XML."""

from collections.abc import Iterator, Mapping, Sequence
from xml.etree import ElementTree

import pandas as pd

from comparisons.cases.description import description_of
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.result import VerifyResult
from comparisons.commands.verify.score import Score
from comparisons.reports.escaping import for_terminals
from comparisons.reports.page import Exhibit, Figure, Page, Section
from comparisons.reports.result_facts import quantities_exhibit

_FEW_TESTS = 4
_JUNIT_ELEMENTS = {
    "fail": "failure",
    "inconclusive": "error",
    "skipped": "skipped",
    "known": "skipped",
}


def verify_page(
    solver: str, result: VerifyResult, tests: Sequence[SolverTest], scores: Mapping[str, Score]
) -> Page:
    ran = [test for test in tests if scores[test.name].verdict != "skipped"]
    # A skipped test has no section, so its reason has to stand in the scorecard.
    table, is_skipped = result.table, result.table["verdict"] == "skipped"
    skipped = table[is_skipped].groupby("reason", sort=False)["test"].agg(", ".join)
    finding = " ".join(f"Skipped {names}: {reason}" for reason, names in skipped.items())
    scorecard = Exhibit(
        "Scorecard", table, "scorecard", finding, units={"error": "K"}, digits=3, hidden=["reason"]
    )
    sections = [_section(test, scores[test.name], len(ran) <= _FEW_TESTS) for test in ran]
    headline = " ".join([f"{solver}: {result.totals}.", *result.findings])
    return Page("heatproof verify", headline, sections, result.verdict, scorecard)


def _section(test: SolverTest, score: Score, is_one_of_few: bool) -> Section:
    """Of many tests, one that passes gets no figures, unless it is a standard with targets."""
    about, name, has_passed = description_of(test.setup), test.name, score.verdict == "pass"
    results = []
    if len(score.quantities):
        results.append(quantities_exhibit(score.quantities, test.setup, f"{name}/targets"))
    if len(score.levels):
        results.append(Exhibit("The errors, from coarse to fine", score.levels, f"{name}/levels"))
    if score.flows is not None:
        results.append(Exhibit("The heat flows", score.flows.table, f"{name}/heat-flows", digits=5))
    is_in_full = is_one_of_few or not has_passed or test.setup.targets
    parameters = Exhibit("The parameters of the case", about.parameters, hidden=["description"])
    when = "the steady state" if test.time == float("inf") else f"t = {test.time:g} s"
    return Section(
        name,
        test.summary,
        score.verdict,
        findings=[] if has_passed else [score.reason],
        results=results,
        figures=list(filter(None, _figures(test, score))) if is_in_full else [],
        facts={
            "Reason": (score.reason,),
            "Needs": (score.needs,),
            "Case": (f"{about.title}, at {when}. The data are in {name}/case.toml.",),
        },
        exhibits=[parameters] if is_in_full else [],
        attachments={f"{name}/case.toml": about.toml},
    )


def _figures(test: SolverTest, score: Score) -> Iterator[Figure | None]:
    # Most runs write no page, and need not wait for Matplotlib.
    from comparisons.reports.convergence_plot import convergence_figure
    from comparisons.reports.mesh_plots import body_figure, result_figure

    case, name = test.setup.case, test.name
    if score.finest is not None:
        yield result_figure(f"{name}/field", "The solver's finest result.", score.finest)
    if score.expected is not None and len(score.levels) > 1:
        yield convergence_figure(f"{name}/convergence", {name: (score.levels, score.expected)})
    if case.model and not case.picture:
        yield body_figure(f"{name}/body", case.model(test.setup.problem, 0, 1, ()))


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
