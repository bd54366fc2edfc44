"""The parts of a case's report that take time to make: its figures and its audit."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from comparisons.reports.audit_table import audit_table, findings
from comparisons.reports.convergence_plot import convergence_figure
from comparisons.reports.page import Exhibit, Figure
from comparisons.reports.solution_plots import field_figure, histories_figure, methods_figure
from comparisons.studies.case import Setup
from comparisons.studies.outcome import Outcome
from problems.errors import HeatproofWarning

# In the order of the page.
FIGURES = ("field", "history", "methods", "convergence")


@dataclass(frozen=True)
class Illustrations:
    figures: tuple[tuple[str, Figure], ...] = ()  # each with its name in FIGURES
    exhibits: tuple[Exhibit, ...] = ()
    troubles: tuple[str, ...] = ()  # why a figure is missing

    def __add__(self, other: "Illustrations") -> "Illustrations":
        figures = sorted(self.figures + other.figures, key=lambda named: FIGURES.index(named[0]))
        return Illustrations(
            tuple(figures), self.exhibits + other.exhibits, self.troubles + other.troubles
        )


def illustrate_solution(label: str, setup: Setup) -> Illustrations:
    """Draw the field, its history and the methods, and recompute the paper's numbers."""
    case, problem = setup.case, setup.problem
    picture, profile = case.picture, case.profile
    made = Illustrations()
    if picture is not None:
        made += _draw(label, "field", lambda to: field_figure(to, case, problem, picture(problem)))
    made += _draw(
        label, "history", lambda to: histories_figure(to, case, problem, case.histories(problem))
    )
    if profile is not None:
        made += _draw(
            label, "methods", lambda to: methods_figure(to, case, problem, profile(problem))
        )
    if case.printed is not None:
        table = audit_table([case]).drop(columns="case")
        finding = " ".join(findings(table))
        audit = Exhibit("The paper's printed numbers", table, f"{label}/audit", finding)
        made += Illustrations(exhibits=(audit,))
    return made


def draw_convergence(label: str, outcomes: Mapping[str, Outcome]) -> Illustrations:
    studies = {
        name: (outcome.table, outcome.expected_order)
        for name, outcome in outcomes.items()
        if outcome.expected_order and {"h", "rms"} <= set(outcome.table)
    }
    return _draw(label, "convergence", lambda to: convergence_figure(to, studies))


def _draw(label: str, name: str, artist: Callable[[str], Figure | None]) -> Illustrations:
    """Return the figure, or why it is missing. A figure that fails must not stop the report."""
    try:
        with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
            figure = artist(f"{label}/{name}")
    except Exception as error:
        return Illustrations(troubles=(f"there is no figure of the {name}: {error}",))
    return Illustrations(((name, figure),) if figure else ())
