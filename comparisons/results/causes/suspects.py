"""The mistakes that explain the error of one study, named as the case names its data."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from comparisons.accuracy.orders import Orders
from comparisons.results.causes.deadline import Deadline
from comparisons.results.causes.imitation import Imitation, ModelImitation
from comparisons.results.causes.mistakes import catalogue
from comparisons.results.causes.mistakes.fields import FIELDS
from comparisons.results.causes.mistakes.mistake import TIME, Catalogue, Mistake, Scalable
from comparisons.results.causes.pooling import Suspect, find_causes
from comparisons.results.causes.symptom import Symptom
from comparisons.results.evidence import Evidence
from comparisons.results.second_opinion import SecondOpinion
from comparisons.results.truth import CaseTruth
from comparisons.studies.case import Setup
from fem.model import Model, Surface
from problems.arrays import Array
from problems.edits import data_of, scaled
from problems.errors import HeatproofError, NotApplicableError
from problems.problem import Problem

# Only a length, an angle or a pure number can be part of the geometry.
_UNITS_OF_GEOMETRY = ("m", "rad", "")
# Another sound scheme on the same mesh can look like a datum that is off by this fraction.
_SLIGHT_CHANGE = 0.005
_POSITIVE = ("conductivity", "capacity", "film", "resistance")  # parts of the names of such data
_MOST_NAMED = 4  # in a sentence


def find_suspects(
    evidence: Evidence, expected: Orders, symptom: Symptom, deadline: Deadline
) -> list[Suspect] | None:
    """Return the mistakes that explain the symptom about equally well, the best first.

    Return None if the search needs a slow reference, and the deadline leaves no time for that.
    """
    setup, geometry = evidence.truth.setup, evidence.levels[-1].frame.geometry
    with suppress(HeatproofError):
        # A coarse mesh cannot follow a front closely enough to show what a mistake does to it.
        if setup is not None and expected.roughness != "front":
            error = evidence.errors.rms[-1]
            imitation = ModelImitation(
                "", setup, symptom.times, error, symptom, deadline, geometry=geometry
            )
            found = _best(imitation, _for_a_case(setup, imitation.subject), deadline, symptom)
            if found or evidence.truth.is_slow:
                return found
    if evidence.truth.is_slow and deadline.is_limited:
        return None
    by_reference = _ReferenceImitation(evidence, symptom)
    scalables = list(_data(setup, lambda old, new: replace(old, problem=new))) if setup else []
    return _best(by_reference, Catalogue([*scalables, TIME]), deadline, symptom)


def suspects_on_one_mesh(setup: Setup, opinion: SecondOpinion, deadline: Deadline) -> list[Suspect]:
    """Return the mistakes that explain a result's difference from our field on the same mesh."""
    own, is_sure, found = opinion.ours, opinion.is_far_more, []
    symptom = Symptom.on_one_mesh(own, opinion.difference, is_sure)
    imitation = ModelImitation(
        "", setup, [own.time], opinion.distance, symptom, deadline, geometry=own.body.geometry
    )
    with suppress(HeatproofError):
        imitation.fall_back_on(own)
        found = _best(imitation, _for_a_case(setup, imitation.subject), deadline, symptom)
    return [each for each in found if is_sure or not abs(each.change) < _SLIGHT_CHANGE]


def describe(suspects: Sequence[Suspect], opening: str = "The error stalls, so a") -> str:
    """Return the sentences that name the suspects."""
    text = f"{opening} different problem was probably solved, {alternatives(suspects)}."
    if len(suspects) > 1:
        text += " These results cannot tell them apart."
    if any(suspect.parameter == TIME.parameter for suspect in suspects):
        text += " A time step that is not refined with the mesh looks like a shift in time too."
    return text


def alternatives(suspects: Sequence[Suspect]) -> str:
    more = f" (or {count} more)" if (count := len(suspects[_MOST_NAMED:])) else ""
    return ", or ".join(map(str, suspects[:_MOST_NAMED])) + more


def scaled_in_same_body(problem: Problem, name: str, unit: str, factor: float) -> Problem:
    """Scale a datum. Raise HeatproofError if the case refuses that, or if the body would move."""
    changed = scaled(problem, name, factor)
    if unit in _UNITS_OF_GEOMETRY and changed.describe_body() != problem.describe_body():
        raise NotApplicableError(f"{name} is part of the geometry")
    return changed


