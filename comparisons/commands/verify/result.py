"""The scorecard of a solver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from comparisons.accuracy.verdicts import Verdict, overall
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.score import Score

_NUMBERS = ["observed_order", "expected_order", "error", "seconds"]


@dataclass(frozen=True, repr=False)
class VerifyResult:
    """What `verify` found. It is true only if its verdict is "pass" or "known".

    Attributes
    ----------
    verdict : str
        The worst of the tests' verdicts, or "skipped" if no test ran. A known failure counts only
        if no other test ran.
    table : DataFrame
        A row for each test: `test`, `case`, `needs`, `verdict`, `observed_order`,
        `expected_order`, `error` (rms on the finest level, in kelvin), `seconds`, `reason`, and
        `suspects`: the mistakes that explain a failure, the best first, with "; " between them.
    findings : list of str
        One for each cause of failures, and then the needs that were never tested.
    solver : str
        Its name, with its version if that is known.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.verify("scikit-fem", "source").assert_passed()
    """

    verdict: Verdict
    table: pd.DataFrame
    findings: list[str]
    solver: str = ""

    @classmethod
    def of(
        cls,
        tests: Sequence[SolverTest],
        scores: Mapping[str, Score],
        findings: list[str],
        solver: str,
    ) -> "VerifyResult":
        rows = [_row(test, scores[test.name]) for test in tests]
        table = pd.DataFrame(rows).astype(dict.fromkeys(_NUMBERS, float))
        return cls(overall(table["verdict"]), table, findings, solver)

    @property
    def totals(self) -> str:
        """How many tests have each verdict, as in "25 pass, 4 skipped"."""
        counts = self.table["verdict"].value_counts()
        return ", ".join(f"{count} {verdict}" for verdict, count in counts.items())

    def assert_passed(self) -> None:
        """Raise AssertionError, with the reasons, unless some test ran and none is in doubt."""
        __tracebackhide__ = True  # so that pytest points at the caller's line
        if not self:
            raise AssertionError(str(self))

    def __bool__(self) -> bool:
        return self.verdict in ("pass", "known")

    def __repr__(self) -> str:
        return f"<{self.verdict}: {self.totals}>"

    def __str__(self) -> str:
        doubtful = self.table[self.table["verdict"] != "pass"]
        reasons = [f"{row.test}: {row.verdict}. {row.reason}" for row in doubtful.itertuples()]
        return "\n".join([f"{self.totals}.", *reasons, *self.findings])


def _row(test: SolverTest, score: Score) -> dict[str, object]:
    return {
        "test": test.name,
        "case": test.setup.case.name,
        "needs": score.needs,
        "verdict": score.verdict,
        "observed_order": score.observed_order,
        "expected_order": score.expected.lowest if score.expected else None,
        "error": score.error,
        "seconds": score.seconds,
        "reason": score.reason,
        "suspects": "; ".join(map(str, score.suspects)),
    }
