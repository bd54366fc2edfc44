"""The coefficients of the heat equation, in the forms that the assembly takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from problems.arrays import Array

# A number, or a function of the points x, of shape (dimension, ...), and the time.
Data = float | Callable[[Array, float], Array]


@dataclass(frozen=True)
class Unchanging:
    """Data that vary from point to point but not in time, so their load is integrated only once."""

    function: Callable[[Array], Array]

    def __call__(self, x: Array, _: float) -> Array:
        return self.function(x)


@dataclass(frozen=True)
class Uniform:
    """Data that vary in time but not from point to point, so their load only needs scaling."""

    function: Callable[[float], Array]

    def __call__(self, _: Array, time: float) -> Array:
        return self.function(time)


def varies_in_time(data: Data) -> bool:
    return callable(data) and not isinstance(data, Unchanging)


def at(data: Data, x: Array, time: float) -> Array:
    """Return the value of the data at each of the points x."""
    return np.broadcast_to(data(x, time) if callable(data) else data, x.shape[1:])


@dataclass(frozen=True)
class Law:
    """A property that depends on the unknown u, and its derivative by u. Both take (u, x)."""

    value: Callable[[Array, Array], Array]
    slope: Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Coefficients:
    """∂H/∂t = div(conductivity grad u) + source + source_slope·u.

    The unknown u is a temperature, or a Kirchhoff variable with conductivity 1. The enthalpy H is
    heat_capacity·u, or the law `enthalpy`. H itself is differenced in time, so energy is conserved
    even where its slope jumps.
    """

    conductivity: float | tuple[float, ...] | Law  # a tuple has one for each axis
    heat_capacity: float = 0.0
    enthalpy: Law | None = None
    source: Data = 0.0
    source_slope: float = 0.0
    # The solidus and liquidus, if the enthalpy holds a latent heat. It is then lumped at the nodes.
    melting_range: tuple[float, float] | None = None
    # ∫ conductivity du. If given, it is interpolated from the nodes, and gives the heat flux.
    kirchhoff: Law | None = None


def banded_enthalpy(edges: Sequence[float], capacities: Sequence[float]) -> Law:
    """Return the enthalpy of a capacity that steps from one value to the next at each edge."""
    jumps, starts = np.diff(capacities), np.reshape(edges, (-1, 1))

    def value(u: Array, _: Array) -> Array:
        return capacities[0] * u + jumps @ (np.maximum(u, starts) - starts)

    return Law(value, lambda u, _: np.asarray(capacities)[np.searchsorted(edges, u)])


def banded_conductivity(edges: Sequence[float], values: Sequence[float], blur: float) -> Law:
    """Return a conductivity that steps at each edge, with each step spread over ±blur.

    With a sharp step the discrete equations jump, and need have no solution. The spread is
    symmetric, so ∫λ dT is unchanged beyond it; let it shrink with the mesh.
    """
    steps = list(zip(edges, np.diff(values), strict=True))

    def value(u: Array, _: Array) -> Array:
        ramps = (jump * np.clip(0.5 + (u - edge) / (2 * blur), 0, 1) for edge, jump in steps)
        return sum(ramps, np.full_like(u, values[0]))

    def slope(u: Array, _: Array) -> Array:
        ramps = (jump / (2 * blur) * (np.abs(u - edge) < blur) for edge, jump in steps)
        return sum(ramps, np.zeros_like(u))

    return Law(value, slope)
