"""Material properties that are constant within bands of temperature."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from problems.arrays import Array
from problems.errors import InputError


@dataclass(frozen=True)
class Bands:
    """A property with one value per band. The first and last bands extend without limit.

    Its integral from `origin` is the Kirchhoff variable (W/m) if the property is a
    conductivity, and the enthalpy (J/m³) if it is a heat capacity.
    """

    thresholds: tuple[float, ...]
    values: tuple[float, ...]
    origin: float = 0.0

    def band(self, temperature: ArrayLike) -> Array:
        """Return the index of the band, from 0. A threshold belongs to the band below it."""
        return np.asarray(np.searchsorted(self.thresholds, np.asarray(temperature)))

    def at(self, temperature: ArrayLike) -> Array:
        """Return the property at each temperature."""
        return np.asarray(self.values)[self.band(temperature)]

    @cached_property
    def floors(self) -> Array:
        """The temperature at which each band starts; the first starts at the origin."""
        return np.array([self.origin, *self.thresholds])

    @cached_property
    def knots(self) -> Array:
        """The integral at the start of each band."""
        return np.cumsum([0.0, *(np.diff(self.floors) * self.values[:-1])])

    def integral(self, temperature: ArrayLike) -> Array:
        """Return the integral of the property from `origin` to each temperature."""
        band = self.band(temperature)
        return self.knots[band] + np.asarray(self.values)[band] * (temperature - self.floors[band])

    def temperature(self, integral: ArrayLike) -> Array:
        """Return the temperature at which the integral has this value."""
        band = np.searchsorted(self.knots[1:], np.asarray(integral))
        return self.floors[band] + (integral - self.knots[band]) / np.asarray(self.values)[band]


def check_bands(thresholds: Sequence[float], origin: float, **properties: Sequence[float]) -> None:
    """Raise unless the thresholds rise from `origin` and each property has a value per band."""
    if any(low >= high for low, high in pairwise(thresholds)):
        raise InputError(f"thresholds must rise strictly, not {list(thresholds)}: sort them")
    if thresholds and thresholds[0] <= origin:
        raise InputError(
            f"thresholds must lie above the initial temperature {origin:g}, not at "
            f"{thresholds[0]:g}: leave out the bands below it"
        )
    for name, values in properties.items():
        if len(values) != len(thresholds) + 1:
            raise InputError(
                f"{name} needs one value per band, which is one more than there are thresholds: "
                f"give {len(thresholds) + 1}, not {len(values)}"
            )
