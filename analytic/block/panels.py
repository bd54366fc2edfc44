"""Integrals over the elapsed time u, by Gauss's rule on panels, with an estimate of their error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from analytic.block.layouts import Layout, Terms
from problems.arrays import Array

# A panel ends at most this many times later than it starts.
WIDEST = 4.0
# The relative error of the functions under the integral.
PRECISION = 1e-12

_ORDER = 16
_NODES = legendre.leggauss(_ORDER)[0]
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
_ANTIDERIVATIVES = legendre.legint(np.eye(_ORDER), lbnd=-1)
# The most panels times points in one batch. Larger arrays fall out of the processor's cache.
_BATCH = 2048


@dataclass(frozen=True)
class TimePanels:
    """Intervals of u, each mapped to −1 ≤ x ≤ 1: linearly in ln u, or in √u if it starts at 0."""

    start: Array
    length: Array  # kept apart from the start, so that a late, short panel keeps its digits

    @classmethod
    def geometric(cls, first: float, last: float) -> Self:
        """Cover 0 ≤ u ≤ `last`, with a first panel that ends by `first`."""
        count = max(int(np.ceil((np.log(last) - np.log(first)) / np.log(WIDEST))), 0)
        edges = np.append(0.0, last * WIDEST ** np.arange(-count, 1))
        return cls(edges[:-1], np.diff(edges))

    @cached_property
    def offsets(self) -> Array:
        """The time from the start of each panel to its nodes, of shape (panel, node)."""
        share = (1 + _NODES) / 2
        logarithmic = self.start[:, None] * np.expm1(self._log_width * share)
        return np.where(self.start[:, None] > 0, logarithmic, self.length[:, None] * share**2)

    @cached_property
    def nodes(self) -> Array:
        return self.start[:, None] + self.offsets

    @cached_property
    def jacobian(self) -> Array:
        """du/dx at the nodes."""
        return self.nodes * np.where(self.start[:, None] > 0, self._log_width / 2, 2 / (1 + _NODES))

    def position(self, t: Array) -> Array:
        """Return x at the times t, of shape (panel, time). No time may lie in a panel from 0."""
        later = self.start > 0
        x = np.ones((len(later), len(t)))
        x[later] = 2 * np.log(t / self.start[later, None]) / self._log_width[later] - 1
        return x

    @cached_property
    def _log_width(self) -> Array:
        return np.log1p(self.length / np.where(self.start > 0, self.start, np.inf))[:, None]


def integrate(
    integrands: Callable[[slice], Sequence[Terms]],
    panels: TimePanels,
    layout: Layout,
    until: Array | None = None,
) -> Array:
    """Return the error estimate of the first integral, and then each of the integrals.

    `integrands` gives their terms at the nodes of a slice of the panels. With `until`, the
    integrals at each point stop at its own time.
    """
    step = max(_BATCH // layout.width, 1)
    x = None if until is None else panels.position(until)
    total: Array = np.zeros(1)
    for first in range(0, len(panels.start), step):
        some = slice(first, first + step)
        rules = _TO_COEFFICIENTS * panels.jacobian[some, None]
        judged, *others = integrands(some)
        if x is None:
            mean, *tail = layout.weighted_sums(rules[:, [0, -2, -1]], judged).swapaxes(0, 1)
            means = [mean, *(layout.weighted_sums(rules[:, :1], each)[:, 0] for each in others)]
            parts = [_error(mean, *tail), *(2 * each for each in means)]
        else:
            series = [layout.weighted_sums(rules, each) for each in (judged, *others)]
            parts = [_error_up_to(x[some], series[0]), *(_up_to(x[some], each) for each in series)]
        total = total + np.array([part.sum(axis=0) for part in parts])
    return total


def _error(mean: Array, next_to_last: Array, last: Array) -> Array:
    """Estimate the error of whole panels from three Legendre coefficients of the integrand.

    Gauss's rule is exact to twice the degree, over which the coefficients fall as far again.
    """
    tail = np.abs(next_to_last) + np.abs(last)
    size = 2 * np.abs(mean) + tail + np.finfo(float).tiny
    return tail * np.minimum(1, 100 * tail / size) + PRECISION * size


def _error_up_to(x: Array, series: Array) -> Array:
    """In the panel that holds the upper limit, the rule is only as good as the interpolant."""
    whole = _error(series[:, 0], series[:, -2], series[:, -1])
    return (x > -1) * (whole + (x < 1) * np.abs(series[:, -2:]).sum(axis=1))


def _up_to(x: Array, series: Array) -> Array:
    """Integrate Legendre series (panel, degree, point) from −1 to x (panel, point), at most 1."""
    integrals = 2 * series[:, 0] * (x >= 1)
    panel, point = np.nonzero(np.abs(x) < 1)
    weights = legendre.legvander(x[panel, point], _ORDER) @ _ANTIDERIVATIVES
    integrals[panel, point] = (weights * series[panel, :, point]).sum(axis=1)
    return integrals
