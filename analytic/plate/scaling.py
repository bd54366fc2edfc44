"""The plate without units: z in thicknesses d, θ in q·d, and t in c₁d²."""

from dataclasses import dataclass

import numpy as np

from analytic.values import Values
from problems.arrays import Array
from problems.cases.plate import Plate


@dataclass(frozen=True)
class Scaled:
    """The data of the scaled problem.

    It is c ∂θ/∂t = θ_zz, with θ_z = −1 at z = 0 and θ_z + biot·(θ + A) = 0 at z = 1.
    """

    biot: float  # the paper's αd
    c: Array  # C/λ of each band, over that of the first
    floors: Array  # θ at which each band starts; 0 for the first, which also extends below that
    offsets: Array  # the paper's A of each band
    time_unit: float  # s

    @classmethod
    def of(cls, plate: Plate) -> "Scaled":
        bands, unit = plate.kirchhoff, plate.flux * plate.thickness
        c = np.divide(plate.heat_capacity, plate.conductivity)
        offsets = bands.values * (bands.floors - plate.ambient_temperature) - bands.knots
        return cls(
            biot=plate.cooling * plate.thickness,
            c=c / c[0],
            floors=bands.knots / unit,
            offsets=offsets / unit,
            time_unit=c[0] * plate.thickness**2,
        )

    @property
    def ceilings(self) -> Array:
        """θ at which each band ends."""
        return np.append(self.floors[1:], np.inf)

    def outflow(self, band: int, theta: Array) -> Array:
        """Return the flux that leaves the back face while the face is in this band."""
        return self.biot * (theta + self.offsets[band])


def in_kelvin(plate: Plate, theta: Array, slope: Array, error: Array | None = None) -> Values:
    """Return the temperature and heat flux of a scaled θ and its slope."""
    unit = plate.flux * plate.thickness
    temperature = plate.kirchhoff.temperature(unit * theta)
    conductivity = plate.kirchhoff.at(temperature)
    round_off = np.finfo(float).eps * np.abs(temperature)
    return Values(
        temperature,
        error_estimate=None
        if error is None
        else unit * error / min(plate.conductivity) + round_off,
        gradient=(plate.flux * slope / conductivity)[None],
        extras={"heat_flux": -plate.flux * slope},
    )
