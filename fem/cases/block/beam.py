"""The moving beam as a datum of a Model."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from problems.arrays import Array


@dataclass(frozen=True)
class MovingBeam:
    """The flux of a Gaussian beam on top of a uniform one. At a jump the earlier value holds."""

    used: ClassVar[tuple[str, ...]] = ("x", "y", "t")

    path: tuple[tuple[float, float, float], ...]  # points (t, x, y)
    powers: tuple[float, ...]  # W, absorbed on each segment
    radius: float  # m, at which the flux has fallen to 1/e²
    uniform_flux: float = 0.0  # W/m²

    @property
    def breaks(self) -> tuple[float, ...]:
        return tuple(time for time, _, _ in self.path)

    @property
    def text(self) -> str:
        """The flux as a formula, in which each segment of the path is switched on and off."""
        first, last, powers = self._segments
        terms = [f"{self.uniform_flux}"]
        for (t0, x0, y0), (t1, x1, y1), power in zip(first.T, last.T, powers, strict=True):
            # (s + |s|)/2 is 1 after a time and 0 up to it, with s the sign of the time since.
            begun, ended = (f"(sign(t - {t}) + abs(sign(t - {t})))/2" for t in (t0, t1))
            offsets = (
                f"({axis} - ({a}) - ({(b - a) / (t1 - t0)})*(t - {t0}))**2"
                for axis, a, b in (("x", x0, x1), ("y", y0, y1))
            )
            terms.append(
                f"{2 * power / (np.pi * self.radius**2)}*({begun if t0 else 1} - {ended})"
                f"*exp(-2*({' + '.join(offsets)})/{self.radius}**2)"
            )
        return " + ".join(terms)

    def __call__(self, **variables: ArrayLike) -> Array:
        x, y, t = (np.asarray(variables[name], dtype=float) for name in self.used)
        peak, (x0, y0) = self.peak_and_centre(t)
        return self.uniform_flux + peak * self.bell(x - x0) * self.bell(y - y0)

    def bell(self, offset: Array) -> Array:
        """Return the factor by which the flux falls at an offset from the centre along x or y."""
        return np.exp(-2 * (offset / self.radius) ** 2)

    def peak_and_centre(self, t: Array) -> tuple[Array, Array]:
        """Return the flux at the centre at the times t, and the centre's x and y."""
        first, last, powers = self._segments
        segment = np.minimum(np.searchsorted(last[0], t), len(powers) - 1)
        begin, end = first[:, segment], last[:, segment]
        is_on = ((begin[0] < t) | (begin[0] == 0)) & (t <= end[0])
        share = np.clip((t - begin[0]) / (end[0] - begin[0]), 0, 1)
        peak = is_on * 2 * powers[segment] / (np.pi * self.radius**2)
        return peak, (begin + share * (end - begin))[1:]

    @cached_property
    def _segments(self) -> tuple[Array, Array, Array]:
        """The first point, the last point and the power of each segment that is no jump."""
        points = np.array(self.path).T
        lasting = np.flatnonzero(np.diff(points[0]))
        return points[:, lasting], points[:, lasting + 1], np.array(self.powers)[lasting]
