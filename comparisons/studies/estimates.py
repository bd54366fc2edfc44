"""The error of a method: estimated from its coarser levels, or measured at the case's probes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytic.values import Values
from comparisons.studies.case import Case, Method
from comparisons.studies.methods import apply
from problems.arrays import Array, Points
from problems.errors import InputError, warn
from problems.problem import Problem

# The last change times this bounds the error, if each level removes at least a third of the error.
_SAFETY = 2.0
# At a point the last change can vanish by chance. The one before it counts too, divided by this.
_USUAL_FALL = 4.0
# Levels converge where the last change is at most this fraction of the one before.
_SLOWEST_FALL = 2 / 3
# As fractions of the range of T: a change below the first never warns, and above the second always.
_SLIGHT, _LARGE = 1e-4, 1e-2
# Round-off as a fraction of the largest T. Levels share much of it, so their difference misses it.
_ROUND_OFF = 1e-10


def with_mesh_error(method: Method, problem: Problem, points: Points, level: int) -> Values:
    """Solve, and estimate the error by the change from the level before. That suits a norm."""
    fine = apply(method, problem, points, level=level)
    coarse = apply(method, problem, points, level=level - 1)
    return _with_further_error(fine, np.abs(fine.temperature - coarse.temperature))


def with_error_estimate(
    method: Method, problem: Problem, points: Points, level: int
) -> tuple[Values, Array]:
    """Solve, with an estimate that holds point by point. Also tell which points are unresolved."""
    fine = apply(method, problem, points, level=level)
    coarser = [level - 1, level - 2] if level - 2 >= method.levels[0] else [level - 1]
    temperatures = [apply(method, problem, points, level=n).temperature for n in coarser]
    last, *earlier = np.abs(np.diff([fine.temperature, *temperatures], axis=0))
    before = earlier[0] if earlier else _USUAL_FALL * last

    round_off = _ROUND_OFF * np.abs(fine.temperature).max(initial=0)
    change = np.maximum(last, before / _USUAL_FALL)
    estimate = _SAFETY * np.maximum(change, _typical(change, points)) + round_off
    scale = _range_of(problem, fine.temperature)
    stalls = (last > _SLOWEST_FALL * before) & (last > _SLIGHT * scale + round_off)
    return _with_further_error(fine, estimate), stalls | (last > _LARGE * scale + round_off)


def warn_of_unresolved(unresolved: Array, points: Points) -> None:
    """Warn if the mesh does not resolve some of the points, and name the first."""
    if unresolved.any():
        first = int(unresolved.argmax())
        place = ", ".join(f"{name} = {values[first]:.6g}" for name, values in points.items())
        warn(
            f"the finite elements have not converged at {unresolved.sum():,} of "
            f"{len(unresolved):,} points, first at point {first + 1} ({place}). The error there "
            "may exceed its estimate: raise --refine, or use the reference"
        )


def _typical(change: Array, points: Points) -> Array:
    """Return the median change at each point's time. A far smaller one may be an accident."""
    times = points.get("t", np.zeros_like(change))
    return pd.Series(change).groupby(times).transform("median").to_numpy()


def _range_of(problem: Problem, temperature: Array) -> float:
    """Return how far the temperatures lie from each other and from the start."""
    start = getattr(problem, "initial_temperature", 0.0)
    return float(np.ptp(np.append(temperature, start)))


def _with_further_error(values: Values, error: Array) -> Values:
    own = 0 if values.error_estimate is None else values.error_estimate
    return replace(values, error_estimate=own + error)


@dataclass(frozen=True)
class TruthAtProbes:
    """The true temperatures at the probes."""

    points: Points
    temperature: Array
    error_estimate: float  # the largest estimate of their own error, and 0 if they have none

    @classmethod
    def of(cls, case: Case, problem: Problem, refine: int = 0) -> "TruthAtProbes":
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

    def errors_shown(self, values: Values) -> dict[str, float]:
        """Return a method's error with the reference's added, since no smaller one can be shown."""
        error = self.error_of(values) + self.error_estimate
        return {"error": error, "relative_error": error / self.scale}


def probes_of(case: Case, problem: Problem) -> Points:
    if case.probes is None:
        raise InputError(f"the case {case.name} has no points to compare at: give it probes")
    return case.probes(problem)
