"""Imitating a mistake: solve the edited problem, and hold the change against a solver's error."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.linalg import norm
from scipy import sparse

from comparisons.results.causes.deadline import Deadline
from comparisons.results.causes.mistakes import weights
from comparisons.results.causes.mistakes.mistake import Mistake, Scalable
from comparisons.results.causes.symptom import MISFIT, Symptom
from comparisons.results.errors import rms
from comparisons.studies.case import Setup
from fem.model import Model
from fem.solver import models
from fem.solver.space.elements import shape_functions
from fem.solver.space.field import Field, locator_of
from fem.solver.space.quadrature import rows_on_nodes
from fem.solver.time.steps import Steps
from problems.arrays import Array
from problems.errors import HeatproofError, NotApplicableError, UnsolvedError
from problems.progress import watched_by

# A test objects to a mistake that would have made an error of this many times the one that it has.
_TELLING = 3.0
# The first change of a factor, and the longest step of its logarithm.
_FIRST_CHANGE, _LONGEST_STEP = -0.01, 3.0
_MOST_TRIALS = 9
# A fit ends when a step would change the misfit by less than the first, or leave the second.
_SETTLED, _HOPELESS = 0.002, 0.6
# A factor is not determined if its logarithm moves the effect by less than this share of itself.
_LEAST_SLOPE = 0.03

# Our solution has to be within this fraction of the reference's range, on one of so many levels.
_RESOLVED, _LEVELS = 0.01, 3
_MOST_UNKNOWNS = 20_000
_STEPS = 3  # on level 0, and their factor from one level to the next. They are of order 4
# The error that a time step may make, as a fraction of the solver's error.
_STEP_ERROR = 0.01
# An edited Model that needs this many times the steps of the true one is taken to have no solution.
_MOST_STEPS_OVER_THE_TRUE = 3


class Imitation(ABC):
    """One test or study, on which mistakes are tried."""

    def __init__(self, name: str, finest_error: float, symptom: Symptom | None = None) -> None:
        self.name, self.finest_error = name, finest_error
        # The error that stalls, if there is one, as a vector whose length is its rms.
        self.error = None if symptom is None else symptom.vector(symptom.error)
        self.tolerance = MISFIT if symptom is None else symptom.tolerance

    @property
    @abstractmethod
    def subject(self) -> Any:
        """What the mistakes edit."""

    @abstractmethod
    def change(self, edited: Any) -> Array:
        """Return what editing the subject does to the results, in the form of `error`."""

    def applies(self, mistake: Mistake) -> bool:
        return True

    def effect(self, mistakes: Sequence[Mistake]) -> Array | None:
        """Return the effect of these mistakes together, or None if the last one changes nothing.

        It is NaN if the edited problem is refused, or has no solution.
        """
        try:
            before = edited = self.subject
            for mistake in mistakes:
                before, edited = edited, mistake.edit(edited) if self.applies(mistake) else edited
            with np.errstate(all="ignore"):
                return None if edited is before else self.change(edited)
        except HeatproofError:
            return np.full(1, np.nan)

    def misfit(self, effect: Array) -> float:
        """Return the share of the error that an effect leaves unexplained."""
        assert self.error is not None
        with np.errstate(all="ignore"):
            share = norm(self.error - effect) / norm(self.error)
        return float(share) if np.isfinite(share) else np.inf

    def is_changed_by(self, mistake: Mistake) -> bool:
        with suppress(HeatproofError):
            return self.applies(mistake) and mistake.edit(self.subject) is not self.subject
        return False

    def objects_to(self, mistake: Mistake) -> bool:
        effect = self.effect([mistake])
        return effect is not None and bool(norm(effect) > _TELLING * self.finest_error)

    def fitted(self, scalable: Scalable) -> Mistake | None:
        """Return the factor that explains the error, if the secant method finds one."""
        assert self.error is not None
        place, step, earlier, best = 0.0, _FIRST_CHANGE, 0 * self.error, None
        for _ in range(_MOST_TRIALS):
            place += step
            mistake = scalable.times(float(np.exp(place) if scalable.is_positive else 1 + place))
            effect = self.effect([mistake])
            if effect is None or not 0 < norm(effect - earlier) < np.inf:
                break
            slope, earlier, best = (effect - earlier) / step, effect, mistake
            step = float(slope @ (self.error - effect) / (slope @ slope))
            if scalable.is_positive and norm(slope) < _LEAST_SLOPE * norm(effect):
                return None
            is_settled = norm(step * slope) < _SETTLED * norm(self.error)
            if is_settled or self.misfit(effect + step * slope) > _HOPELESS:
                break
            step = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP) if scalable.is_positive else step
        return best if self.misfit(earlier) <= self.tolerance else None


class ModelImitation(Imitation):
    """Our solver imitates the mistakes. Quadratic elements on a coarse mesh are enough for that."""

    def __init__(
        self,
        name: str,
        setup: Setup,
        times: Sequence[float],
        finest_error: float,
        symptom: Symptom | None,
        deadline: Deadline,
        **as_told: Any,
    ) -> None:
        """`as_told` has the solver's `geometry`, and any other fields of the Model it was given."""
        super().__init__(name, finest_error, symptom)
        self._setup, self._times, self._symptom = setup, tuple(times), symptom
        self._geometry, self._as_told = as_told.pop("geometry"), as_told
        self._deadline = deadline
        self._degree, self._steps, self._most_steps = 2, _STEPS, np.inf

    @property
    def subject(self) -> Model:
        if self._model is None:
            raise NotApplicableError("no coarse Model resolves the solution")
        return self._model

    @property
    def solution(self) -> Field:
        return self._solved(self.subject)[-1]

    def fall_back_on(self, own: Field) -> None:
        """Imitate on the mesh of this field, unless it is large and a coarse one will do."""
        if len(own.values) <= _MOST_UNKNOWNS or self._model is None:
            self._degree = own.body.degree
            self._model = self._adopted(replace(own.body.model, times=self._times), 1)

    def applies(self, mistake: Mistake) -> bool:
        # A solver that was given a sector of a pipe has no weight to forget.
        return mistake.kind != weights.KIND or self._geometry == self.subject.geometry

    def change(self, edited: Model) -> Array:
        unchanged = self._unchanged
        changed = self._sampled(self._solved(edited))
        if self._symptom is not None:
            return self._symptom.effect(changed, unchanged)
        # So small a change may be an error of our own coarse solution.
        return np.array([max(rms(changed - unchanged) - _RESOLVED**2 * np.ptp(unchanged), 0)])

    @cached_property
    def _model(self) -> Model | None:
        """The coarsest Model that resolves the solution."""
        state, symptom = self._setup.case.model, self._symptom
        with suppress(HeatproofError):
            for level in range(_LEVELS):
                if state is None:
                    break
                model = replace(state(self._setup.problem, level, 2, self._times), **self._as_told)
                if model.mesh.nvertices * 2 ** model.mesh.dim() > _MOST_UNKNOWNS:
                    break
                if symptom is None:
                    return model
                self._adopted(model, level)
                off = norm(symptom.vector(self._unchanged - symptom.reference))
                if off <= _RESOLVED * np.ptp(symptom.reference):
                    return model
        return None

    def _adopted(self, model: Model, level: int) -> Model:
        """Solve the true Model with the steps of a level, and keep its values at the points."""
        assert self._symptom is not None
        self._steps, self._most_steps = _STEPS ** (level + 1), np.inf
        fields = self._solved(model)
        self._sampling = self._map_to_the_points(fields[0], self._symptom)
        self._unchanged = self._sampled(fields)
        return model

    @cached_property
    def _unchanged(self) -> Array:
        return self._sampled(self._solved(self.subject))

    def _sampled(self, fields: list[Field]) -> Array:
        values = np.array([field.values for field in fields])
        return values if self._symptom is None else (self._sampling @ values.T).T

    def _map_to_the_points(self, field: Field, symptom: Symptom) -> sparse.csr_array:
        body, frames = field.body, self._setup.case.frames(self._setup.problem)
        frame = next(
            each
            for each in frames
            if each.geometry == body.geometry and body.mesh.dim() in each.dimensions
        )
        cells, local, _ = locator_of(body.mesh).find(frame.position(symptom.points))
        shapes = shape_functions(body.basis.elem, local)[0]
        return rows_on_nodes(shapes.T, body.basis.element_dofs[:, cells].T, body.basis.N)

    def _solved(self, model: Model) -> list[Field]:
        taken = 0

        def count(*_: int) -> None:
            nonlocal taken
            if (taken := taken + 1) > self._most_steps or self._deadline.used > 1:
                raise UnsolvedError("the edited Model takes too long")

        first = min((time for time in model.times if time > 0), default=1.0) / self._steps
        steps = Steps(first, _STEP_ERROR * self.finest_error) if first < np.inf else None
        count()
        with watched_by(count):
            fields = models.solve(model, self._degree, steps)
        self._most_steps = min(self._most_steps, _MOST_STEPS_OVER_THE_TRUE * (taken + _STEPS))
        return fields
