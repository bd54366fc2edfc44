"""The layers' properties and their integrals over T, as functions of the rise."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy.interpolate import PPoly

from problems.arrays import Array
from problems.curves import breaks_of
from problems.formulas import Formula
from problems.varying import FURTHEST, Varying, evaluate, survey_around, valid_range

_FORMULA_DEGREE = 5
_FIT = 1e-11  # the tolerance of a fit, as a fraction of the formula's value
_MOST_HALVINGS = 30
_MOST_PIECES = 500_000


@dataclass(frozen=True)
class Property:
    """A table or a formula in T as a piecewise polynomial, which can be integrated exactly.

    It is constant beyond the temperatures that the solution can reach, so that the overshoot of a
    trial value does no harm.
    """

    value: PPoly
    integral: PPoly  # from the initial temperature

    @classmethod
    def of(cls, datum: Varying, start: float, reachable: tuple[float, float]) -> "Property":
        low, high = np.clip(reachable, *valid_range(datum, start)) - start
        is_formula = isinstance(datum, Formula)
        breaks = _knots(datum, start)
        breaks = np.unique(np.clip(breaks, low, high))
        breaks = np.array([breaks[0] - 1, *breaks, breaks[-1] + 1])

        def function(rise: Array) -> Array:
            return evaluate(datum, start + np.clip(rise, breaks[1], breaks[-2]))

        value = _fitted(function, breaks, _FORMULA_DEGREE if is_formula else 1)
        value.c[:-1, [0, -1]] = 0  # the outermost pieces are extrapolated
        return cls(value, _integral_from_zero(value))

    def inverse(self, integrals: Array) -> Array:
        """Return the rises that have these integrals, by Newton's method within their pieces."""
        knots, at_knots = self.integral.x[:-1], self.integral.c[-1]
        rise = np.interp(integrals, at_knots, knots)
        above = np.searchsorted(at_knots, integrals)
        ends = np.concatenate([[-np.inf], knots, [np.inf]])
        for _ in range(_MOST_HALVINGS):
            change = (integrals - self.integral(rise)) / self.value(rise)
            rise = np.clip(rise + change, ends[above], ends[above + 1])
            if (np.abs(change) <= 1e-9 * np.abs(rise) + 1e-20).all():
                break
        return rise


def _knots(datum: Varying, start: float) -> Array:
    """Return rises between which the datum is smooth. They crowd towards 0, for small rises."""
    distances = np.geomspace(1 / FURTHEST, FURTHEST, 48 * (32 if isinstance(datum, Formula) else 1))
    knots = np.concatenate([-distances, distances, np.subtract(breaks_of(datum), start)])
    if not isinstance(datum, Formula):
        return np.append(knots, 0.0)
    surveyed = survey_around(datum, start)
    knots = np.append(knots, surveyed.edges - start)
    # Each break gets one knot, and no other so near that round-off could put a node across it.
    breaks = surveyed.breaks.mean(axis=1) - start
    clearance = 1e-12 * (1 + abs(start) + np.abs(breaks))
    is_clear = np.searchsorted(breaks - clearance, knots) == np.searchsorted(
        breaks + clearance, knots
    )
    return np.concatenate([knots[is_clear], breaks[np.abs(breaks) > clearance], [0.0]])


def _fitted(function: Callable[[Array], Array], breaks: Array, degree: int) -> PPoly:
    """Interpolate on each piece, and halve the pieces on which that is not yet exact."""
    nodes, checks = ((1 + chebyshev.chebpts1(count)) / 2 for count in (degree + 1, degree + 2))
    to_powers = np.linalg.inv(polynomial.polyvander(nodes, degree))
    coarse = breaks
    for _ in range(_MOST_HALVINGS):
        starts, widths = breaks[:-1], np.diff(breaks)
        # The first pieces resolve every feature, so a misfit on far shorter ones is round-off.
        narrowest = np.diff(coarse)[np.searchsorted(coarse, starts, "right") - 1] / 256
        values = function(starts + np.outer(nodes, widths))
        powers = to_powers @ (values - values[0])
        powers[0] += values[0]
        fit = PPoly((powers / widths ** np.arange(degree + 1)[:, None])[::-1], breaks)
        at = starts + np.outer(checks, widths)
        is_rough = (np.abs(fit(at) / function(at) - 1) > _FIT).any(axis=0) & (widths > narrowest)
        if not is_rough.any() or len(breaks) > _MOST_PIECES:
            break
        breaks = np.union1d(breaks, (starts + widths / 2)[is_rough])
    return fit


def _integral_from_zero(function: PPoly) -> PPoly:
    """Sum the pieces outwards from 0. `antiderivative` sums from the left, and loses digits."""
    integral = function.antiderivative()
    integral.c[-1] = 0
    areas = polynomial.polyval(np.diff(integral.x), integral.c[::-1], tensor=False)
    zero = np.searchsorted(integral.x, 0.0)
    integral.c[-1, :zero] = -np.cumsum(areas[:zero][::-1])[::-1]
    integral.c[-1, zero + 1 :] = np.cumsum(areas[zero:-1])
    return integral


# Each run of a refinement, and each layer of one material, needs the same fit.
property_of = lru_cache(maxsize=64)(Property.of)


class LayerProperties:
    """One property of every layer, on rises of the shape (..., panel, node)."""

    def __init__(
        self, data: list[Varying], layers: Array, start: float, reachable: tuple[float, float]
    ) -> None:
        """`layers` has the index of each panel's layer."""
        self._constants = np.array([0.0 if callable(each) else each for each in data])[layers, None]
        self._varying = [
            (
                slice(*np.searchsorted(layers, [index, index + 1])),
                property_of(datum, start, reachable),
            )
            for index, datum in enumerate(data)
            if callable(datum)
        ]

    def value(self, rise: Array) -> Array:
        values = self._constants * np.ones_like(rise)
        for panels, varying in self._varying:
            values[..., panels, :] = varying.value(rise[..., panels, :])
        return values

    def integral(self, rise: Array) -> Array:
        integrals = self._constants * rise
        for panels, varying in self._varying:
            integrals[..., panels, :] = varying.integral(rise[..., panels, :])
        return integrals

    def inverse(self, integrals: Array, panel: Array, guess: Array) -> Array:
        """Return the rises that have these integrals, at points in the given panels."""
        rise = guess.copy()
        for panels, varying in self._varying:
            inside = (panels.start <= panel) & (panel < panels.stop)
            rise[inside] = varying.inverse(integrals[inside])
        return rise
