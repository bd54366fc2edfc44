"""What a check finds."""

from dataclasses import dataclass

import pandas as pd

from comparisons.accuracy.verdicts import Verdict
from comparisons.reports.tables import Table
from comparisons.results.assessment import Assessment


@dataclass(frozen=True, repr=False)
class CheckResult:
    verdict: Verdict  # pass, fail, inconclusive or measured
    reason: str
    observed_order: float | None  # on the finest pair of levels
    expected_order: float  # the bottom of the range, where the solution is not smooth
    expected_order_max: float
    # Coarse to fine: file, h, l2, rms, max, h1, order; kirchhoff_rms if the order is that one's.
    levels: pd.DataFrame
    against: str  # the case and its method, or the formula
    frame: str  # how the results were taken to lie in x, y, z
    field: str
    time: float  # inf is the steady state
    step_time: float | None  # the stamp on the finest file's step, if it has one

    @classmethod
    def of(cls, assessment: Assessment) -> "CheckResult":
        judgement, evidence = assessment.judgement, assessment.evidence
        finest = evidence.levels[-1]
        return cls(
            judgement.verdict,
            judgement.reason,
            judgement.observed_order,
            float(assessment.expected.lowest),
            float(assessment.expected.highest),
            assessment.table,
            evidence.truth.name,
            finest.frame.description,
            finest.result.field,
            evidence.time,
            finest.result.time,
        )

    @property
    def setting(self) -> str:
        """What was compared with what, in a sentence."""
        when = "the steady state" if self.time == float("inf") else f"t = {self.time:.9g}"
        if self.step_time not in (None, self.time):
            when += f" (the step stamped {self.step_time:.9g})"
        return f"The field '{self.field}' at {when}, against {self.against}. {self.frame}."

    def assert_passed(self) -> None:
        """Raise AssertionError, with the reason and the table of levels, unless this is a pass."""
        __tracebackhide__ = True  # so that pytest points at the caller's line
        if self.verdict != "pass":
            raise AssertionError(str(self))

    def __bool__(self) -> bool:
        """Only a pass is true, so that `assert check(…)` cannot hold by accident."""
        return self.verdict == "pass"

    def __repr__(self) -> str:
        """What pytest shows of a plain `assert check(…)`."""
        return f"<{self.verdict}: {self.reason}>"

    def __str__(self) -> str:
        table = Table.of(self.levels.dropna(axis="columns", how="all"), digits=5).as_table()
        return f"{self.verdict}: {self.reason}\n\n{table}\n{self.setting}"
