"""An error that stays as the mesh is refined, in the form in which mistakes are held against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comparisons.accuracy.orders import Orders
from comparisons.accuracy.remainder import Remainder
from comparisons.accuracy.verdicts import STALLED_ORDER, Judgement
from comparisons.results.errors import thinned, weighted_points
from comparisons.results.evidence import Evidence
from fem.model.data import AXES
from fem.solver.space.field import Field
from problems.arrays import Array, Points
from problems.bands import Bands

# An effect is sampled at this many points and times, to keep the search quick.
_POINTS, _MOST_TIMES = 1200, 12
# The share of the error that a mistake may leave unexplained: if the error is known well, at most.
MISFIT, _LARGEST_MISFIT = 0.05, 0.15
# The mesh's own error may add this much to a misfit.
_NOISE = 0.02


@dataclass(frozen=True)
class Symptom:
    """The arrays have a row for each time and a column for each point."""

    points: Points  # in the case's coordinates
    x: Array  # the same, where the results have them
    times: Sequence[float]
    weights: Array  # of the points, adding up to 1
    reference: Array  # the true temperatures
    error: Array  # in the variable that is judged
    tolerance: float = MISFIT
    kirchhoff: Bands | None = None
    # The mesh's error hides the fine detail of a small mistake. What these polynomials cannot
    # fit then counts only by the share `detail`.
    polynomials: Array | None = None  # (polynomial, time and point)
    detail: float = 1.0

    @classmethod
    def of(cls, evidence: Evidence, expected: Orders, judgement: Judgement) -> "Symptom | None":
        """Return the symptom of a study, or None unless its error stalls."""
        errors, remainder = evidence.errors, judgement.persistent
        if remainder is None:
            has_order = judgement.observed_order is not None and len(errors.fields) >= 3
            if not (has_order and abs(errors.last_order) <= STALLED_ORDER):
                return None
            remainder = Remainder.of(errors.sizes, errors.fields, expected)
        truth, finest, basis = evidence.truth, evidence.levels[-1], remainder.basis
        x, weights, values = weighted_points(finest, truth, evidence.time, _POINTS)
        chosen = np.linspace(0, len(evidence.times) - 1, _MOST_TIMES).round().astype(int)
        times = [evidence.times[index] for index in np.unique(chosen)]
        reference = np.array([truth.exact(finest.frame)(x, t).temperature for t in times])
        polynomials = basis.coefficients.T @ np.hstack([basis.polynomials.at(x, t) for t in times])

        # What the polynomials miss falls from level to level only where it is the mesh's own error.
        fits = [basis.fit(field) for field in errors.fields[-2:]]
        before, last = (rms**2 - fit @ fit for rms, fit in zip(errors.rms[-2:], fits, strict=True))
        shrinking = (errors.sizes[-2] / errors.sizes[-1]) ** (2 * expected.lowest)
        noise = np.sqrt(abs(before - last) / (shrinking - 1))
        detail = min(1.0, _NOISE * errors.rms[-1] / noise) if noise else 1.0
        detail *= len(times) == 1  # only the last time's values are kept
        rough = values - _judged(reference[-1], truth.kirchhoff)
        rough = rough - (fits[-1] @ polynomials)[-len(values) :]
        smooth = (remainder.fit @ polynomials).reshape(reference.shape)
        return cls(
            finest.frame.coordinates(x),
            x,
            times,
            weights / weights.sum(),
            reference,
            smooth + detail * rough,
            min(MISFIT + 1 / max(remainder.persistence, 1), _LARGEST_MISFIT),
            truth.kirchhoff,
            polynomials,
            detail,
        )

    @classmethod
    def on_one_mesh(cls, own: Field, difference: Array, is_surely_wrong: bool) -> "Symptom":
        """Return the symptom of a solver's difference from our field, at the nodes of its mesh."""
        rule = own.body.cells()
        columns = np.vstack(
            [rule.interpolate(own.values), rule.interpolate(difference), rule.points]
        )
        rows, weights = thinned(columns, np.abs(rule.weights), _POINTS)
        points, x = dict(zip(AXES, rows[2:], strict=False)), rows[2:]
        tolerance = _LARGEST_MISFIT if is_surely_wrong else MISFIT
        return cls(points, x, [own.time], weights / weights.sum(), rows[:1], rows[1:2], tolerance)

    def effect(self, changed: Array, unchanged: Array) -> Array:
        """Return the difference of two sets of temperatures, as a vector like the error."""
        effect = _judged(changed, self.kirchhoff) - _judged(unchanged, self.kirchhoff)
        if self.polynomials is not None:
            smooth = (self.fit(self.vector(effect)) @ self.polynomials).reshape(effect.shape)
            effect = smooth + self.detail * (effect - smooth)
        return self.vector(effect)

    def fit(self, vector: Array) -> Array:
        """Return the coefficients of the polynomial that is nearest to a vector."""
        return np.zeros(0) if self.polynomials is None else self._fitting @ vector

    def vector(self, field: Array) -> Array:
        """Return a field as a vector whose length is its rms."""
        return (field * np.sqrt(self.weights / len(self.times))).ravel()

    @cached_property
    def _fitting(self) -> Array:
        assert self.polynomials is not None
        columns = [self.vector(each.reshape(self.error.shape)) for each in self.polynomials]
        return np.linalg.pinv(np.transpose(columns), 1e-4)


def _judged(temperature: Array, kirchhoff: Bands | None) -> Array:
    """A solver's temperatures are converted with the case's conductivity, and not with its own."""
    return temperature if kirchhoff is None else kirchhoff.integral(temperature)