def _best(
    imitation: Imitation, mistakes: Catalogue, deadline: Deadline, symptom: Symptom
) -> list[Suspect]:
    causes = find_causes([imitation], mistakes, deadline)
    return [replace(each, effect=symptom.fit(each.effect)) for cause in causes for each in cause]


def _for_a_case(setup: Setup, model: Model) -> Catalogue:
    """Return each datum by its own name, and then the mistakes that any solver may make."""

    def restated(old: Model, problem: Problem) -> Model:
        assert setup.case.model is not None
        return replace(setup.case.model(problem, 0, 2, tuple(old.times)), mesh=old.mesh)

    # A body names its data as its Model does. Editing those keeps any derived loads as they are.
    is_named_alike = {"materials", "surfaces"} <= set(type(setup.problem).model_fields)
    own = _members(model) if is_named_alike else _data(setup, restated)
    general, single = catalogue(), {f.parameter for f in FIELDS.values() if len(f.users(model)) < 2}
    scalables = [each for each in own if each.parameter != "absolute_zero"]
    scalables += [each for each in general.scalables if each.parameter not in single]
    return Catalogue(scalables, [*_forgotten_surfaces(model, is_named_alike), *general.others])


def _data(setup: Setup, with_problem: Callable[[Any, Problem], Any]) -> Iterator[Scalable]:
    def scale(name: str, unit: str, old: Any, factor: float) -> Any:
        return with_problem(old, scaled_in_same_body(setup.problem, name, unit, factor))

    for name, unit in data_of(setup.problem):
        is_positive = any(word in name for word in _POSITIVE)
        yield Scalable(name, name, partial(scale, name, unit), is_positive)


def _members(model: Model) -> Iterator[Scalable]:
    for field in FIELDS.values():
        for owner, pieces in _by_owner(field.users(model)).items():
            name = f"{field.group}.{owner}.{field.key}"
            scale = partial(field.scaled, names=pieces)
            yield replace(field.scalable, parameter=name, words=name, scale=scale)


def _forgotten_surfaces(model: Model, has_prefix: bool) -> Iterator[Mistake]:
    """A surface with one load alone is left out here: forgetting it makes that load 0."""

    def insulated(pieces: list[str], old: Model) -> Model:
        return replace(old, surfaces={**old.surfaces, **dict.fromkeys(pieces, Surface())})

    for owner, pieces in _by_owner(model.surfaces).items():
        surface, name = model.surfaces[pieces[0]], "surfaces." * has_prefix + owner
        if surface.is_held or sum(map(bool, (surface.flux, surface.film, surface.emissivity))) > 1:
            yield Mistake("missing", name, f"{name} were insulated", partial(insulated, pieces), -1)


def _by_owner(names: Any) -> dict[str, list[Any]]:
    """Group the pieces of each surface, which are named like "top.1"."""
    owners = {name: str(name).partition(".")[0] for name in names}
    return {owner: [n for n in names if owners[n] == owner] for owner in owners.values()}


@dataclass(frozen=True)
class _Question:
    problem: Problem | None
    times: tuple[float, ...]


class _ReferenceImitation(Imitation):
    """The reference imitates a wrong datum or time, where no edit of a Model does."""

    def __init__(self, evidence: Evidence, symptom: Symptom) -> None:
        super().__init__("", evidence.errors.rms[-1], symptom)
        self._truth, self._frame, self._symptom = evidence.truth, evidence.levels[-1].frame, symptom

    @property
    def subject(self) -> _Question:
        setup = self._truth.setup
        return _Question(setup.problem if setup else None, tuple(self._symptom.times))

    def change(self, edited: _Question) -> Array:
        truth, symptom = self._truth, self._symptom
        if truth.setup is not None and edited.problem is not None:
            truth = CaseTruth(replace(truth.setup, problem=edited.problem))
        truth.require_time(edited.times[-1])
        exact = truth.exact(self._frame)
        changed = np.array([exact(symptom.x, time).temperature for time in edited.times])
        return symptom.effect(changed, symptom.reference)
