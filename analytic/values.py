"""What every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from problems.arrays import Array


@dataclass(frozen=True)
class Values:
    """A method's answer at n points."""

    temperature: Array
    # Absolute, in kelvin. None if the method cannot judge its own error.
    error_estimate: Array | None = None
    # Shape (space coordinates, n), in K/m along each one's direction: ∂T/∂r, ∂T/(r ∂φ), ∂T/∂z.
    gradient: Array | None = None
    # Further columns of the answer, such as "heat_flux".
    extras: Mapping[str, Array] = field(default_factory=dict)
    # The size of the discrete problem that was solved, if there was one.
    unknowns: int | None = None

    @property
    def slope(self) -> Array:
        """The gradient along the first coordinate."""
        if self.gradient is None:
            raise ValueError("these values were computed without their gradient")
        return self.gradient[0]
