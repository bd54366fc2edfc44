"""One figure for the error of a method: the largest at the case's probes."""

from dataclasses import dataclass

import numpy as np

from analytic.values import Values
from comparisons.studies.case import Case
from comparisons.studies.estimates import with_mesh_error
from comparisons.studies.methods import apply
from problems.arrays import Array, Points
from problems.errors import InputError
from problems.problem import Problem


@dataclass(frozen=True)
class Probes:
    """The true temperatures at the probes."""

    points: Points
    temperature: Array
    error_estimate: float  # the largest estimate of their own error, and 0 if they have none

    @classmethod
    def of(cls, case: Case, problem: Problem, refine: int = 0) -> "Probes":
        """Solve at the probes. `refine` adds levels if the truth comes from finite elements."""
        points, method = probes_of(case, problem), case.for_data(problem).truth
        if method.levels:
            truth = with_mesh_error(method, problem, points, method.levels[-1] + refine)
        else:
            truth = apply(method, problem, points)
        error_estimate = (
            0.0 if truth.error_estimate is None else float(np.max(truth.error_estimate))
        )
        return cls(points, truth.temperature, error_estimate)

    @property
    def scale(self) -> float:
        """The scale of errors: the range of the temperatures, or their level if they are equal."""
        size = float(np.abs(self.temperature).max())
        spread = float(np.ptp(self.temperature))
        return spread if spread > 1e-9 * size else size or 1.0

    def error_of(self, values: Values) -> float:
        return float(np.abs(values.temperature - self.temperature).max())


def probes_of(case: Case, problem: Problem) -> Points:
    if case.probes is None:
        raise InputError(f"the case {case.name} has no points to compare at: give it probes")
    return case.probes(problem)
