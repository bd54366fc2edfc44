"""The record that every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from problems.arrays import Array


@dataclass(frozen=True)
class Values:
    """A method's answer at n points.

    Parameters
    ----------
    temperature : array
        A value for each point.
    error_estimate : array, optional
        Absolute, in kelvin. None if the method cannot judge its own error.
    gradient : array, optional
        Shape (space coordinates, n), in K/m along each one's direction: ∂T/∂r, ∂T/(r ∂φ), ∂T/∂z.
    extras : dict
        Further columns of the answer, such as "heat_flux".
    unknowns : int, optional
        The size of the discrete problem that was solved, if there was one.

    Examples
    --------
    >>> import heatproof
    >>> import numpy as np
    >>> x = np.array([0.0, 0.5])
    >>> heatproof.Values(100 * x, error_estimate=0 * x).temperature.tolist()
    [0.0, 50.0]
    """

    temperature: Array
    error_estimate: Array | None = None
    gradient: Array | None = None
    extras: Mapping[str, Array] = field(default_factory=dict)
    unknowns: int | None = None

    @property
    def slope(self) -> Array:
        """The gradient along the first coordinate."""
        if self.gradient is None:
            raise ValueError("these values were computed without their gradient")
        return self.gradient[0]
