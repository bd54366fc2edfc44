"""A Gaussian beam that moves along a path."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pydantic import field_validator, model_validator

from problems.arrays import Array
from problems.errors import InputError
from problems.parameters import Parameters, as_number, is_list, one_or_several, parameter

_PATH_UNITS = ("s", "m", "m")
# This many radii from its centre, the beam's flux is about 1 % of its peak or less.
_REACH = 1.5


class Beam(Parameters):
    """The flux 2γP/(πw²) exp(−2R²/w²) at the distance R from a moving centre.

    The beam is off before the first time of its path and after the last.
    """

    power: float | tuple[float, ...] = parameter(..., "W", "P, one number or one per segment")
    absorptivity: float = parameter(1.0, "", "γ, the absorbed fraction of the power")
    radius: float = parameter(..., "m", "w, where the flux has fallen to 1/e²", gt=0)
    path: tuple[tuple[float, float, float], ...] = parameter(
        ..., None, "points [t, x, y] in s, m and m, joined at constant velocity"
    )

    @field_validator("power", mode="before")
    @classmethod
    def _read_power(cls, given: Any) -> float | tuple[float, ...]:
        power = one_or_several(given, "W")
        if np.any(np.less(power, 0)):
            raise InputError("cannot be negative: give 0 for a move with the beam off")
        return power

    @field_validator("absorptivity")
    @classmethod
    def _is_a_fraction(cls, absorptivity: float) -> float:
        if not 0 < absorptivity <= 1:
            raise InputError(
                f"is the absorbed fraction of the beam, so it cannot be {absorptivity:g}: "
                "give a value above 0 and up to 1"
            )
        return absorptivity

    @field_validator("path", mode="before")
    @classmethod
    def _read_path(cls, path: Any) -> Any:
        if not is_list(path) or len(path) < 2:
            raise InputError(
                "needs two or more points [t, x, y], such as [[0, 0.01, 0.02], [5, 0.05, 0.02]]"
            )
        for number, point in enumerate(path, 1):
            if not is_list(point) or len(point) != len(_PATH_UNITS):
                raise InputError(f"point {number} must be three numbers [t, x, y], not {point}")
        return [tuple(map(as_number, point, _PATH_UNITS)) for point in path]

    @model_validator(mode="after")
    def _runs_forward_in_time(self) -> Self:
        times = self.times
        if times[0] < 0:
            raise InputError(f"the path starts at t = {times[0]:g} s: start it at 0 or later")
        if (falls := np.diff(times) < 0).any():
            raise InputError(
                f"the time falls at point {falls.argmax() + 2} of the path: write each point as "
                "[t, x, y], in the order of time"
            )
        if times[-1] == times[0]:
            raise InputError("the path has no duration: give its last point a later time")
        if isinstance(self.power, tuple) and len(self.power) != len(times) - 1:
            raise InputError(
                f"power lists {len(self.power)} values, but a path of {len(times)} points needs "
                f"{len(times) - 1}: give one for each segment, or one number for all"
            )
        return self

    @property
    def times(self) -> Array:
        return np.array(self.path)[:, 0]

    @property
    def centres(self) -> Array:
        """The x and y of the points of the path, of shape (2, points)."""
        return np.array(self.path)[:, 1:].T

    @property
    def absorbed_powers(self) -> Array:
        """γP on each segment."""
        return self.absorptivity * np.broadcast_to(self.power, len(self.path) - 1)

    def faces_within_reach(self, size: Sequence[float]) -> list[str]:
        """Return the names of the side faces of a block whose edge with z_max the beam lights."""
        reach = _REACH * self.radius
        return [
            f"{axis}_{end}"
            for axis, places, length in zip("xy", self.centres, size, strict=False)
            for end, gaps in (("min", places), ("max", length - places))
            if gaps.min() < reach
        ]
