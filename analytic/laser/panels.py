"""Quadrature over time on fixed panels [L, 16L], whose nodes serve every upper limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre

from problems.arrays import Array

# The start of the first panel. Before this Fourier number the surface is taken as flat.
EARLIEST = 16.0**-14


@dataclass(frozen=True)
class Panel:
    """A range of time with Gauss nodes in x = −1…1, where the time is u = start·4^(1 + x)."""

    number: int
    order: int

    @property
    def start(self) -> float:
        return EARLIEST * 16.0**self.number

    @property
    def end(self) -> float:
        return 16 * self.start

    @cached_property
    def nodes(self) -> Array:
        return self.start * 4 ** (1 + _gauss(self.order)[0])

    @property
    def weights(self) -> Array:
        """The weights of ∫ du over the whole panel."""
        return _gauss(self.order)[1] * np.log(4) * self.nodes

    @cached_property
    def contour(self) -> tuple[Array, Array]:
        """Points s and a matrix (s, node): the real part of F(s) @ matrix inverts the transform F.

        Talbot's contour would need points of its own for each node. This hyperbola, of the kind in
        Weideman and Trefethen, "Parabolic and hyperbolic contours for computing the Bromwich
        integral", 2007, serves the whole panel.
        """
        count = self.order + 4
        spacing, scale = 3.97 / count, 1.53 * count / 36 / self.start
        angle = 1j * spacing * np.arange(count + 1) - 1
        s = scale * (1 + np.sin(angle))
        weights = spacing * scale / np.pi * np.cos(angle)
        weights[0] /= 2
        return s, weights[:, None] * np.exp(np.outer(s, self.nodes))


_cached_panel = lru_cache(maxsize=256)(Panel)


def locate(u: Array | float) -> tuple[Array, Array]:
    """Return the number of the panel that holds each time, and x in it. Before the first, −1."""
    position = np.log2(np.maximum(u / EARLIEST, 0.5)) / 4
    number = np.floor(position)
    return number.astype(int), 2 * (position - number) - 1


def panels_until(latest: float, order: int) -> list[Panel]:
    """Return the panels from the first to the one that holds the time `latest`."""
    last, _ = locate(max(latest, EARLIEST))
    return [_cached_panel(number, order) for number in range(last + 1)]


def nodes_of(panels: Sequence[Panel]) -> Array:
    """Return the nodes of all the panels, in one row."""
    return np.ravel([panel.nodes for panel in panels])


def weights_until(panels: Sequence[Panel], ages: Array, strengths: Array) -> Array:
    """Return the weights (node, n) of Σ strength ∫ du over successive panels, up to each age.

    `ages` has the shape (strength, n).
    """
    if not panels:
        return np.zeros((0, ages.shape[1]))
    order = panels[0].order
    _, whole, antiderivatives = _gauss(order)
    numbers, x = locate(ages)
    index = numbers - panels[0].number
    completed = strengths @ (index > np.arange(len(panels))[:, None, None])
    weights = completed[:, None] * whole[:, None]

    unfinished = (index >= 0) & (index < len(panels))
    partial = legendre.legvander(x[unfinished], order) @ antiderivatives
    by_step = np.split(partial, np.cumsum(unfinished.sum(axis=1))[:-1])
    for strength, panel, chosen, part in zip(strengths, index, unfinished, by_step, strict=True):
        weights[panel[chosen], :, np.flatnonzero(chosen)] += strength * part
    return weights.reshape(-1, ages.shape[1]) * (np.log(4) * nodes_of(panels))[:, None]


def legendre_series(values: Array) -> Array:
    """Return the Legendre series in x through values (node, …) at the nodes of a panel."""
    nodes, _, _ = _gauss(len(values))
    return np.linalg.solve(legendre.legvander(nodes, len(nodes) - 1), values)


@cache
def _gauss(order: int) -> tuple[Array, Array, Array]:
    """Return nodes, weights, and the Legendre series of each node's weight in ∫ from −1 to x."""
    nodes, weights = legendre.leggauss(order)
    cardinal = np.linalg.inv(legendre.legvander(nodes, order - 1))
    return nodes, weights, legendre.legint(cardinal, lbnd=-1)
