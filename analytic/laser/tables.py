"""Tables of the flash response D, by depth, time and harmonic.

D(ρ, φ, u) is the temperature of a cross-section a time u after a flash of the beam. Each table
covers one layer of depths and one panel of times.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from analytic.laser.harmonics import FADED, amplitudes, harmonics_of_the_spot, radial_factors
from analytic.laser.panels import Panel, nodes_of, panels_until
from problems.arrays import Array

_THINNEST_LAYER = 30
# A depth below this is the round-off of a radius.
_ON_THE_SURFACE = 2 * np.finfo(float).eps
# Tables with more harmonics than this are too large to cache.
_MOST_HARMONICS_CACHED = 512
# Panels that end by this Fourier number have arguments large enough for Debye's expansion.
_LATEST_FOR_SKIPPING = 16.0**-3
# The early period ends by this Fourier number, and before 4βu has reached this spread.
_LONGEST_EARLY_PERIOD, _EARLY_SPREAD = 16.0**-2, 0.25


@dataclass(frozen=True)
class TableResolution:
    """How finely the tables resolve D."""

    harmonics: int  # at least; a narrow beam has more
    depths: int  # Chebyshev points in each layer
    times: int  # Gauss nodes in each panel
    negligible: float  # the relative size of a harmonic that is left out

    def highest_harmonic(self, beta: float) -> int:
        return max(self.harmonics, harmonics_of_the_spot(beta))


@dataclass(frozen=True)
class DepthRange:
    """A range of depths: [½, 1], [¼, ½] and so on, and last the surface itself."""

    shallowest: float
    deepest: float
    order: int

    @classmethod
    def numbered(cls, number: int, order: int) -> "DepthRange":
        if number > _THINNEST_LAYER:
            return cls(0.0, 0.0, 1)
        return cls(0.5 ** (number + 1) * (number < _THINNEST_LAYER), 0.5**number, order)

    @property
    def nodes(self) -> Array:
        fractions = (1 + chebyshev.chebpts1(self.order)) / 2
        return self.shallowest + (self.deepest - self.shallowest) * fractions

    def interpolation(self, depth: Array) -> Array:
        """Return the weight (node, n) of each node in the value at each depth."""
        thickness = self.deepest - self.shallowest or 1
        return _interpolation(self.order, (depth - self.shallowest) / thickness)

    def is_reached_by(self, u: Array | float) -> Array | bool:
        """Tell whether any heat has arrived by the time u."""
        return self.shallowest**2 <= 4 * FADED * u


def layer_numbers(depth: Array) -> Array:
    """Return the number of the layer that holds each depth."""
    halvings = -np.log2(np.maximum(depth, _ON_THE_SURFACE))
    return np.minimum(halvings.astype(int), _THINNEST_LAYER) + (depth <= _ON_THE_SURFACE)


@dataclass(frozen=True)
class EarlyPeriod:
    """The first panels, during which heat hardly spreads along the axis.

    The axial factor Z is then a polynomial of low degree in time. So ∫ D Z du over all these panels
    needs Z at only a few `nodes`, and one table stands for all of theirs.
    """

    panels: tuple[Panel, ...]
    nodes: Array
    condensation: Array  # (node, node of the panels): turns D into the factors of Z at `nodes`

    @property
    def end(self) -> float:
        return self.panels[-1].end


@lru_cache(maxsize=16)
def early_period(beta: float, resolution: TableResolution) -> EarlyPeriod:
    """Return the early period of a beam."""
    latest = min(_LONGEST_EARLY_PERIOD, _EARLY_SPREAD / (4 * beta))
    panels = panels_until(latest, resolution.times)[:-1]
    end = panels[-1].end
    # Z is singular at 4βu = −1, which sets the rate at which its Chebyshev series converges.
    rate = np.arccosh(1 + 2 / (4 * beta * end))
    order = int(-np.log(resolution.negligible) / rate) + 2
    weights = np.concatenate([panel.weights for panel in panels])
    condensation = _interpolation(order, nodes_of(panels) / end) * weights
    return EarlyPeriod(tuple(panels), end * (1 + chebyshev.chebpts1(order)) / 2, condensation)


@dataclass(frozen=True)
class FlashTable:
    """The factors of cos jφ in D and, for a gradient, in ∂D/∂ρ and of sin jφ in ∂D/(ρ ∂φ).

    The harmonics are j = stride × multiples. With a stride above 1 they describe that many spots,
    spaced evenly round the cylinder, so the table holds only for |φ| < π/stride. Beyond, D is 0.
    """

    stride: int
    multiples: Array
    factors: Array  # (1 or 3, depth, time, harmonic)

    def at(self, interpolation: Array, cosines: Array, sines: Array) -> Array:
        """Return D and any slopes, as (1 or 3, time, n), given the waves of every multiple."""
        _, depths, times, count = self.factors.shape
        sums = []
        for factor, waves in zip(self.factors, (cosines, cosines, sines), strict=False):
            at_nodes = factor.reshape(depths * times, count) @ waves[self.multiples]
            sums.append(np.einsum("dtn,dn->tn", at_nodes.reshape(depths, times, -1), interpolation))
        return np.array(sums)


@dataclass(frozen=True)
class LayerTables:
    """The tables of one layer, each built when it is first asked for."""

    beta: float
    resolution: TableResolution
    layer: DepthRange
    gradient: bool

    def of_panel(self, panel: Panel) -> FlashTable:
        """Return the table of one panel."""
        # D is smooth over the depth that heat has crossed, so all layers within it share a table.
        skin = DepthRange(0.0, min(panel.start**0.5, 1) / 4, self.resolution.depths)
        if self.layer.deepest > skin.deepest or self.layer.order == 1:
            return self._computed(panel)
        shared = replace(self, layer=skin)._computed(panel)
        by_depth = skin.interpolation(self.layer.nodes).T
        flat = shared.factors.reshape(len(shared.factors), skin.order, -1)
        return replace(shared, factors=(by_depth @ flat).reshape(shared.factors.shape))

    def _computed(self, panel: Panel) -> FlashTable:
        is_small = self.resolution.harmonics <= _MOST_HARMONICS_CACHED
        return (_cached_table if is_small else _table)(self, panel)

    def of_early_period(self) -> FlashTable:
        """Return the one table that stands for all the early panels."""
        return _condensed_table(self)

    def stride(self, panel: Panel) -> int:
        """Return how many spots fit round the cylinder, with no heat between them in this panel.

        Taking only every such harmonic keeps their number the same however small the spot is.
        """
        # The panels of the early period must share their harmonics.
        end = max(panel.end, early_period(self.beta, self.resolution).end)
        heated_half_width = np.sqrt(FADED * (1 / self.beta + 4 * end))
        if end > _LATEST_FOR_SKIPPING or heated_half_width >= 1:
            return 1
        return int(np.pi / np.arcsin(heated_half_width))

    def harmonics(self, panel: Panel) -> range:
        """Return the harmonics that have not faded: j falls as exp(−j²u), and with depth as ρʲ."""
        exponent = 2 - np.log(self.resolution.negligible)
        decay = max(np.sqrt(exponent * panel.start), self.layer.shallowest)
        highest = min(int(exponent / decay), self.resolution.highest_harmonic(self.beta))
        return range(0, highest + 1, self.stride(panel))


def _table(tables: LayerTables, panel: Panel) -> FlashTable:
    """Build the table of a panel by inverting the Laplace transform of each harmonic."""
    harmonics, depths = tables.harmonics(panel), tables.layer.nodes
    a = harmonics.step * amplitudes(tables.beta, harmonics)[:, None, None]
    s, inversion = panel.contour
    transforms = radial_factors(np.sqrt(s), depths, harmonics, tables.gradient)
    factors = [a * _real_part_of_product(transform, inversion) for transform in transforms]
    if tables.gradient:
        factors.append(-np.divide.outer(harmonics, 1 - depths)[..., None] * factors[0])

    sizes = np.abs(factors[0] * panel.nodes).max(axis=(1, 2))
    kept = np.flatnonzero(sizes > tables.resolution.negligible * a[0, 0] * np.sqrt(panel.start))
    by_harmonic_last = np.array([np.moveaxis(factor[kept], 0, -1) for factor in factors])
    return FlashTable(harmonics.step, kept, by_harmonic_last)


_cached_table = lru_cache(maxsize=128)(_table)


@lru_cache(maxsize=64)
def _condensed_table(tables: LayerTables) -> FlashTable:
    """Add up the tables of the early panels into one, whose times are the period's nodes."""
    early, layer = early_period(tables.beta, tables.resolution), tables.layer
    first = early.panels[0]
    shape = 3 if tables.gradient else 1, layer.order, len(early.nodes), len(tables.harmonics(first))
    factors = np.zeros(shape)
    parts = np.split(early.condensation, len(early.panels), axis=1)
    for panel, condensation in zip(early.panels, parts, strict=True):
        if layer.is_reached_by(panel.end):
            table = tables.of_panel(panel)
            factors[..., table.multiples] += condensation @ table.factors
    kept = np.flatnonzero(factors.any(axis=(0, 1, 2)))
    return FlashTable(tables.stride(first), kept, np.ascontiguousarray(factors[..., kept]))


def _real_part_of_product(left: Array, right: Array) -> Array:
    """Return (left @ right).real, at half the cost of the complex product."""
    interleaved = np.stack([right.real, -right.imag], axis=1).reshape(2 * len(right), -1)
    pairs = np.ascontiguousarray(left).view(float).reshape(-1, len(interleaved))
    return (pairs @ interleaved).reshape(*left.shape[:-1], -1)


def _interpolation(order: int, fractions: Array) -> Array:
    """Return the weight (node, n) of each Chebyshev node of 0…1 in the value at each fraction."""
    return _to_chebyshev_series(order).T @ chebyshev.chebvander(2 * fractions - 1, order - 1).T


@cache
def _to_chebyshev_series(order: int) -> Array:
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(order), order - 1))
