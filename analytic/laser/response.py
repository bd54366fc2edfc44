"""The step response W as one integral over time, with a positive integrand.

The integral over η in (14) can be done exactly. That leaves W = ∫ D(ρ, φ, u) Z(ζ, u) du from 0 to
U, where D is what a flash of the beam leaves in a cross-section after the time u, and Z is a
Gaussian that spreads along the axis.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import legendre

from analytic.batches import in_batches
from analytic.laser.panels import EARLIEST, Panel, panels_until
from analytic.laser.steps import UNIT_STEP, Steps
from analytic.laser.surface import Kink, first_instant
from analytic.laser.tables import Layer, Resolution, Table, layer_numbers, table
from problems.arrays import Array


@dataclass(frozen=True)
class Response:
    beta: float
    resolution: Resolution

    def __call__(
        self,
        depth: Array,
        phi: Array,
        zeta: Array,
        time: Array,
        steps: Steps = UNIT_STEP,
        gradient: bool = False,
    ) -> Array:
        """Σ Δγ W over the steps, then any slopes along ρ, φ and ζ: shape (1 or 4, n)."""
        result = np.zeros((4 if gradient else 1, len(depth)))
        phi = np.arctan2(np.sin(phi), np.cos(phi))
        numbers = layer_numbers(depth)
        for number in np.unique(numbers):
            layer = Layer.numbered(number, self.resolution.depths)
            chosen = np.flatnonzero(numbers == number)
            tables = {
                panel: found
                for panel in panels_until(time[chosen].max(), self.resolution.times)
                if (found := table(self.beta, self.resolution, layer, panel, gradient))
            }
            result[:, chosen] = in_batches(
                partial(self._in_layer, layer, tables, steps, gradient),
                depth[chosen] * (layer.deepest > 0),
                np.abs(phi[chosen]),
                zeta[chosen],
                time[chosen],
                size=512,
            )
        if gradient:
            result[2] *= np.sign(phi)
        return result

    def centre(self, latest: float) -> Callable[[Array], Array]:
        """W at the centre of the spot, as a quick function of times up to `latest`."""
        panels = panels_until(latest, self.resolution.times)
        nodes = np.concatenate([panel.nodes for panel in panels])
        zero = np.zeros_like(nodes)
        ratios = (self(zero, zero, zero, nodes)[0] / np.sqrt(nodes)).reshape(len(panels), -1)
        series = panels[0].interpolant(ratios.T)

        def at(time: Array) -> Array:
            x = panels[0].position(np.maximum(time, EARLIEST))
            number = np.minimum((x + 1) // 2, len(panels) - 1).astype(int)
            ratio = legendre.legval(x - 2 * number, series[:, number], tensor=False)
            return ratio * np.sqrt(np.maximum(time, 0))

        return at

    def _in_layer(
        self,
        layer: Layer,
        tables: dict[Panel, Table],
        steps: Steps,
        gradient: bool,
        depth: Array,
        phi: Array,
        zeta: Array,
        time: Array,
    ) -> Array:
        beta, top = self.beta, self.resolution.top(self.beta)
        total = np.zeros((4 if gradient else 1, len(depth)))
        if layer.shallowest**2 < 160 * EARLIEST:
            instant = first_instant(beta, depth, phi, zeta, steps.ages(time), steps.strengths)
            total += instant[: len(total)]

        kinked = Kink.matters(beta, top, layer.shallowest, self.resolution.negligible)
        highest = max((found.harmonics[-1] for found in tables.values()), default=0)
        waves = _waves(phi, top if kinked else highest)
        kink = Kink(beta, top, depth, phi, waves) if kinked else None
        if kink:
            total[0] += np.exp(-beta * zeta**2) * kink.curvature(steps.ages(time), steps.strengths)

        shares, cosines, sines = layer.interpolation(depth), waves.real.copy(), waves.imag.copy()
        distinct, which = np.unique(time, return_inverse=True)
        for panel, found in tables.items():
            across = found.at(shares, cosines, sines)
            if kink and kink.lasts_until(panel.start):
                across += kink.flash(panel.nodes, gradient)
            narrowing = 1 / (1 + 4 * beta * panel.nodes[:, None])
            along = np.sqrt(narrowing) * np.exp(-beta * narrowing * zeta**2)
            across *= along * panel.weights(steps.ages(distinct), steps.strengths)[:, which]
            total[: len(across)] += across.sum(axis=1)
            if gradient:
                total[3] -= 2 * beta * zeta * (narrowing[:, 0] @ across[0])
        return total


def _waves(phi: Array, top: int) -> Array:
    """exp(ijφ) for j = 0…top. Products are several times quicker than cosines."""
    waves = np.ones((top + 1, len(phi)), dtype=complex)
    known = 1
    while known <= top:
        count = min(known, top + 1 - known)
        waves[known : known + count] = waves[:count] * np.exp(1j * known * phi)
        known += count
    return waves
