"""The properties of a material that depend on T, and their integrals: enthalpy, Kirchhoff's θ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.model import Material, Model
from fem.model.data import Datum, used_by, value_of
from meshes.spacing import gauss_rule
from problems.arrays import Array
from problems.curves import breaks_of
from problems.formulas import Formula
from problems.varying import FURTHEST, valid_range

_GAUSS_POINTS = (1 + np.array([-1.0, 1.0]) / np.sqrt(3)) / 2
# A formula in T alone is integrated between this many knots on either side of the start.
_KNOTS = 20_000
# One that depends on position too is integrated afresh each time, by this rule from the start.
_SHARES, _WEIGHTS = gauss_rule(np.linspace(0, 1, 5), 6)
# A sharp change of phase gets this melting range, as a fraction of the spread of the temperatures.
_NARROWEST_RANGE = 1e-7
# Up to this many times the capacity, a melting range is smooth enough for the usual elements.
_STEEP = 5.0


class IntegrableProperty:
    """A number, a table or a formula, with its integral over T from the initial temperature.

    A formula in T is constant beyond the range in which it is valid, so a trial value does no harm.
    """

    def __init__(self, datum: Datum, start: float) -> None:
        self.used, self._datum, self._start = used_by(datum), datum, start
        self._range = None
        if isinstance(datum, Formula) and self.used == ("T",):
            self._range = valid_range(datum, start)
        if self.used != ("T",):
            return
        knots = np.array([start, *breaks_of(datum)])
        if self._range:
            distances = np.geomspace(1e-2, FURTHEST, _KNOTS)
            knots = np.clip([*knots, *(start - distances), *(start + distances)], *self._range)
        self._knots = np.unique(knots)
        areas = self._between(self._knots[:-1], self._knots[1:])
        below, above = np.split(areas, [np.searchsorted(self._knots, start)])
        self._integrals = np.concatenate([-np.cumsum(below[::-1])[::-1], [0], np.cumsum(above)])

    def __call__(self, **variables: ArrayLike) -> Array:
        if self._range:
            variables = {
                "T": np.minimum(np.maximum(variables["T"], self._range[0]), self._range[1])
            }
        return value_of(self._datum, variables)

    def integral(self, temperature: Array, **place: ArrayLike) -> Array:
        if self.used == ("T",):
            below = np.maximum(np.searchsorted(self._knots, temperature) - 1, 0)
            return self._integrals[below] + self._between(self._knots[below], temperature)
        rise = temperature - self._start
        if "T" not in self.used:
            return self(**place) * rise
        on_the_way = self._start + np.multiply.outer(_SHARES, rise)
        return np.tensordot(_WEIGHTS, self(T=on_the_way, **place), 1) * rise

    def _between(self, low: Array, high: Array) -> Array:
        first, second = self(T=low + np.multiply.outer(_GAUSS_POINTS, high - low))
        return (high - low) * (first + second) / 2


@dataclass(frozen=True)
class Enthalpy:
    """The heat in a cubic metre: ∫ capacity dT, and latent heat from solidus to liquidus."""

    capacity: IntegrableProperty
    latent_heat: float
    solidus: float
    liquidus: float

    @classmethod
    def of(cls, material: Material, model: Model) -> "Enthalpy":
        capacity = IntegrableProperty(material.heat_capacity, model.initial_temperature)
        return cls(capacity, material.latent_heat, *_melting_range(material, model))

    @property
    def used(self) -> tuple[str, ...]:
        return ("T", *(name for name in self.capacity.used if name != "T"))

    def __call__(self, **variables: ArrayLike) -> Array:
        temperature = np.asarray(variables.pop("T"))
        sensible = self.capacity.integral(temperature, **variables)
        if not self.latent_heat:
            return sensible
        melted = np.minimum(np.maximum(temperature, self.solidus), self.liquidus) - self.solidus
        return sensible + self._latent_capacity * melted

    def slope(self, **variables: ArrayLike) -> Array:
        temperature = np.asarray(variables["T"])
        is_melting = (self.solidus <= temperature) & (temperature <= self.liquidus)
        return self.capacity(**variables) + self._latent_capacity * is_melting

    @property
    def is_steep(self) -> bool:
        """Whether the latent heat makes the melting range hold far more heat than the capacity."""
        if not self.latent_heat or self.used != ("T",):
            return bool(self.latent_heat)
        return bool(self._latent_capacity > _STEEP * self.capacity(T=self.solidus))

    @property
    def _latent_capacity(self) -> float:
        return self.latent_heat / (self.liquidus - self.solidus)


def _melting_range(material: Material, model: Model) -> tuple[float, float]:
    """Return the solidus and the liquidus. A sharp change gets a range too narrow to matter."""
    melting, start = material.melting_temperature, model.initial_temperature
    held = [each.temperature for each in model.surfaces.values()]
    spread = max(abs(each - melting) for each in (start, *held) if isinstance(each, float | int))
    narrowest = max(_NARROWEST_RANGE * (spread or 1.0), 1e-10 * abs(melting))
    width = max(material.melting_range, narrowest)
    # It is widened away from the start, so that the body begins in its own phase.
    if start > melting:
        return melting + material.melting_range - width, melting + material.melting_range
    return melting, melting + width
