"""The values in a Model: numbers, or functions of position, time or temperature."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from problems.arrays import Array

AXES = ("x", "y", "z")


@runtime_checkable
class Varying(Protocol):
    """A `Curve`, a `Formula`, or another frozen record that is a function of x, y, z, t or T.

    One that has kinks or jumps in time lists those times in an attribute `breaks`.
    """

    @property
    def used(self) -> tuple[str, ...]:
        """The names of the variables that it depends on."""

    def __call__(self, **variables: ArrayLike) -> Array: ...


Datum = float | Varying


def variables_of(*data: Datum | None) -> set[str]:
    """Return the names of the variables that any of the data depend on."""
    return {name for datum in data if isinstance(datum, Varying) for name in datum.used}


def value_at(datum: Datum, x: Array, time: float) -> Array:
    """Evaluate a datum at one time and at the positions x, of shape (dimension, ...)."""
    if not callable(datum):
        return np.full(x.shape[1:], float(datum))
    variables = dict.fromkeys(AXES, 0.0) | dict(zip(AXES, x, strict=False)) | {"t": time}
    return np.broadcast_to(datum(**{name: variables[name] for name in datum.used}), x.shape[1:])
