"""Panels on which the solution at one time is a polynomial, to round-off."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev, legendre

from analytic.batches import in_batches
from problems.arrays import Array
from problems.cases.wall import Wall

_NODES = chebyshev.chebpts1(20)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
# Interpolation on these nodes magnifies errors in the data by less than this.
_LEBESGUE = 3


@dataclass(frozen=True)
class Panels:
    wall: Wall
    breaks: Array

    @classmethod
    def at_time(cls, wall: Wall, t: float) -> "Panels":
        """Return panels that double in width away from each edge of a layer, and from a hole."""
        breaks = [wall.edges]
        heated_depths = np.sqrt(wall.diffusivities * t)
        for depth, (start, stop) in zip(heated_depths, pairwise(wall.edges), strict=True):
            first = max(depth, 1e-13 * max(abs(start), abs(stop)))
            depths = _doublings(first, (stop - start) / 2)
            breaks += [start + depths, stop - depths]
            if wall.exponent and start > 0:
                breaks.append(_doublings(2 * start, stop))
        return cls(wall, np.unique(np.concatenate(breaks)))

    @property
    def node_count(self) -> int:
        return len(_NODES) * (len(self.breaks) - 1)

    def interpolate(self, solve: Callable[[Array], Array], x: Array) -> Array:
        """Interpolate what `solve` gives to x: the rise, the flux, and the error of the rise."""
        rise, flux, error = solve(self._spread(_NODES).ravel()).reshape(3, -1, len(_NODES))
        coefficients = np.array([rise, flux]) @ _TO_COEFFICIENTS.T
        errors = _LEBESGUE * error.max(axis=1) + np.abs(coefficients[0, :, -2:]).sum(axis=1)

        def evaluate(x: Array) -> Array:
            x = np.minimum(x, self.wall.edges[self.wall.layer_of(x) + 1])
            panel = np.maximum(np.searchsorted(self.breaks, x) - 1, 0)
            start, stop = self.breaks[panel], self.breaks[panel + 1]
            basis = chebyshev.chebvander(2 * (x - start) / (stop - start) - 1, len(_NODES) - 1)
            return np.vstack(
                [np.einsum("qnk,nk->qn", coefficients[:, panel], basis), errors[panel]]
            )

        return in_batches(evaluate, x)

    def capacity_quadrature(self) -> tuple[Array, Array]:
        """Return nodes and weights for ∫ C xᵐ … dx."""
        wall, (nodes, weights) = self.wall, legendre.leggauss(12)
        x, widths = self._spread(nodes).ravel(), np.diff(self.breaks)
        capacity = wall.heat_capacities[wall.layer_of(x)]
        return x, capacity * x**wall.exponent * np.outer(widths, weights / 2).ravel()

    def _spread(self, nodes: Array) -> Array:
        return self.breaks[:-1, None] + np.outer(np.diff(self.breaks), (1 + nodes) / 2)


def _doublings(first: float, limit: float) -> Array:
    """Return first, 2·first, 4·first and so on, as far as they leave room below the limit."""
    return first * 2 ** np.arange(np.log2(0.9 * limit / min(first, limit)))
