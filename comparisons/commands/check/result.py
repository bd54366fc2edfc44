"""What a check finds."""

import dataclasses
from dataclasses import dataclass
from typing import TypedDict

import pandas as pd

from comparisons.accuracy.verdicts import Verdict
from comparisons.reports.tables import Table
from comparisons.results.assessment import Assessment


class SuspectRecord(TypedDict):
    parameter: str
    change: float
    kind: str
    text: str


@dataclass(frozen=True, repr=False)
class CheckResult:
    """The verdict of `check`, and the measurements behind it. It is true only if it is a pass.

    Attributes
    ----------
    verdict : str
        "pass", "fail", "inconclusive" or "measured".
    reason : str
        Why, with the likely cause or the next step.
    observed_order : float or None
        The order on the finest pair of levels.
    expected_order, expected_order_max : float
        The range of the expected order. They differ where the solution is not smooth.
    levels : DataFrame
        From coarse to fine: file, h, l2, rms, max, h1, order. Where the order is that of the error
        of ∫λ dT, also kirchhoff_rms.
    against, frame, field : str
        The case or formula, how the results were taken to lie, and the field that was read.
    time : float
        The time of the comparison, or the last one. inf is the steady state.
    step_time : float or None
        The stamp on the finest file's step, if it has one.
    suspects : list of dict
        The mistakes that explain the error, the best first. Each is like {"parameter":
        "outer.film", "change": 0.02, "kind": "factor", "text": "as if outer.film were 2.0 %
        higher"}. The time is "t", and the change is NaN unless a datum is scaled.
    history : DataFrame
        The rms error of each level at each time that was compared: file, t, rms.
    quantities : DataFrame
        The targets, each `quantity` and each probe, on the finest level: quantity, t, value,
        reference, error, target, tolerance, verdict.

    Examples
    --------
    >>> import heatproof
    >>> found = heatproof.check(results={"x": [0, 1], "T": [0, 2.1]}, exact="2*x", tolerance=0.01)
    >>> found.verdict, bool(found)
    ('fail', False)
    """

    verdict: Verdict
    reason: str
    observed_order: float | None
    expected_order: float
    expected_order_max: float
    levels: pd.DataFrame
    against: str
    frame: str
    field: str
    time: float
    step_time: float | None
    suspects: list[SuspectRecord]
    history: pd.DataFrame
    quantities: pd.DataFrame = dataclasses.field(default_factory=pd.DataFrame)

    @classmethod
    def of(cls, assessment: Assessment, quantities: pd.DataFrame) -> "CheckResult":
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
            [
                SuspectRecord(
                    parameter=each.parameter,
                    change=each.change,
                    kind=each.mistake.kind,
                    text=str(each),
                )
                for each in assessment.suspects
            ],
            evidence.history,
            quantities,
        )

    @property
    def setting(self) -> str:
        """What was compared with what, in a sentence."""
        when = "the steady state" if self.time == float("inf") else f"t = {self.time:.9g}"
        if (times := self.history["t"].unique()).size > 1:
            when = f"{times.size} times from {times[0]:.9g} to {self.time:.9g}, pooled"
        elif self.step_time not in (None, self.time):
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
        """Return the text that pytest shows when a plain `assert check(…)` fails."""
        return f"<{self.verdict}: {self.reason}>"

    def __str__(self) -> str:
        table = Table.of(self.levels.dropna(axis="columns", how="all"), digits=5).as_table()
        return f"{self.verdict}: {self.reason}\n\n{table}\n{self.setting}"
