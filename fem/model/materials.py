"""What a body is made of."""

from dataclasses import dataclass

import numpy as np

from fem.model.data import Datum, Matrix, Varying, Vector
from problems.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Material:
    """The terms of ∂H/∂t + C velocity·grad T = div(conductivity grad T) + source + source_slope·T.

    The enthalpy H rises by the `heat_capacity` C for each kelvin. It also takes up `latent_heat`
    evenly over the `melting_range` that starts at `melting_temperature`, or at once if that range
    is 0. A body that starts at the melting temperature itself is solid.
    """

    # W/(m K): a number, one for each axis, a symmetric matrix, or a function of T, x, y and z.
    conductivity: Datum | tuple[float, ...] | Matrix
    heat_capacity: Datum = 0.0  # J/(m³ K): a number, or a function of T, x, y and z
    source: Datum = 0.0  # W/m³: a number, or a function of x, y, z and t
    source_slope: float = 0.0  # W/(m³ K)
    latent_heat: float = 0.0  # J/m³
    melting_temperature: float = 0.0
    melting_range: float = 0.0  # K
    velocity: Vector = ()  # m/s along each axis: numbers, or functions of x, y, z and t
    initial_field: Varying | None = None  # in x, y and z. It replaces the Model's uniform start.

    @property
    def conductivity_matrix(self) -> Array | None:
        """The conductivity as a matrix, or None if one datum holds for all directions."""
        if not isinstance(self.conductivity, tuple):
            return None
        entries = np.array(self.conductivity, dtype=float)
        return np.diag(entries) if entries.ndim == 1 else entries

    @property
    def conductivities(self) -> tuple[Datum, ...]:
        """The conductivity along each axis, or the one that holds for all."""
        if isinstance(self.conductivity, tuple):
            return tuple(np.diag(np.asarray(self.conductivity_matrix)).tolist())
        return (self.conductivity,)

    @property
    def is_orthotropic(self) -> bool:
        """Whether the conductivity differs between the axes, which are its principal directions."""
        return len(set(self.conductivities)) > 1 and not self.is_anisotropic

    @property
    def is_anisotropic(self) -> bool:
        """Whether heat flows along one axis under a gradient along another."""
        matrix = self.conductivity_matrix
        return matrix is not None and bool(np.triu(matrix, 1).any())
