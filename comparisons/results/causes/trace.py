"""What is kept of one of many tests, so that their failures can be diagnosed together."""

import math
from dataclasses import dataclass
from typing import Any

from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import Judgement
from comparisons.results.causes.deadline import Deadline
from comparisons.results.causes.imitation import ModelImitation
from comparisons.results.causes.place import Place, place_of
from comparisons.results.causes.symptom import Symptom
from comparisons.results.evidence import Evidence
from comparisons.studies.case import Setup
from fem.model import Model

_AS_TOLD = ("geometry", "time_steps", "temperature_range")


@dataclass(frozen=True)
class Trace:
    times: tuple[float, ...]
    finest_error: float
    as_told: dict[str, Any]  # the fields in which the solver's Model may differ from the case's
    symptom: Symptom | None = None
    place: Place | None = None

    @classmethod
    def of(
        cls, evidence: Evidence, expected: Orders, judgement: Judgement, model: Model
    ) -> "Trace":
        """`model` is what the solver was given on the finest level. A pass costs nothing."""
        error, as_told = (
            evidence.by_time[-1][-1].norms.rms,
            {k: getattr(model, k) for k in _AS_TOLD},
        )
        is_measured = error < math.inf and evidence.errors.resolves(evidence.errors.rms[-1])
        if judgement.verdict == "pass" or not is_measured:
            return cls((evidence.time,), error, as_told)
        symptom, result = Symptom.of(evidence, expected, judgement), evidence.levels[-1].result
        place = None if result.centred else place_of(model, result.x, result.values, error)
        return cls(
            tuple(symptom.times if symptom else [evidence.time]), error, as_told, symptom, place
        )

    def imitation(self, name: str, setup: Setup, deadline: Deadline) -> ModelImitation:
        return ModelImitation(
            name, setup, self.times, self.finest_error, self.symptom, deadline, **self.as_told
        )
