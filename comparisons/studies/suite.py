"""Running the studies of a case, and what comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from comparisons.accuracy.verdicts import Verdict
from comparisons.studies.case import Setup, Study
from comparisons.studies.outcome import Outcome
from problems.errors import (
    OUT_OF_MEMORY,
    HeatproofError,
    NotApplicableError,
    is_out_of_memory,
)
from problems.problem import Problem


@dataclass(frozen=True)
class Suite:
    """The outcomes of one case's studies, by name."""

    label: str  # the case's name, with a number if the run holds it more than once
    setup: Setup
    outcomes: Mapping[str, Outcome]
    warnings: Sequence[str] = ()


def run_study(study: Study, problem: Problem, refine: int = 0) -> Outcome:
    """Run a study. If it cannot finish, the outcome says why, and is never a pass."""
    try:
        return study.function(problem, refine)
    except NotApplicableError as error:
        return without_table("skipped", f"Does not apply: {error}.")
    except HeatproofError as error:
        return without_table("inconclusive", f"No answer: {error}.")
    except Exception as error:
        if is_out_of_memory(error):
            return without_table("inconclusive", f"No answer: {OUT_OF_MEMORY}.")
        return without_table("fail", f"The study crashed: {type(error).__name__}: {error}")


def without_table(verdict: Verdict, reason: str) -> Outcome:
    return Outcome(pd.DataFrame({"reason": [reason]}), verdict, reason)


def summarise(suites: Sequence[Suite]) -> pd.DataFrame:
    """Return a row for each study."""
    rows = []
    for suite in suites:
        for name, outcome in suite.outcomes.items():
            orders = outcome.expected_order
            expected = (orders.lowest, orders.highest) if orders else (None, None)
            figures = (outcome.observed_order, *expected, outcome.error)
            rows.append((suite.label, name, outcome.verdict, *figures, outcome.reason))
    numbers = ["observed_order", "expected_order", "expected_order_max", "error"]
    summary = pd.DataFrame(rows, columns=["case", "study", "verdict", *numbers, "reason"])
    return summary.astype(dict.fromkeys(numbers, float))
