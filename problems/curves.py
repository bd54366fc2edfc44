"""Tables of a quantity against time or temperature."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from problems.arrays import Array


@dataclass(frozen=True)
class Curve:
    """A function of one variable that is linear between its points, and constant beyond them.

    Two points at the same place make a jump. At the jump itself the earlier value holds.
    """

    variable: str
    points: tuple[tuple[float, float], ...]  # pairs of the variable, which rises, and the value

    @property
    def used(self) -> tuple[str, ...]:
        return (self.variable,)

    @property
    def breaks(self) -> tuple[float, ...]:
        """The values of the variable at which the curve may have a kink or a jump."""
        return tuple(place for place, _ in self.points)

    def __call__(self, **variables: ArrayLike) -> Array:
        # At a jump np.interp takes the later value, so the curve is read from right to left.
        return np.interp(np.negative(variables[self.variable]), *self._mirrored)

    @cached_property
    def _mirrored(self) -> tuple[Array, Array]:
        places, values = np.array(self.points[::-1], dtype=float).T
        return -places, values.copy()  # np.interp would copy a strided array at every call


def breaks_of(datum: object) -> tuple[float, ...]:
    """Return where a datum may have a kink or a jump. For a formula, use `breaks_between`."""
    return getattr(datum, "breaks", ())
