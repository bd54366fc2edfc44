"""Surface conditions, whose data may vary over the surface and in time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fem.model.surfaces import STEFAN_BOLTZMANN
from fem.solver.space.coefficients import Data, Law, at
from problems.arrays import Array


@dataclass(frozen=True)
class Held:
    """A given value of the unknown."""

    value: Data


@dataclass(frozen=True)
class Inflow:
    """A given heat flux into the body."""

    flux: Data


@dataclass(frozen=True)
class Convection:
    """A film with a constant coefficient, between the surface and an ambient value."""

    coefficient: float
    ambient: Data
    flux: Data = 0.0  # into the body, in addition to that through the film


@dataclass(frozen=True)
class Exchange:
    """A flux, a film and radiation together. Unlike `Convection`, it may be nonlinear."""

    flux: Data
    film: Data
    ambient: Data
    emissivity: Data
    surroundings: Data
    absolute_zero: float

    def loss(self, x: Array, time: float) -> Law:
        """Return the heat flux out of the body at the points x, as a law in their temperature."""
        flux, film, ambient = (at(data, x, time) for data in (self.flux, self.film, self.ambient))
        radiance = STEFAN_BOLTZMANN * at(self.emissivity, x, time)
        received = flux + radiance * (at(self.surroundings, x, time) - self.absolute_zero) ** 4

        def value(u: Array, _: Array) -> Array:
            # The fourth power keeps its sign, so that the loss rises with any trial value.
            kelvin = u - self.absolute_zero
            return film * (u - ambient) + radiance * kelvin * np.abs(kelvin) ** 3 - received

        def slope(u: Array, _: Array) -> Array:
            return film + 4 * radiance * np.abs(u - self.absolute_zero) ** 3

        return Law(value, slope)


Condition = Held | Inflow | Convection | Exchange

# By the name of the boundary. A boundary that is left out is insulated.
Conditions = Mapping[str, Condition]
