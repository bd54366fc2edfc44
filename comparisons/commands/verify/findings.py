"""What the failures of a scorecard have in common."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import median

from comparisons.commands.verify.trial import Score
from fem.model import NEEDS

# Each follows "every test with". Any other need is its own description.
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
_TELLING_SHARE = 0.5


def findings(scores: Mapping[str, Score]) -> list[str]:
    """Return sentences on the needs that the failures share, and on the data that explain them."""
    ran = {name: score for name, score in scores.items() if score.verdict != "skipped"}
    failed = {name for name, score in ran.items() if score.verdict == "fail"}
    return [*_shared_needs(ran, failed), *_shared_suspects(ran, failed)]


def _shared_needs(ran: Mapping[str, Score], failed: set[str]) -> Iterator[str]:
    """Name the need that accounts best for the failures, and so on for those that are left."""
    if failed == set(ran):
        if len(ran) > 1:
            yield "Every test that ran fails, so no need stands out. Start with the first reason."
        return
    having = {
        need: tests
        for need in NEEDS
        if (tests := {name for name, score in ran.items() if need in score.needs.split()})
        and len(tests & failed) > _TELLING_SHARE * len(tests)
    }
    left = set(failed)
    while having:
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
    """Name the kind of datum, such as any film, that explains the most failures, and so on."""
    changes: dict[tuple[str, bool], dict[str, float]] = defaultdict(dict)
    for name in (name for name in ran if name in failed):
        for suspect in ran[name].suspects:
            *_, kind = (part for part in suspect.parameter.split(".") if not part.isdecimal())
            changes[kind, suspect.change > 0].setdefault(name, suspect.change)

    left = {name for tests in changes.values() for name in tests}
    while left:
        best = max(changes.values(), key=lambda tests: len(left & set(tests)))
        alike = [
            _as_if(kind, tests) for (kind, _), tests in changes.items() if set(tests) == set(best)
        ]
        yield f"Suspect in {', '.join(best)}: as if {', or '.join(alike)}."
        left -= set(best)


def _as_if(kind: str, changes: Mapping[str, float]) -> str:
    change = median(changes.values())
    if change == -1:
        return f"{kind} were 0"
    datum = "the time (or the time step)" if kind == "t" else kind
    percent = f"{100 * abs(change):{'.1f' if abs(change) >= 0.01 else '.2g'}}"
    return f"{datum} were {percent} % {'higher' if change > 0 else 'lower'}"
