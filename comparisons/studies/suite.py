"""Running one study, whatever goes wrong in it."""

import pandas as pd

from comparisons.accuracy.verdicts import Verdict
from comparisons.studies.case import Study
from comparisons.studies.outcome import Outcome
from problems.errors import OUT_OF_MEMORY, HeatproofError, NotApplicableError, is_out_of_memory
from problems.problem import Problem


def run_study(study: Study, problem: Problem, refine: int = 0) -> Outcome:
    """Run a study. If it cannot finish, the outcome says why, and is never a pass."""
    try:
        return study.function(study.variant(problem), refine)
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
