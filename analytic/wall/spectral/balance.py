"""The heat balance of the nodes: d stored(u)/dt = gain(u, t), where u is the rise.

The Kirchhoff variable θ = ∫λ dT is differentiated in place of T, because it is smoother at a kink
of λ. The enthalpy ∫C dT is what is stored, so heat is conserved exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from analytic.wall.spectral.grid import Grid
from analytic.wall.spectral.properties import LayerProperties
from problems.arrays import Array
from problems.cases.wall.validity import require_valid_temperatures
from problems.surfaces import STEFAN_BOLTZMANN, MixedSurface
from problems.varying import evaluate


@dataclass(frozen=True)
class Exchange:
    """One surface at some times. Its temperatures are counted from the initial one."""

    held: Array | None
    flux: Array
    film: Array
    ambient: Array
    emissivity: Array
    surroundings: Array
    absolute_start: float  # the initial temperature in kelvin

    @classmethod
    def of(cls, surface: MixedSurface, times: Array, start: float, zero: float) -> "Exchange":
        terms = surface.terms

        def at(name: str) -> Array:
            return evaluate(terms.get(name, 0.0), times)

        return cls(
            at("temperature") - start if "temperature" in terms else None,
            at("flux"),
            at("film"),
            at("ambient") - start,
            at("emissivity"),
            at("surroundings") - start,
            start - zero,
        )

    def inflow(self, rise: Array) -> Array:
        inflow = self.flux + self.film * (self.ambient - rise)
        if not self.emissivity.any():
            return inflow
        far, near = self.absolute_start + self.surroundings, self.absolute_start + rise
        # The product keeps the digits of a small difference. A trial value may be below 0 K.
        difference = (self.surroundings - rise) * (far + near) * (far**2 + near**2)
        return inflow + STEFAN_BOLTZMANN * self.emissivity * (
            difference + 2 * np.minimum(near, 0) ** 4
        )

    def conductance(self, rise: Array) -> Array:
        """Return how fast the inflow falls as the surface warms."""
        absolute = np.maximum(np.abs(self.absolute_start + rise), 1e-9)
        return self.film + 4 * STEFAN_BOLTZMANN * self.emissivity * absolute**3


@dataclass(frozen=True)
class Linearised:
    """The matrices of Newton's method."""

    solve: Callable[[Array], Array]  # from residuals to changes, with a row for each rate
    capacities: Array  # d stored/du at each node


Surfaces = tuple[Exchange, Exchange]
_ENDS = (0, -1)


class Balance:
    """The equations on one grid. Rises have the shape (times, nodes)."""

    def __init__(self, grid: Grid, reachable: tuple[float, float]) -> None:
        self.grid, wall = grid, grid.wall
        start = wall.initial_temperature
        self.conductivity, self._capacity = (
            LayerProperties(data, grid.layers, start, reachable)
            for data in (
                [layer.conductivity for layer in wall.layers],
                [layer.heat_capacity for layer in wall.layers],
            )
        )
        self.reachable = reachable
        self._first_panels = np.searchsorted(grid.layers, range(len(wall.layers)))
        sources = np.array([layer.source for layer in wall.layers])[grid.layers, None]
        self._sources = grid.summed(grid.volumes * sources)
        self._areas = wall.edges[[0, -1]] ** wall.exponent
        weights, slopes = grid.volumes / grid.half_widths**2, grid.derivative
        self._stiffness = np.einsum("ki,pk,kj->pij", slopes, weights, slopes)

    def surfaces(self, times: Array) -> Surfaces:
        wall = self.grid.wall
        inner, outer = (
            Exchange.of(surface, times, wall.initial_temperature, wall.absolute_zero)
            for surface in wall.surfaces
        )
        return inner, outer

    def stored(self, rise: Array) -> Array:
        grid = self.grid
        return grid.summed(grid.volumes * self._capacity.integral(rise[..., grid.numbers]))

    def gain(self, rise: Array, surfaces: Surfaces) -> Array:
        grid = self.grid
        flux = -grid.slope(self.conductivity.integral(rise[:, grid.numbers]))
        gain = grid.summed((flux * grid.volumes / grid.half_widths) @ grid.derivative)
        if len(grid.contacts):
            crossing = grid.conductances * (rise[:, grid.contacts] - rise[:, grid.contacts + 1])
            gain[:, grid.contacts] -= crossing
            gain[:, grid.contacts + 1] += crossing
        for end, surface in zip(_ENDS, surfaces, strict=True):
            if surface.held is None:
                gain[:, end] += self._areas[end] * surface.inflow(rise[:, end])
        return gain + self._sources

    def hold(self, rise: Array, surfaces: Surfaces) -> None:
        for end, surface in zip(_ENDS, surfaces, strict=True):
            if surface.held is not None:
                rise[:, end] = surface.held

    def linearised(self, rise: Array, surfaces: Surfaces, rates: Array) -> Linearised:
        """Factor d(rate·stored − gain)/du for each of the rates.

        The derivative is taken at the middle one of the times. Held nodes do not change.
        """
        grid, width, middle = self.grid, self.grid.degree, len(rise) // 2
        on_panels = rise[middle, grid.numbers]
        blocks = self._stiffness * self.conductivity.value(on_panels)[:, None, :]
        # In LAPACK's banded storage, entry (i, j) is in row 2·width + i − j of column j.
        band, diagonal = np.zeros((3 * width + 1, grid.size)), 2 * width
        for j in range(width + 1):
            band[diagonal - j : diagonal - j + width + 1, grid.numbers[:, j]] += blocks[:, :, j].T
        for column, row in ((grid.contacts, diagonal + 1), (grid.contacts + 1, diagonal - 1)):
            band[diagonal, column] += grid.conductances
            band[row, column] -= grid.conductances
        held = [end for end in _ENDS if surfaces[end].held is not None]
        for end, surface in zip(_ENDS, surfaces, strict=True):
            band[diagonal, end] += self._areas[end] * surface.conductance(rise[:, end])[middle]
        for end in held:
            offsets = np.arange(1, width + 1) * (1 if end == 0 else -1)
            band[diagonal - offsets, end + offsets] = band[diagonal + offsets, end] = 0

        # The matrices of all the rates are factored as one.
        bands = np.tile(band.T.astype(complex), (len(rates), 1)).T
        capacities = grid.summed(grid.volumes * self._capacity.value(on_panels))
        bands[diagonal] += np.outer(rates, capacities).ravel()
        factors, pivots, _ = lapack.zgbtrf(bands, width, width, overwrite_ab=True)

        def solve(residual: Array) -> Array:
            residual[:, held] = 0
            change, _ = lapack.zgbtrs(factors, width, width, residual.ravel(), pivots)
            return change.reshape(residual.shape)

        return Linearised(solve, capacities)

    def require_valid(self, rise: Array, time: float) -> None:
        """Raise InputError if an accepted state has left the range in which the data hold."""
        wall = self.grid.wall
        temperature = np.clip(wall.initial_temperature + rise, *self.reachable)
        on_panels = temperature[self.grid.numbers]
        slack = 10 * self.grid.wiggle(rise) + 1e-9 * np.abs(rise).max()
        coldest = np.minimum.reduceat(on_panels.min(axis=1), self._first_panels) + slack
        hottest = np.maximum.reduceat(on_panels.max(axis=1), self._first_panels) - slack
        require_valid_temperatures(wall, list(zip(coldest, hottest, strict=True)), time)
