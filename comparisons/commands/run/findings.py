"""What a run finds for one case: the outcomes of its studies, its figures and its audit."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from comparisons.reports.audit_table import audit_table, findings
from comparisons.reports.convergence_plot import convergence_figure
from comparisons.reports.mesh_plots import body_figure
from comparisons.reports.page import Exhibit, Figure
from comparisons.reports.solution_plots import (
    field_figure,
    field_on_cells,
    histories_figure,
    methods_figure,
)
from comparisons.studies.case import Setup
from comparisons.studies.outcome import Outcome
from problems.arrays import Points
from problems.errors import HeatproofWarning
from problems.problem import Problem

# In the order of the page.
FIGURES = ("body", "field", "history", "methods", "convergence")


@dataclass
class Findings:
    """What one task returns, or what all the tasks of a case have returned so far."""

    label: str  # the case's name, with a number if the run holds it more than once
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)  # by study
    figures: dict[str, Figure] = field(default_factory=dict)  # by their names in FIGURES
    exhibits: list[Exhibit] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)  # why a figure is missing

    def add(self, other: "Findings") -> None:
        self.outcomes |= other.outcomes
        self.warnings |= other.warnings
        self.figures |= other.figures
        self.exhibits += other.exhibits
        self.troubles += other.troubles

    @property
    def distinct_warnings(self) -> list[str]:
        texts = (text for name in self.outcomes for text in self.warnings.get(name, ()))
        return list(dict.fromkeys(texts))

    def draw_solution(self, setup: Setup) -> None:
        """Draw the field, its history and the methods, and recompute the paper's numbers."""
        setup = _at_the_last_target(setup)
        case, problem = setup.case, setup.problem
        if picture := case.picture:
            self._draw("field", lambda to: field_figure(to, case, problem, picture(problem)))
        elif model := case.model:
            self._draw("body", lambda to: body_figure(to, model(problem, 0, 1, ())))
            self._draw("field", lambda to: field_on_cells(to, setup))
        histories = case.histories
        self._draw("history", lambda to: histories_figure(to, case, problem, histories(problem)))
        if profile := case.profile:
            self._draw("methods", lambda to: methods_figure(to, case, problem, profile(problem)))
        if case.printed is not None:
            table = audit_table([case]).drop(columns="case")
            title, finding = "The paper's printed numbers", " ".join(findings(table))
            self.exhibits.append(Exhibit(title, table, f"{self.label}/audit", finding))

    def draw_convergence(self) -> None:
        studies = {
            name: (outcome.table, outcome.expected_order)
            for name, outcome in self.outcomes.items()
            if outcome.expected_order and {"h", "rms"} <= set(outcome.table)
        }
        self._draw("convergence", lambda to: convergence_figure(to, studies))

    def _draw(self, name: str, artist: Callable[[str], Figure | None]) -> None:
        """Keep the figure, or why it is missing. A figure that fails must not stop the report."""
        try:
            with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
                if figure := artist(f"{self.label}/{name}"):
                    self.figures[name] = figure
        except Exception as error:
            self.troubles.append(f"there is no figure of the {name}: {error}")


def _at_the_last_target(setup: Setup) -> Setup:
    """Let the figures show a slow reference's solution for the targets, and not need another."""
    case, times = setup.case, sorted({target.quantity.time for target in setup.targets} - {0})
    if not (times and case.reference.level_pairs and (profile := case.profile)):
        return setup
    reference = replace(case.reference, function=partial(case.reference.function, more_times=times))

    def later(problem: Problem) -> Points:
        points = profile(problem)
        return {name: 0 * x + times[-1] if name == "t" else x for name, x in points.items()}

    return replace(setup, case=replace(case, methods=(reference, *case.methods[1:]), profile=later))


def summarise(found: Mapping[str, Findings]) -> pd.DataFrame:
    """Return a row for each study."""
    rows = []
    for label, each in found.items():
        for name, outcome in each.outcomes.items():
            orders = outcome.expected_order
            expected = (orders.lowest, orders.highest) if orders else (None, None)
            figures = (outcome.observed_order, *expected, outcome.error)
            rows.append((label, name, outcome.verdict, *figures, outcome.reason))
    numbers = ["observed_order", "expected_order", "expected_order_max", "error"]
    summary = pd.DataFrame(rows, columns=["case", "study", "verdict", *numbers, "reason"])
    return summary.astype(dict.fromkeys(numbers, float))
