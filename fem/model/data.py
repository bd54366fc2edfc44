"""The values in a Model: numbers, or functions of position, time or temperature."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from problems.arrays import Array

AXES = ("x", "y", "z")
NORMAL = ("nx", "ny", "nz")  # the components of a surface's outward normal


@runtime_checkable
class Varying(Protocol):
    """A `Curve`, a `Formula`, or another frozen record that is a function of x, y, z, t or T.

    On a surface it may use the components of the normal too. One that has kinks or jumps in t or T
    lists their places in an attribute `breaks`. If a formula can state it, that is its `text`.
    """

    @property
    def used(self) -> tuple[str, ...]:
        """The names of the variables that it depends on."""

    def __call__(self, **variables: ArrayLike) -> Array: ...


Datum = float | Varying
Vector = tuple[Datum, ...]
Matrix = tuple[tuple[float, ...], ...]  # by rows


def variables_of(*data: Datum | Vector | Matrix | None) -> set[str]:
    """Return the names of the variables that any of the data depend on."""
    names: set[str] = set()
    for datum in data:
        names.update(variables_of(*datum) if isinstance(datum, tuple) else used_by(datum))
    return names


def used_by(datum: Datum | None) -> tuple[str, ...]:
    return datum.used if callable(datum) else ()


def place_variables(x: Array, normals: Array | None = None) -> dict[str, ArrayLike]:
    """Name the coordinates of the positions x and of their normals. A missing axis is 0."""
    variables: dict[str, ArrayLike] = dict.fromkeys((*AXES, *NORMAL), 0.0)
    variables.update(zip(AXES, x, strict=False))
    if normals is not None:
        variables.update(zip(NORMAL, normals, strict=False))
    return variables


def value_of(datum: Datum, variables: Mapping[str, ArrayLike]) -> Any:
    """Evaluate a datum at these values of the variables. A number stays a number."""
    return datum(**{name: variables[name] for name in datum.used}) if callable(datum) else datum


def value_at(datum: Datum, x: Array, time: float, normals: Array | None = None) -> Array:
    """Evaluate a datum at one time and at the positions x, of shape (dimension, ...)."""
    value = value_of(datum, place_variables(x, normals) | {"t": time})
    return np.full(x.shape[1:], value, dtype=float)
