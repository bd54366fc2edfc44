"""What a scorecard says beside the causes of its failures: crashes, and what was never tested."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.score import Score
from fem.external.adapter import Adapter
from fem.model import NEEDS

_MOST_NAMES = 3  # of tests in one sentence


def as_expected(scores: Mapping[str, Score], expected_failures: set[str]) -> dict[str, Score]:
    """Return the scores, with those known that the user expects not to pass."""
    return {
        name: replace(score, verdict="known", reason=f"Expected not to pass. {score.reason}")
        if name in expected_failures and score.verdict in ("fail", "inconclusive")
        else score
        for name, score in scores.items()
    }


def breakdowns(scores: Mapping[str, Score]) -> Iterator[str]:
    """Name once the crashes that several tests share, and the tests that blow up."""
    failed = {name: score for name, score in scores.items() if score.verdict == "fail"}
    crashes = defaultdict(list)
    for name, score in failed.items():
        if score.has_crashed:
            crashes[score.reason].append(name)
    for names in crashes.values():
        if len(names) > 1:
            yield f"The solver gives no result in {listed(names)}, for one and the same reason."
    if unstable := [name for name, score in failed.items() if score.blows_up]:
        yield (
            f"The temperatures blow up in {listed(unstable)}. Suspect an unstable time scheme: a "
            "solver may take smaller steps than `time_steps`."
        )


def remarks(
    tests: Sequence[SolverTest],
    scores: Mapping[str, Score],
    adapter: Adapter,
    expected_failures: set[str],
) -> Iterator[str]:
    """Name the needs that only skipped tests have, and the failures that were expected in vain."""
    passed = [name for name, score in scores.items() if score.verdict == "pass"]
    if in_vain := [name for name in passed if name in expected_failures]:
        yield f"--expect-fail is no longer needed for {', '.join(in_vain)}."
    asked = {need for score in scores.values() for need in score.needs.split()}
    ran = [score for score in scores.values() if score.verdict != "skipped"]
    tested = {need for score in ran for need in score.needs.split()}
    if untested := [need for need in NEEDS if need in asked - tested]:
        sentence = f"Never tested: {', '.join(untested)}."
        if adapter.is_users_own and (more := [n for n in untested if n not in adapter.states]):
            which = "any of these" if more == untested else ", ".join(more)
            sentence += f" If the solver can state {which}, say so with --can."
        sectors = {scores[test.name].verdict for test in tests if test.keys.sector}
        if adapter.is_users_own and sectors == {"skipped"} and ran and adapter.cells != ("grid",):
            sentence += " It declined every sector: if it takes only boxes, give --cells grid."
        yield sentence


def listed(names: list[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{len(names)} tests ({', '.join(names[:_MOST_NAMES])}, …)"
