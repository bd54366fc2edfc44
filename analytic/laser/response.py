"""The step response W as one integral over time, with a positive integrand.

The integral over η in (14) can be done exactly. That leaves W = ∫ D(ρ, φ, u) Z(ζ, u) du from 0 to
U, where D is the temperature of a cross-section a time u after a flash of the beam, and Z is a
Gaussian that spreads along the axis.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from analytic.laser.panels import (
    EARLIEST,
    legendre_series,
    locate,
    nodes_of,
    panels_until,
    weights_until,
)
from analytic.laser.steps import UNIT_STEP, AbsorptionSteps
from analytic.laser.surface import Kink, first_instant
from analytic.laser.tables import (
    DepthRange,
    LayerTables,
    TableResolution,
    early_period,
    layer_numbers,
)
from problems.arrays import Array
from problems.progress import report_progress

_BATCH = 1024


@dataclass(frozen=True)
class Response:
    """The step response of one beam, at one resolution."""

    beta: float
    resolution: TableResolution

    def __call__(
        self,
        depth: Array,
        phi: Array,
        zeta: Array,
        time: Array,
        steps: AbsorptionSteps = UNIT_STEP,
        gradient: bool = False,
    ) -> Array:
        """Return Σ Δγ W over the steps, then any slopes along ρ, φ and ζ, as (1 or 4, n)."""
        signed_phi = np.arctan2(np.sin(phi), np.cos(phi))
        phi = np.abs(signed_phi)
        is_past_early = steps.youngest_age(time) >= early_period(self.beta, self.resolution).end
        groups = 2 * layer_numbers(depth) + is_past_early
        # Points that differ only in ζ or time become neighbours, and share the work of finding D.
        order = np.lexsort((phi, depth))

        result, done = np.zeros((4 if gradient else 1, len(depth))), 0
        for group in np.unique(groups):
            chosen = order[groups[order] == group]
            layer = DepthRange.numbered(group // 2, self.resolution.depths)
            tables = LayerTables(self.beta, self.resolution, layer, gradient)
            integral = _Integral(tables, steps, time[chosen].max(), condensed=bool(group % 2))
            for batch in np.split(chosen, range(_BATCH, len(chosen), _BATCH)):
                in_layer = np.minimum(depth[batch], layer.deepest)
                result[:, batch] = integral.at(in_layer, phi[batch], zeta[batch], time[batch])
                done += len(batch)
                report_progress(done, len(depth))
        if gradient:
            result[2] *= np.sign(signed_phi)
        return result

    def centre(self, latest: float) -> Callable[[Array], Array]:
        """Return W at the centre of the spot, as a quick function of times up to `latest`."""
        panels = panels_until(latest, self.resolution.times)
        nodes = nodes_of(panels)
        zero = np.zeros_like(nodes)
        ratios = self(zero, zero, zero, nodes)[0] / np.sqrt(nodes)
        series = legendre_series(ratios.reshape(len(panels), -1).T)

        def at(time: Array) -> Array:
            number, x = locate(np.clip(time, EARLIEST, max(latest, EARLIEST)))
            ratio = legendre.legval(x, series[:, number], tensor=False)
            return ratio * np.sqrt(np.maximum(time, 0))

        return at


class _Integral:
    """The quadrature of W for points in one layer.

    If it is `condensed`, the early period counts as a whole, so no point may have an age within it.
    """

    def __init__(
        self, tables: LayerTables, steps: AbsorptionSteps, latest: float, condensed: bool
    ) -> None:
        self._steps, self._gradient = steps, tables.gradient
        self._beta, self._layer, resolution = tables.beta, tables.layer, tables.resolution
        self._highest = resolution.highest_harmonic(self._beta)
        self._has_kink = Kink.matters(
            self._beta, self._highest, self._layer.shallowest, resolution.negligible
        )

        self._early = early_period(self._beta, resolution) if condensed else None
        first = len(self._early.panels) if self._early else 0
        panels = panels_until(latest, resolution.times)[first:]
        self._panels = [panel for panel in panels if self._layer.is_reached_by(panel.end)]
        self._tables = [tables.of_panel(panel) for panel in self._panels]
        self._nodes = nodes_of(self._panels)
        if self._early:
            self._tables.insert(0, tables.of_early_period())
            self._nodes = np.concatenate([self._early.nodes, self._nodes])

    def at(self, depth: Array, phi: Array, zeta: Array, time: Array) -> Array:
        """Return Σ Δγ W and any slopes, at points that are sorted by depth and by φ from 0 to π."""
        beta, ages, strengths = self._beta, self._steps.ages(time), self._steps.strengths
        total = np.zeros((4 if self._gradient else 1, len(depth)))
        if self._layer.is_reached_by(EARLIEST):
            total += first_instant(beta, depth, phi, zeta, ages, strengths)[: len(total)]
        if not self._tables:
            return total

        is_new = np.append(True, (np.diff(depth) != 0) | (np.diff(phi) != 0))
        place = np.cumsum(is_new) - 1
        flash, kink = self._flash(depth[is_new], phi[is_new])
        if kink:
            total[0] += np.exp(-beta * zeta**2) * kink.curvature(place, ages, strengths)
        if not is_new.all():
            flash = np.take(flash, place, axis=-1)

        narrowing = 1 / (1 + 4 * beta * self._nodes)
        axial = np.exp(np.outer(-beta * narrowing, zeta**2))
        axial *= self._weights(time)
        flash *= axial
        total[: len(flash)] += np.sqrt(narrowing) @ flash
        if self._gradient:
            total[3] -= 2 * beta * zeta * (narrowing**1.5 @ flash[0])
        return total

    def _flash(self, depth: Array, phi: Array) -> tuple[Array, Kink | None]:
        """Return D and any slopes, as (1 or 3, node, n), and the kink if it matters here."""
        highest = {1: self._highest} if self._has_kink else {}
        for table in self._tables:
            highest[table.stride] = table.multiples.max(initial=highest.get(table.stride, 0))
        waves = {stride: _waves(phi, stride, top) for stride, top in highest.items()}
        interpolation = self._layer.interpolation(depth)
        parts = [table.at(interpolation, *waves[table.stride]) for table in self._tables]
        flash = np.concatenate(parts, axis=1)
        if not self._has_kink:
            return flash, None

        kink = Kink(self._beta, self._highest, depth, phi, *waves[1])
        self._add_kink(kink, flash)
        return flash, kink

    def _add_kink(self, kink: Kink, flash: Array) -> None:
        """Add the harmonics beyond the tables to D, at the times when they are felt."""

        def where_felt(u: Array) -> tuple[Array, Array]:
            felt = np.flatnonzero(kink.lasts_until(u) & self._layer.is_reached_by(u))
            return felt, kink.flash(u[felt], self._gradient)

        first = 0
        if self._early:
            first = len(self._early.nodes)
            felt, values = where_felt(nodes_of(self._early.panels))
            flash[:, :first] += self._early.condensation[:, felt] @ values
        felt, values = where_felt(self._nodes[first:])
        flash[:, first + felt] += values

    def _weights(self, time: Array) -> Array:
        """Return the quadrature weights as (node, n), or as (node, 1) if all times are the same."""
        ages = self._steps.ages(time[:1] if (time == time[0]).all() else time)
        weights = weights_until(self._panels, ages, self._steps.strengths)
        if not self._early:
            return weights
        started = self._steps.strengths @ (ages > 0)
        return np.vstack([np.tile(started, (len(self._early.nodes), 1)), weights])


def _waves(phi: Array, stride: int, top: int) -> tuple[Array, Array]:
    """Return cos jφ and sin jφ for j = stride × (0…top), or 0 where φ is beyond π/stride."""
    waves = np.empty((top + 1, len(phi)), dtype=complex)
    waves[0] = phi <= np.pi / stride
    # Products are several times quicker than cosines.
    known = 1
    while known <= top:
        count = min(known, top + 1 - known)
        turn = np.exp(1j * (known * stride) * phi)
        np.multiply(waves[:count], turn, out=waves[known : known + count])
        known += count
    return waves.real, waves.imag
