"""Integrals over time on fixed panels [L, 16L], whose nodes serve every upper limit."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from problems.arrays import Array

# Before this Fourier number the surface is flat and evenly lit, to 2 parts in 10⁹.
EARLIEST = 16.0**-14


@dataclass(frozen=True)
class Panel:
    """Gauss nodes in x = −1…1, where the time is u = start·4^(1 + x)."""

    number: int
    order: int

    @property
    def start(self) -> float:
        return EARLIEST * 16.0**self.number

    @cached_property
    def nodes(self) -> Array:
        return self.start * 4 ** (1 + _gauss(self.order)[0])

    def position(self, u: Array) -> Array:
        """x at the times u. It is below −1 before the panel."""
        return np.log2(np.maximum(u / self.start, 0.5)) / 2 - 1

    def weights(self, ages: Array, strengths: Array) -> Array:
        """Weights (node, n) of Σ strength ∫ du up to each age, for ages of shape (strength, n)."""
        _, whole, antiderivatives = _gauss(self.order)
        x = self.position(ages)
        weights = np.outer(whole, strengths @ (x >= 1))
        step, column = np.nonzero(np.abs(x) < 1)
        if len(step):
            partial = legendre.legvander(x[step, column], self.order) @ antiderivatives
            shares = sparse.coo_array(
                (strengths[step], (column, np.arange(len(step)))), (x.shape[1], len(step))
            )
            weights += (shares @ partial).T
        return weights * (np.log(4) * self.nodes)[:, None]

    def interpolant(self, values: Array) -> Array:
        """The Legendre series in x through values at the nodes."""
        return legendre.legfit(_gauss(self.order)[0], values, self.order - 1)

    @cached_property
    def contour(self) -> tuple[Array, Array]:
        """Points s and a matrix (node, s): the real part of matrix @ F(s) inverts the transform F.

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
        return s, weights * np.exp(np.outer(self.nodes, s))


def panels_until(latest: float, order: int) -> list[Panel]:
    count = int((np.log2(max(latest, EARLIEST)) - np.log2(EARLIEST)) // 4) + 1
    return [_panel(number, order) for number in range(count)]


_panel = lru_cache(maxsize=256)(Panel)


@lru_cache
def _gauss(order: int) -> tuple[Array, Array, Array]:
    """Nodes, weights, and for each node the Legendre series of its weight in ∫ from −1 to x."""
    nodes, weights = legendre.leggauss(order)
    cardinal = np.linalg.inv(legendre.legvander(nodes, order - 1))
    return nodes, weights, legendre.legint(cardinal, lbnd=-1)
