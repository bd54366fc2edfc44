"""How many planted bugs `verify` catches, and how many of them it names."""

import re
import time
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks.bugs.runs import Suite
from benchmarks.rows import Row
from comparisons.commands.verify.findings import diagnosed
from comparisons.commands.verify.score import Score
from comparisons.commands.verify.summary import breakdowns

BUGS: dict[str, dict[str, str]] = tomllib.loads(
    Path(__file__).with_name("bugs.toml").read_text(encoding="utf-8")
)
# The thresholds of the diagnosis were fixed on the first of these.
HALVES = {"tuned": [*BUGS][::2], "held-out": [*BUGS][1::2]}


@dataclass(frozen=True)
class Catch:
    """What `verify` says of the solver with one bug."""

    bug: str
    failures: int
    findings: list[str]
    first_names: list[str]  # the first suspect of each cause
    seconds: float  # of processor time, for the diagnosis

    @classmethod
    def of(cls, bug: str, suite: Suite, scores: Mapping[str, Score]) -> "Catch":
        start = time.process_time()
        scores, findings = diagnosed(suite.tests, scores, lambda test: test.name)
        names = dict.fromkeys(str(each.suspects[0]) for each in scores.values() if each.suspects)
        failures = sum(each.verdict == "fail" for each in scores.values())
        findings = [*breakdowns(scores), *findings]
        return cls(bug, failures, findings, [*names], time.process_time() - start)

    @property
    def outcome(self) -> str:
        """A bug is named only if every cause that is given has a right name first."""
        labels = BUGS[self.bug]
        if not self.failures:
            return "missed"
        if self.first_names:
            is_right = all(re.search(labels.get("name", "$^"), each) for each in self.first_names)
            return "named" if is_right else "misnamed"
        # The names and summaries of tests do not count as hints.
        sentences = re.split(
            r"(?<=\.) ", " ".join(re.sub("The simplest.*", "", each) for each in self.findings)
        )
        hints = [
            each for each in sentences if not each.startswith(("No known", "The solver gives"))
        ]
        return "placed" if any(re.search(labels["hint"], each) for each in hints) else "unnamed"


def caught(bug: str) -> Catch:
    suite = _suite(BUGS[bug].get("cells", "simplex"))
    return Catch.of(bug, suite, suite.scores(bug))


def rates(catches: Sequence[Catch]) -> Iterator[Row]:
    def row(name: str, among: Sequence[Catch], outcomes: Sequence[str], target: float) -> Row:
        count = sum(each.outcome in outcomes for each in among)
        details = {"count": count, "bugs": len(among)}
        return Row(name, count / len(among), target, f"{count} of {len(among)}", details)

    yield row("bug-passes", catches, ["missed"], 0)
    for half, bugs in HALVES.items():
        if among := [each for each in catches if each.bug in bugs]:
            yield row(f"{half}-not-named", among, ["missed", "misnamed", "placed", "unnamed"], 0.4)
            yield row(f"{half}-not-placed", among, ["missed", "misnamed", "unnamed"], 0.15)
            yield row(f"{half}-misnamed", among, ["misnamed"], 0.04)
    longest = max(catches, key=lambda each: each.seconds)
    yield Row(
        "diagnosis-time", longest.seconds / 15, 1, f"{longest.seconds:.1f} s, {longest.bug}", {}
    )


@cache
def _suite(cells: str) -> Suite:
    """Return the suite, once it is sure that the solver passes it with no bug."""
    suite = Suite(cells)
    if failing := [name for name, score in suite.scores().items() if score.verdict != "pass"]:
        raise RuntimeError(f"with no bug, the solver does not pass {', '.join(failing)}")
    return suite
