"""The report of `verify`: the scorecard, and then each test that ran."""

from collections.abc import Mapping, Sequence

from comparisons.cases.description import description_of
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.result import VerifyResult
from comparisons.commands.verify.trial import Score
from comparisons.reports.convergence_plot import convergence_figure
from comparisons.reports.page import Exhibit, Page, Section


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
    about = description_of(test.setup)
    exhibits, figure = [Exhibit("The parameters of the case", about.parameters)], None
    if score.expected is not None:
        levels = Exhibit("The errors, from coarse to fine", score.levels, f"{test.name}/levels")
        exhibits.insert(0, levels)
        if score.verdict != "pass":
            lines = {test.name: (score.levels, score.expected)}
            figure = convergence_figure(f"{test.name}/convergence", lines)
    return Section(
        test.name,
        test.summary,
        score.verdict,
        facts={"Reason": (score.reason,), "Needs": (score.needs,), "Case": (about.title,)},
        figures=[figure] if figure else [],
        exhibits=exhibits,
        attachments={f"{test.name}/case.toml": about.toml},
    )
