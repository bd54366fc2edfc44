"""What is known of the failures that no known mistake explains."""

from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from statistics import median

import numpy as np

from comparisons.accuracy.verdicts import ORDER_MARGIN, STALLED_ORDER
from comparisons.commands.verify.score import Score
from comparisons.commands.verify.summary import listed
from comparisons.results.causes.misreadings import wrong_scale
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
    "anisotropic": "a matrix of conductivities",
    "properties-in-T": "properties that depend on T",
    "surface-in-T": "a surface that depends on T",
    "latent-heat": "latent heat",
    "varying-in-time": "data that vary in time",
    "varying-in-space": "data that vary in space",
    "transient": "time steps",
    "initial-field": "an initial field",
    "heat-flow": "heat flows",
    "axisymmetric": "an axisymmetric body",
    "spherical": "a spherical body",
    "curved": "curved cells",
    "3-d": "a 3-d body",
}
_AGREEING = 0.75  # the share of the failures that have to show a place
_NONLINEAR = {"radiation", "properties-in-T", "latent-heat", "surface-in-T"}


def remark_on(score: Score) -> str:
    """Return what one test shows by itself."""
    if score.verdict != "fail" or score.trace is None or score.fails_by_flows:
        return ""
    place = score.trace.place
    return _scale(score) or (f"The results miss the equations {place.words}." if place else "")


def _scale(score: Score) -> str:
    symptom = score.trace.symptom if score.trace else None
    return wrong_scale(symptom.error) if symptom and symptom.kirchhoff is None else ""


def patterns(failed: Mapping[str, Score], judged: Mapping[str, Score]) -> list[str]:
    """Return sentences on the needs, the place and the order that some failures share."""
    if all(score.fails_by_flows for score in failed.values()):
        return ["The temperatures are right, and only the reported heat flows are wrong."]
    if len(scales := set(map(_scale, failed.values()))) == 1 and all(scales):
        return [*scales]
    # The test of the order in time has no trace, since it does not see a wrong limit.
    traced = {name: score for name, score in failed.items() if score.trace}
    nonlinear = [_NONLINEAR.intersection(score.needs.split()) for score in traced.values()]
    if len(traced) > 1 and all(nonlinear) and not set.intersection(*nonlinear):
        return ["They are all nonlinear, but in different ways: tighten the nonlinear iteration."]
    return list(filter(None, [shared_needs(traced, judged), _place(traced), _low_order(failed)]))


def shared_needs(
    failed: Mapping[str, Score], judged: Mapping[str, Score], passes: str = "test that passes"
) -> str:
    """Name the one need or pair of needs that all these failures have, and that no pass has.

    Short of that, name a need that they all have, if most of the tests that have it fail.
    """
    having = {
        _IN_WORDS.get(need, need): {n for n, score in judged.items() if need in score.needs.split()}
        for need in NEEDS
        if need != "heat-flow" or any(score.fails_by_flows for score in failed.values())
    }
    pipes, spheres = having[_IN_WORDS["axisymmetric"]], having[_IN_WORDS["spherical"]]
    if pipes & failed.keys() and spheres & failed.keys():
        having["a body of revolution"] = pipes | spheres
    passed = {name for name, score in judged.items() if score.verdict == "pass" and score.trace}
    # For each need that the failures share, the tests that pass with it.
    shared = {words: tests & passed for words, tests in having.items() if failed.keys() <= tests}
    if not (failed and passed and shared):
        return ""
    for count in (1, 2):
        sets = combinations(shared, count)
        found = [each for each in sets if not set.intersection(*map(shared.__getitem__, each))]
        if len(found) == 1:
            return f"Each has {' and '.join(found[0])}, and no {passes} has{' both' * (count - 1)}."
        if found:
            return ""
    rarest = min(shared, key=lambda words: len(shared[words]))
    if len(failed) <= max(len(shared[rarest]), 2) or shared[rarest] == passed:
        return ""
    return f"Each has {rarest}, though that passes in {listed(sorted(shared[rarest]))}."


def _place(failed: Mapping[str, Score]) -> str:
    """Name a place if the failures agree on it. One in time can show only a held surface."""
    traces = [score.trace for score in failed.values() if score.trace]
    places = [each.place for each in traces if each.place or each.times[-1] == np.inf]
    votes = Counter(kind for place in places if place for kind in place.kinds)
    kinds = sorted(kind for kind, count in votes.items() if count >= _AGREEING * len(places))
    # A kind of surface says more than any surface does.
    words = [kind for kind in kinds if "with" in kind] or kinds
    return f"The results miss the equations {', and '.join(words)}." if words else ""


def _low_order(failed: Mapping[str, Score]) -> str:
    orders = [
        order
        for score in failed.values()
        if score.expected and (order := score.observed_order)
        if STALLED_ORDER < order < score.expected.lowest - ORDER_MARGIN
    ]
    if 2 * len(orders) <= len(failed):
        return ""
    in_time = all("transient" in score.needs.split() for score in failed.values())
    return (
        f"The error falls, but too slowly, at an order of about {median(orders):.1f}: some term is "
        f"of too low an order{', in space or in time' * in_time}."
    )
