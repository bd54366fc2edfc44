"""Laws for the assembly, from the tables and formulas in T that a material has."""

import numpy as np

from fem.model.data import Datum
from fem.solver.space.coefficients import Law
from problems.arrays import Array
from problems.curves import breaks_of
from problems.formulas import Formula
from problems.varying import FURTHEST, valid_range

_GAUSS_POINTS = (1 + np.array([[-1.0], [1.0]]) / np.sqrt(3)) / 2
# A formula is integrated between this many knots on either side of the start.
_KNOTS = 20_000


class Property:
    """A number, a table or a formula in T, with its integral from the initial temperature.

    A formula is constant beyond the range in which it is valid, so a trial value does no harm.
    """

    def __init__(self, datum: Datum, start: float) -> None:
        self._datum = datum
        self._range = valid_range(datum, start) if isinstance(datum, Formula) else (-np.inf, np.inf)
        knots = np.array(breaks_of(datum))
        if callable(datum) and not len(knots):
            distances = np.geomspace(1e-2, FURTHEST, _KNOTS)
            knots = np.clip([*(start - distances), *(start + distances)], *self._range)
        self._knots = np.union1d(knots, start)

        areas = self._between(self._knots[:-1], self._knots[1:])
        below, above = np.split(areas, [np.searchsorted(self._knots, start)])
        self._integrals = np.concatenate([-np.cumsum(below[::-1])[::-1], [0], np.cumsum(above)])

    def value(self, temperature: Array) -> Array:
        if not callable(self._datum):
            return np.full_like(temperature, self._datum)
        lowest, highest = self._range
        return self._datum(T=np.minimum(np.maximum(temperature, lowest), highest))

    def slope(self, temperature: Array) -> Array:
        step = 1e-6 * (1 + np.abs(temperature))
        return (self.value(temperature + step) - self.value(temperature - step)) / (2 * step)

    def integral(self, temperature: Array) -> Array:
        below = np.maximum(np.searchsorted(self._knots, temperature) - 1, 0)
        return self._integrals[below] + self._between(self._knots[below], temperature)

    @property
    def law(self) -> Law:
        return Law(lambda u, _: self.value(u), lambda u, _: self.slope(u))

    @property
    def integral_law(self) -> Law:
        return Law(lambda u, _: self.integral(u), lambda u, _: self.value(u))

    def _between(self, low: Array, high: Array) -> Array:
        first, second = self.value(low + _GAUSS_POINTS * (high - low))
        return (high - low) * (first + second) / 2


def with_latent_heat(sensible: Law, latent_heat: float, solidus: float, liquidus: float) -> Law:
    """Return the enthalpy that also takes up the latent heat, evenly from solidus to liquidus."""
    per_kelvin = latent_heat / (liquidus - solidus)

    def value(u: Array, x: Array) -> Array:
        melted = np.minimum(np.maximum(u, solidus), liquidus) - solidus
        return sensible.value(u, x) + per_kelvin * melted

    def slope(u: Array, x: Array) -> Array:
        return sensible.slope(u, x) + per_kelvin * ((solidus <= u) & (u <= liquidus))

    return Law(value, slope)
