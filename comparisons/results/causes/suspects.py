"""The data whose effect on the temperature has the shape of the error that stays at h = 0."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from comparisons.accuracy.error_fits import Moments
from comparisons.accuracy.remainder import Remainder
from comparisons.results.errors import weighted_points
from comparisons.results.evidence import Evidence
from comparisons.results.truth import CaseTruth, Truth
from comparisons.studies.case import Setup
from problems.arrays import Array
from problems.edits import data_of, scaled
from problems.errors import HeatproofError, NotApplicableError
from problems.problem import Problem

TIME = "t"
_ZERO = "absolute_zero"
# Only a length, an angle or a pure number can be part of the geometry.
_UNITS_OF_GEOMETRY = ("m", "rad", "")
# The effect of a change is sampled at this many points and times, to keep the search quick.
_POINTS, _MOST_TIMES = 1200, 12
# The relative change that is tried first, and the largest that is still named as a suspect.
_FIRST_CHANGE, _LARGEST_CHANGE = 0.005, 0.3
# The share of the error that a suspect may leave unexplained, in the first estimate and the last.
_ROUGH_MISFIT, _MISFIT = 0.4, 0.15


@dataclass(frozen=True)
class Suspect:
    """A datum that the solver seems to have wrong."""

    parameter: str  # as --set names it, or "t" for the time
    change: float  # relative: 0.02 is 2 % too high
    effect: Array  # of that change on the temperature, in the basis of the remainder
    misfit: float  # the share of the remainder that the effect leaves unexplained

    def __str__(self) -> str:
        if self.change == -1:
            return f"as if {self.parameter} were 0"
        name = "the time" if self.parameter == TIME else self.parameter
        percent = f"{100 * abs(self.change):#.2g}".removesuffix(".")
        return f"as if {name} were {percent} % {'higher' if self.change > 0 else 'lower'}"


def find_suspects(evidence: Evidence, remainder: Remainder) -> list[Suspect]:
    """Return the data that explain the remainder about equally well, the best first."""
    by_name = dict(_Effects(evidence, remainder).by_name())
    tried = [_suspect(name, effect, remainder) for name, effect in by_name.items()]
    if _ZERO in by_name:
        tried.append(_radiating_in_celsius(by_name[_ZERO], remainder))
    fitting = sorted(filter(None, tried), key=lambda suspect: suspect.misfit)
    if not fitting:
        return []
    # Keep those within twice the best misfit, plus 1 % in case the best is almost exact.
    limit = min(_MISFIT, 2 * fitting[0].misfit + 0.01)
    return [suspect for suspect in fitting if suspect.misfit <= limit]


def describe(suspects: Sequence[Suspect]) -> str:
    """Return the sentences that name the suspects."""
    named = ", or ".join(map(str, suspects))
    text = f"The error stalls, so a different problem was probably solved, {named}."
    if len(suspects) > 1:
        text += " These results cannot tell them apart."
    if any((suspect.parameter, suspect.change) == (_ZERO, -1) for suspect in suspects):
        text += " Radiation needs the fourth power of the temperature in kelvin, not in °C."
    if any(suspect.parameter == TIME for suspect in suspects):
        text += " A time step that is not refined with the mesh looks like a shift in time too."
    return text


def scaled_in_same_body(problem: Problem, name: str, unit: str, factor: float) -> Problem:
    """Scale a datum. Raise HeatproofError if the case refuses that, or if the body would move."""
    changed = scaled(problem, name, factor)
    if unit in _UNITS_OF_GEOMETRY and changed.describe_body() != problem.describe_body():
        raise NotApplicableError(f"{name} is part of the geometry")
    return changed


def _suspect(name: str, effect: Callable[[float], Array], remainder: Remainder) -> Suspect | None:
    """Fit the change from the effect of a small trial, then refit: effects are not linear."""

    def estimated(trial: float) -> Suspect | None:
        try:
            slope = effect(trial) / trial
        except HeatproofError:  # the case refuses the change
            return None
        if not 0 < slope @ slope < np.inf:
            return None
        change = float(slope @ remainder.fit / (slope @ slope))
        misfit = float(np.linalg.norm(remainder.fit - change * slope)) / remainder.rms
        return Suspect(name, change, change * slope, misfit)

    found = estimated(_FIRST_CHANGE) or estimated(-_FIRST_CHANGE)
    if found is None or found.misfit > _ROUGH_MISFIT or abs(found.change) > 2 * _LARGEST_CHANGE:
        return None
    if abs(found.change) > 2 * _FIRST_CHANGE:
        found = estimated(found.change) or found
    return found if abs(found.change) <= _LARGEST_CHANGE else None


def _radiating_in_celsius(effect: Callable[[float], Array], remainder: Remainder) -> Suspect | None:
    """Try an absolute zero of 0. That common mistake is too large for a linear estimate."""
    try:
        whole = effect(-1.0)
    except HeatproofError:  # some temperature is below 0
        return None
    return Suspect(_ZERO, -1.0, whole, float(np.linalg.norm(remainder.fit - whole)) / remainder.rms)


class _Effects:
    """What a relative change of each datum does to the reference, fitted as the error is."""

    def __init__(self, evidence: Evidence, remainder: Remainder) -> None:
        self._truth, self._basis, finest = evidence.truth, remainder.basis, evidence.levels[-1]
        chosen = np.linspace(0, len(evidence.times) - 1, _MOST_TIMES).round().astype(int)
        self._times = [evidence.times[index] for index in np.unique(chosen)]
        self._frame = finest.frame
        self._x, self._weights = weighted_points(finest, self._truth, evidence.time, _POINTS)
        self._unchanged = self._reference(self._truth, self._times)

    def by_name(self) -> Iterator[tuple[str, Callable[[float], Array]]]:
        if setup := self._truth.setup:
            for name, unit in data_of(setup.problem):
                yield name, partial(self._of_datum, setup, name, unit)
        if 0 < self._times[-1] < np.inf:
            yield TIME, self._of_time

    def _of_datum(self, setup: Setup, name: str, unit: str, change: float) -> Array:
        problem = scaled_in_same_body(setup.problem, name, unit, 1 + change)
        varied = CaseTruth(replace(setup, problem=problem))
        return self._fit(self._reference(varied, self._times))

    def _of_time(self, change: float) -> Array:
        return self._fit(self._reference(self._truth, [(1 + change) * t for t in self._times]))

    def _reference(self, truth: Truth, times: Sequence[float]) -> Array:
        """Return the variable that is judged, with a row for each time."""
        truth.require_time(times[-1])
        exact = truth.exact(self._frame)
        temperature = np.array([exact(self._x, time).temperature for time in times])
        # The solver's temperatures are converted with the case's conductivity, not with its own.
        bands = self._truth.kirchhoff
        return temperature if bands is None else bands.integral(temperature)

    def _fit(self, changed: Array) -> Array:
        moments = Moments(self._basis.polynomials)
        for time, difference in zip(self._times, changed - self._unchanged, strict=True):
            moments.add(self._x, time, self._weights, difference)
        return self._basis.fit(moments)
