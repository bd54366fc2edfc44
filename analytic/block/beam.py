"""The rise that the beam adds: an integral over the age of the heat that it has left behind."""

from collections.abc import Sequence

import numpy as np

from analytic.block.layouts import Layout, Terms, with_each_slope
from analytic.block.panels import WIDEST, TimePanels, integrate
from analytic.block.slab import SlabResponses
from analytic.block.spot import is_clear, normal_density, spread_spot
from problems.arrays import Array
from problems.cases.block import Beam, Block

# The spot's centre may travel this many of its standard deviations within one panel.
_LONGEST_TRAVEL = 4.0


class Trail:
    """The segments of the path on which the beam was on before the time t, each read backwards."""

    def __init__(self, block: Block, beam: Beam, t: float) -> None:
        self._block, self._sigma = block, beam.radius / 2
        times, centres, powers = beam.times, beam.centres, beam.absorbed_powers
        on = np.flatnonzero((times[:-1] < np.minimum(times[1:], t)) & (powers > 0))
        begin, end = times[on], np.minimum(times[on + 1], t)
        self._power, self._age, self._duration = powers[on], t - end, end - begin
        self._velocity = (centres[:, on + 1] - centres[:, on]) / (times[on + 1] - begin)
        self._last_centre = centres[:, on] + self._velocity * self._duration

    @property
    def is_empty(self) -> bool:
        return len(self._power) == 0

    def rise(self, profiles: Sequence[SlabResponses], layout: Layout, quiet_time: float) -> Array:
        """Return the error estimate, the rise and any gradient, at the nodes of the layout."""
        segment, back, panels = self._panels(quiet_time)
        centres = self._centres(segment[:, None], back[:, None] + panels.offsets)
        heating = self._power[segment] / self._block.heat_capacity

        def integrands(some: slice) -> list[Terms]:
            u = panels.nodes[some].ravel()
            across = [
                spread_spot(profile, u, centre[some].ravel(), self._sigma)
                for profile, centre in zip(profiles[:2], centres, strict=True)
            ]
            strength = np.repeat(heating[some], panels.nodes.shape[1])[:, None]
            factors = [*across, strength * profiles[2].from_far_face(u)]
            return [
                [(one * other, last)] for (one, other), last in with_each_slope(layout, factors)
            ]

        return integrate(integrands, panels, layout)

    def flux(self, x: Array) -> Array:
        """Return the absorbed flux just before t, at the positions x of shape (2, n)."""
        now = self._age == 0
        offsets = x[:, :, None] - self._last_centre[:, None, now]
        return normal_density(offsets, self._sigma**2).prod(axis=0) @ self._power[now]

    def _centres(self, segment: Array, back: Array) -> Array:
        """Return x and y of the centre, at the times `back` before the segments' ends."""
        return self._last_centre[:, segment] - self._velocity[:, segment] * back

    def _panels(self, quiet_time: float) -> tuple[Array, Array, TimePanels]:
        """Cut the segments into panels. Return each one's segment and its time before that ends."""
        sigma, speed = self._sigma, np.abs(self._velocity)
        diffusivity = self._block.diffusivities[:2, None]
        size = np.array(self._block.size)[:2, None]
        first = min(quiet_time, sigma**2 / (8 * diffusivity.max()))

        segment = np.arange(len(self._power))
        near, far = np.zeros(len(segment)), self._duration
        while True:
            age = self._age[segment]
            young, old = age + near, age + far
            travel = speed[:, segment] * (far - near)
            # Diffusion blurs an old spot, but not the change in the power that misses the face.
            clear = is_clear(self._centres(segment, near), sigma, size)
            clear &= is_clear(self._centres(segment, far), sigma, size)
            width = np.sqrt(sigma**2 + 2 * diffusivity * young * clear)
            too_fast = (travel > width * np.where(young > 0, _LONGEST_TRAVEL, 1)).any(axis=0)
            too_wide = np.where(young > 0, old > 1.001 * WIDEST * young, too_fast | (old > first))
            split = too_wide | too_fast
            if not split.any():
                return segment, near, TimePanels(young, far - near)
            cut = np.where(too_wide, old / WIDEST - age, (near + far) / 2)
            segment = np.append(segment, segment[split])
            near, far = (
                np.append(near, cut[split]),
                np.append(np.where(split, cut, far), far[split]),
            )
