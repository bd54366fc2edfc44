"""What a body is made of."""

from dataclasses import dataclass

from fem.model.data import Datum


@dataclass(frozen=True, kw_only=True)
class Material:
    """The terms of ∂H/∂t = div(conductivity grad T) + source + source_slope·T.

    The enthalpy H rises by `heat_capacity` for each kelvin. It also takes up `latent_heat` evenly
    over the `melting_range` that starts at `melting_temperature`, or at once if that range is 0.
    A body that starts at the melting temperature itself is solid.
    """

    conductivity: Datum | tuple[float, ...]  # W/(m K): a number, one per axis, or a function of T
    heat_capacity: Datum = 0.0  # J/(m³ K): a number, or a function of T
    source: Datum = 0.0  # W/m³: a number, or a function of x, y, z and t
    source_slope: float = 0.0  # W/(m³ K)
    latent_heat: float = 0.0  # J/m³
    melting_temperature: float = 0.0
    melting_range: float = 0.0  # K

    @property
    def conductivities(self) -> tuple[Datum, ...]:
        """The conductivity along each axis, or the one that holds for all."""
        return self.conductivity if isinstance(self.conductivity, tuple) else (self.conductivity,)
