"""What the failures of a scorecard have in common."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import median

from comparisons.commands.verify.score import Score
from comparisons.results.causes.suspects import Suspect
from fem.model import NEEDS

# The words for a need after "every test with". A need that is not listed stands as it is.
_IN_WORDS = {
    "held": "a held temperature",
    "flux": "a flux",
    "film": "a film",
    "source": "a source",
    "source-in-T": "a source that depends on T",
    "contact": "a contact",
    "orthotropic": "an orthotropic conductivity",
    "properties-in-T": "properties that depend on T",
    "latent-heat": "latent heat",
    "varying-in-time": "data that vary in time",
    "varying-in-space": "data that vary in space",
    "transient": "time steps",
    "axisymmetric": "an axisymmetric body",
    "spherical": "a spherical body",
    "curved": "curved cells",
    "3-d": "a 3-d body",
}
# A need is named only if more than this share of the tests that have it fail.
_FAILING_SHARE = 0.5


def findings(scores: Mapping[str, Score]) -> list[str]:
    """Return sentences on the needs that the failures share, and on the data that explain them."""
    ran = {name: score for name, score in scores.items() if score.verdict != "skipped"}
    failed = {name for name, score in ran.items() if score.verdict == "fail"}
    return [*_shared_needs(ran, failed), *_shared_suspects(ran, failed)]


def _shared_needs(ran: Mapping[str, Score], failed: set[str]) -> Iterator[str]:
    """Name the need that accounts best for the failures, and repeat for those that are left."""
    if failed == set(ran):
        if len(ran) > 1:
            yield "Every test that ran fails, so no need stands out. Start with the first reason."
        return
    having = {
        need: tests
        for need in NEEDS
        if (tests := {name for name, score in ran.items() if need in score.needs.split()})
        and len(tests & failed) > _FAILING_SHARE * len(tests)
    }
    left = set(failed)
    while having:
        # A need scores the failures that it would explain, times the share of its tests that fail.
        fit = {need: len(its & left) * len(its & failed) / len(its) for need, its in having.items()}
        tests = having[max(fit, key=fit.__getitem__)]
        if not tests & left:
            return
        needs = " and ".join(_IN_WORDS.get(need, need) for need in having if having[need] == tests)
        if tests <= failed:
            found = f"Every test with {needs} fails ({len(tests)} of {len(tests)})"
        else:
            found = f"Of the {len(tests)} tests with {needs}, {len(tests & failed)} fail"
        yield found + (", and no other test does." if failed <= tests else ".")
        left -= tests


def _shared_suspects(ran: Mapping[str, Score], failed: set[str]) -> Iterator[str]:
    """Name the kind of datum, such as any film, that explains the most failures, and repeat."""
    changes: dict[tuple[str, bool], dict[str, Suspect]] = defaultdict(dict)
    for name in (name for name in ran if name in failed):
        for suspect in ran[name].suspects:
            *_, kind = (part for part in suspect.parameter.split(".") if not part.isdecimal())
            changes[kind, suspect.change > 0].setdefault(name, replace(suspect, parameter=kind))

    left = {name for tests in changes.values() for name in tests}
    while left:
        best = max(changes.values(), key=lambda tests: len(left & set(tests)))
        alike = [_as_if(*tests.values()) for tests in changes.values() if set(tests) == set(best)]
        yield f"Suspect in {', '.join(best)}: as if {', or '.join(alike)}."
        left -= set(best)


def _as_if(*suspects: Suspect) -> str:
    """Describe the median of several tests' suspects of one kind."""
    typical = replace(suspects[0], change=median(each.change for each in suspects))
    return str(typical).removeprefix("as if ").replace("the time", "the time (or the time step)")
