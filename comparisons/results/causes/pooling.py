"""Finding the mistakes that explain the failing tests, and that the others do not object to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from comparisons.results.causes.deadline import Deadline
from comparisons.results.causes.imitation import Imitation
from comparisons.results.causes.mistakes.mistake import Catalogue, Mistake, Scalable
from problems.arrays import Array

# A cause has to explain more than this share of the stalling tests that it affects.
_LEAST_SHARE = 0.5
# One that other tests object to has to explain a larger share, and to fit closely. So has one
# that shows in only one of several tests, where a likeness can be chance.
_LEAST_SHARE_IF_OPPOSED, _CLOSE_MISFIT = 0.75, 0.02
# The search ends after this many tests that nothing explains.
_MOST_IN_VAIN = 3
# The shares of the time by which to stop proposing mistakes (sooner if one fits), and to stop
# trying them on the other failures. The rest is for the tests that may object.
_WITH_A_FIT, _FOR_PROPOSALS, _FOR_FAILURES = 0.5, 0.7, 0.85


@dataclass
class Suspect:
    """A mistake, with the tests that it explains."""

    mistake: Mistake
    misfits: dict[str, float] = field(default_factory=dict)  # by the name of the test
    unexplained: list[str] = field(default_factory=list)  # stalling tests that it does not fit
    affected: list[str] = field(default_factory=list)  # all the tests whose Model it changes
    objector: str = ""  # a test that does not show it, though it should
    effect: Array = field(default_factory=lambda: np.zeros(0))  # on the first test

    @property
    def parameter(self) -> str:
        return self.mistake.parameter

    @property
    def change(self) -> float:
        return self.mistake.change

    @property
    def misfit(self) -> float:
        return median(self.misfits.values())

    @property
    def is_fitted(self) -> bool:
        return self.mistake.kind == "factor"

    def __str__(self) -> str:
        return self.mistake.text


def find_causes(
    tests: Sequence[Imitation], catalogue: Catalogue, deadline: Deadline
) -> list[list[Suspect]]:
    """Return for each cause the suspects that the tests cannot tell apart, the best first.

    The tests come with the simplest first. Each that no known cause affects proposes the mistakes
    that fit it. They are tried on the others, on top of the known causes.
    """
    left = [test for test in tests if test.error is not None]
    others = [test for test in tests if test.error is None]
    causes: list[list[Suspect]] = []
    known: list[Mistake] = []
    in_vain = 0
    for seed in list(left):
        if seed not in left or in_vain >= _MOST_IN_VAIN or any(map(seed.is_changed_by, known)):
            continue
        ranked = _ranked(seed, left, others, catalogue, known, deadline)
        if not ranked or not _is_credible(ranked[0], len(left)):
            in_vain += 1
            continue
        causes.append(ranked)
        ranked[0].affected = [test.name for test in tests if test.is_changed_by(ranked[0].mistake)]
        known += [] if ranked[0].objector else [ranked[0].mistake]
        left = [test for test in left if test.name not in ranked[0].misfits]
    names_left = {test.name for test in left}
    return [cause for cause in causes if _holds(cause[0], names_left)]


def _is_credible(best: Suspect, stalling: int) -> bool:
    """A mistake that some tests do not show is a guess, unless it explains many."""
    if not best.objector:
        return True
    explained = len(best.misfits)
    is_wide = explained >= _LEAST_SHARE_IF_OPPOSED * (explained + len(best.unexplained))
    return is_wide and (explained > 1 or (stalling == 1 and not best.is_fitted))


def _holds(best: Suspect, left: set[str]) -> bool:
    """A test that a later cause explains, together with this one, does not count against it."""
    missed = len(left.intersection(best.unexplained))
    return missed < (1 - _LEAST_SHARE) * (len(best.unexplained) + len(best.misfits))


def _ranked(
    seed: Imitation,
    stalling: list[Imitation],
    others: list[Imitation],
    catalogue: Catalogue,
    known: list[Mistake],
    deadline: Deadline,
) -> list[Suspect]:
    """Return the mistakes that fit the seed and the most other tests, the best first."""
    rest = [test for test in stalling if test is not seed]
    leaders = _leaders(_proposed(seed, others, catalogue, deadline), rest, known, deadline)
    # One test may not tell a tiny factor from 0, so fit the same datum on another.
    if leaders and leaders[0].unexplained:
        second = next(test for test in rest if test.name == leaders[0].unexplained[0])
        alike = [s for s in catalogue.scalables if s.parameter == leaders[0].mistake.parameter]
        fitted = [Suspect(m) for each in alike if (m := second.fitted(each))]
        leaders += _leaders(fitted, stalling, known, deadline)
    most = max((len(each.misfits) for each in leaders), default=0)
    leaders = [each for each in leaders if len(each.misfits) == most and seed.name in each.misfits]
    for each in leaders:
        objectors = (t.name for t in others if deadline.allows() and t.objects_to(each.mistake))
        each.objector = next(objectors, "")
    close = [each for each in leaders if each.misfit <= _CLOSE_MISFIT]
    is_on_one_test = most == 1 and bool(rest or others)
    leaders = [
        each for each in (close if is_on_one_test else leaders) if not each.objector
    ] or close
    if not leaders:
        return []
    # Keep those within twice the best misfit, plus 1 % in case the best is almost exact.
    limit = 2 * min(each.misfit for each in leaders) + 0.01
    leaders = [each for each in leaders if each.misfit <= limit]
    if rest or others:  # a factor fits more easily, so it gives way to a mistake that needs none
        leaders = [each for each in leaders if not each.is_fitted] or leaders
    return sorted(leaders, key=lambda each: round(each.misfit, 3) if each.is_fitted else 0)


def _proposed(
    seed: Imitation, others: list[Imitation], catalogue: Catalogue, deadline: Deadline
) -> list[Suspect]:
    """Return the mistakes that explain one test, in the order of the catalogue.

    Time may run out, so those come first that leave the most of the simplest other tests alone.
    With no other tests, the factors come first.
    """

    def example(entry: Mistake | Scalable) -> Mistake:
        return entry if isinstance(entry, Mistake) else entry.times(2.0)

    def priority(entry: Mistake | Scalable) -> int:
        changes = (n for n, test in enumerate(others) if test.is_changed_by(example(entry)))
        return next(changes, len(others)) if others else isinstance(entry, Scalable)

    fixed, found = catalogue.fixed, dict[int, Suspect]()
    entries: list[Mistake | Scalable] = [*fixed, *catalogue.scalables]
    if others:
        entries = [each for each in entries if seed.is_changed_by(example(each))]
    for number, entry in sorted(enumerate(entries), key=lambda pair: -priority(pair[1])):
        if not deadline.allows(_WITH_A_FIT if found and others else _FOR_PROPOSALS):
            break
        mistake = entry if isinstance(entry, Mistake) else seed.fitted(entry)
        if mistake and (mistake is entry or mistake not in fixed):
            _try(suspect := Suspect(mistake), seed, [])
            found |= {number: suspect} if suspect.misfits else {}
    return [found[number] for number in sorted(found)]


def _leaders(
    suspects: list[Suspect], tests: list[Imitation], known: list[Mistake], deadline: Deadline
) -> list[Suspect]:
    """Try the suspects on each test in turn, and drop those that fall two tests behind."""
    for test in tests:
        for suspect in suspects if deadline.allows(_FOR_FAILURES) else ():
            _try(suspect, test, known)
        most = max((len(each.misfits) for each in suspects), default=0)
        suspects = [each for each in suspects if len(each.misfits) >= most - 1]
    return sorted(suspects, key=lambda each: -len(each.misfits))


def _try(suspect: Suspect, test: Imitation, known: list[Mistake]) -> None:
    effect = test.effect([*known, suspect.mistake])
    if effect is None:
        return
    if (misfit := test.misfit(effect)) <= test.tolerance:
        suspect.effect = suspect.effect if suspect.misfits else effect
        suspect.misfits[test.name] = misfit
    elif misfit > 2 * test.tolerance:  # a near miss may be the error of our coarse imitation
        suspect.unexplained.append(test.name)
