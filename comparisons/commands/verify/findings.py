"""The causes of a scorecard's failures: a finding for each, and a remark for each test."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.patterns import patterns, remark_on, shared_needs
from comparisons.commands.verify.score import Score
from comparisons.commands.verify.summary import listed
from comparisons.results.causes import heat_flows, mistakes
from comparisons.results.causes.deadline import Deadline
from comparisons.results.causes.pooling import Suspect, find_causes
from comparisons.results.causes.suspects import alternatives


def diagnosed(
    tests: Sequence[SolverTest], scores: Mapping[str, Score], rerun: Callable[[SolverTest], str]
) -> tuple[dict[str, Score], list[str]]:
    """Return the scores with their likely causes, and the findings.

    `rerun` gives the command that runs one test alone.
    """
    by_name = {test.name: test for test in tests}
    judged = {
        name: scores[name]
        for name in sorted(scores, key=lambda name: _complexity(scores[name]))
        if scores[name].verdict in ("pass", "fail", "inconclusive")
        and not (scores[name].has_crashed or scores[name].blows_up)
    }

    def simplest(names: Sequence[str]) -> str:
        test = by_name[next(name for name in judged if name in names)]
        return f"The simplest is {test.name} ({test.summary}). Run it alone with: {rerun(test)}" * (
            len(tests) > 1
        )

    deadline, found, sentences = Deadline(), dict(scores), []
    left = {name: score for name, score in judged.items() if score.verdict == "fail"}
    for cause in _causes(by_name, judged, deadline):
        best = cause[0]
        affected = [name for name in best.affected if name in left and name not in best.misfits]
        # Where most errors fall slowly, one that seems to stall does so by chance.
        if sum(not trace.symptom for n in affected if (trace := left[n].trace)) > len(best.misfits):
            continue
        for name in best.misfits:
            reason = f"{found[name].reason} It is {alternatives(cause)}."
            found[name] = replace(found[name], reason=reason, suspects=cause)
        sentences.append(f"{_finding(cause, judged, affected)} {simplest([*best.misfits])}".strip())
        left = {n: score for n, score in left.items() if n not in [*best.misfits, *affected]}

    for name, score in found.items():
        remark = remark_on(score) if name in judged and not score.suspects else ""
        found[name] = replace(score, reason=f"{score.reason} {remark}".strip())
    if left and len(judged) > 1:
        cut_short = " in the time allowed" * deadline.was_reached
        opening = f"No known mistake was found for {listed([*left])}{cut_short}."
        sentences.append(" ".join([opening, *patterns(left, judged), simplest([*left])]))
    return found, sentences


def _complexity(score: Score) -> int:
    """Time steps and a third axis make a test slower, and harder to follow by hand."""
    needs = score.needs.split()
    return len(needs) + 2 * ("transient" in needs) + 2 * ("3-d" in needs)


def _causes(
    tests: Mapping[str, SolverTest], scores: Mapping[str, Score], deadline: Deadline
) -> list[list[Suspect]]:
    if all(score.verdict == "pass" for score in scores.values()):
        return []
    imitations = {
        name: score.trace.imitation(name, tests[name].setup, deadline)
        for name, score in scores.items()
        if score.trace
    }
    of_flows = [
        heat_flows.FlowImitation(
            imitations[name],
            flows.groups,
            flows.exact,
            flows.limit - flows.exact if score.fails_by_flows else None,
        )
        for name, score in scores.items()
        if (flows := score.flows) and name in imitations
        if score.fails_by_flows or score.verdict == "pass"
    ]
    in_flows = find_causes(of_flows, heat_flows.catalogue(), deadline)
    return [*find_causes([*imitations.values()], mistakes.catalogue(), deadline), *in_flows]


def _finding(cause: list[Suspect], judged: Mapping[str, Score], affected: list[str]) -> str:
    best = cause[0]
    sentences = [f"In {listed([*best.misfits])} it is {alternatives(cause)}"]
    if best.objector:
        sentences[0] += f", but not in {best.objector}."
        failed = {name: judged[name] for name in best.misfits}
        at_stake = {name: judged[name] for name in best.affected}
        sentences.append(shared_needs(failed, at_stake, "test that rules this out"))
    else:
        sentences[0] += "."
    if len(cause) > 1:
        sentences.append("These tests cannot tell them apart.")
    if affected:
        sentences.append(
            f"That affects {listed(affected)} too, where it may not be all that is wrong."
        )
    return " ".join(filter(None, sentences))
