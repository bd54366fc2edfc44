"""What a flash of the beam leaves in a cross-section, tabulated in depth, harmonic and time."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from analytic.laser.harmonics import amplitudes, harmonics_of_the_spot, radial_factors
from analytic.laser.panels import Panel
from problems.arrays import Array

_THINNEST_LAYER = 30
# A depth below this is the round-off of a radius.
_ON_THE_SURFACE = 2 * np.finfo(float).eps
# Tables with more harmonics than this are too large to keep.
_LARGEST_KEPT = 512


@dataclass(frozen=True)
class Resolution:
    harmonics: int  # at least; a narrow beam has more
    depths: int  # Chebyshev points in each layer
    times: int  # Gauss nodes in each panel
    negligible: float  # the relative size of a harmonic that is left out

    def top(self, beta: float) -> int:
        return max(self.harmonics, harmonics_of_the_spot(beta))


@dataclass(frozen=True)
class Layer:
    """A range of depths: the surface itself, [½, 1], [¼, ½] and so on."""

    shallowest: float
    deepest: float
    order: int

    @classmethod
    def numbered(cls, number: int, order: int) -> "Layer":
        if number > _THINNEST_LAYER:
            return cls(0.0, 0.0, 1)
        return cls(0.5 ** (number + 1) * (number < _THINNEST_LAYER), 0.5**number, order)

    @property
    def nodes(self) -> Array:
        fractions = (1 + chebyshev.chebpts1(self.order)) / 2
        return self.shallowest + (self.deepest - self.shallowest) * fractions

    def interpolation(self, depth: Array) -> Array:
        """The share (node, n) of each node in the value at each depth."""
        x = 2 * (depth - self.shallowest) / (self.deepest - self.shallowest or 1) - 1
        at_nodes = chebyshev.chebvander(chebyshev.chebpts1(self.order), self.order - 1)
        return np.linalg.inv(at_nodes).T @ chebyshev.chebvander(x, self.order - 1).T


def layer_numbers(depth: Array) -> Array:
    halvings = -np.log2(np.maximum(depth, _ON_THE_SURFACE))
    return np.minimum(halvings.astype(int), _THINNEST_LAYER) + (depth <= _ON_THE_SURFACE)


@dataclass(frozen=True)
class Table:
    """The factors of cos jφ in D and ∂D/∂ρ, and of sin jφ in ∂D/(ρ ∂φ); or the first alone."""

    harmonics: Array
    factors: Array  # (1 or 3, depth, time, harmonic)

    def at(self, shares: Array, cosines: Array, sines: Array) -> Array:
        """D and any slopes, (1 or 3, time, n), given cos jφ and sin jφ for every j from 0."""
        _, depths, times, _ = self.factors.shape
        sums = []
        for factor, waves in zip(self.factors, (cosines, cosines, sines), strict=False):
            at_nodes = factor.reshape(depths * times, -1) @ waves[self.harmonics]
            sums.append(np.einsum("dtn,dn->tn", at_nodes.reshape(depths, times, -1), shares))
        return np.array(sums)


def table(
    beta: float, resolution: Resolution, layer: Layer, panel: Panel, gradient: bool
) -> Table | None:
    """None if no heat has reached the layer by the end of the panel."""
    if layer.shallowest**2 > 2560 * panel.start:
        return None
    build = _kept if resolution.top(beta) <= _LARGEST_KEPT else _build
    return build(beta, resolution, layer, panel, gradient)


def _build(
    beta: float, resolution: Resolution, layer: Layer, panel: Panel, gradient: bool
) -> Table | None:
    # Harmonic j fades faster than exp(−j²u) in time, and than ρʲ in depth.
    decay = max(np.sqrt(40 * panel.start), layer.shallowest, 40 / resolution.top(beta))
    j = np.arange(int(40 / decay + 0.5) + 1)
    a = amplitudes(beta, j[-1])
    s, inversion = panel.contour
    transforms, ratios = radial_factors(np.sqrt(s), layer.nodes, j[-1])

    def inverse(transform: Array) -> Array:
        return (transform.reshape(-1, len(s)) @ inversion.T).real.reshape(
            -1, layer.order, panel.order
        )

    values = a[:, None, None] * inverse(transforms)
    sizes = np.abs(values * panel.nodes).max(axis=(1, 2))
    kept = sizes > resolution.negligible * a[0] * np.sqrt(panel.start)
    if not kept.any():
        return None
    factors = [values[kept]]
    if gradient:
        turning = j[kept, None, None] * values[kept] / (1 - layer.nodes)[:, None]
        rising = a[kept, None, None] * inverse(np.sqrt(s) * ratios[kept] * transforms[kept])
        factors += [turning + rising, -turning]
    return Table(j[kept], np.ascontiguousarray(np.moveaxis(np.array(factors), 1, -1)))


_kept = lru_cache(maxsize=128)(_build)
