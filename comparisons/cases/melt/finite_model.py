"""The part of the half-space that a finite model has to span."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from analytic.melt import similarity_solution
from problems.arrays import Points
from problems.cases.melt import Melt
from problems.errors import InputError

# If nothing runs ahead of the front, the default length leaves it this much room.
_ROOM = 1.25
_ROUNDING = 1e-6  # the relative rounding of a time or a position in a file


class FiniteMelt(Melt):
    """The problem with its `length` chosen or checked, for which the solution is needed."""

    @model_validator(mode="after")
    def _is_long_enough(self) -> Self:
        solution = similarity_solution(self.model_copy(update={"length": 0.0}))
        needed = 2 * solution.reach * self.end_time**0.5
        if self.length == 0:
            room = _ROOM if solution.reach == solution.front else 1.0
            object.__setattr__(self, "length", _rounded_up(room * needed))
        if self.length < needed:
            raise InputError(
                f"a length of {self.length:g} m is too short for end_time = {self.end_time:g} s: "
                f"the heat would feel the far end. Give {_rounded_up(needed):g} m, or leave it out"
            )
        return self

    def nearest_in_model(self, points: Points) -> Points:
        return {"x": np.clip(points["x"], 0.0, self.length)}

    def require_model_time(self, time: float) -> None:
        super().require_model_time(time)
        last = (self.length / (2 * similarity_solution(self).reach)) ** 2
        if time > last * (1 + _ROUNDING):
            raise InputError(
                f"after t = {last:.4g} s the heat feels the far end of a model of length "
                f"{self.length:g} m. For t = {time:g} s raise end_time, and length if it is given"
            )

    def require_in_model(self, points: Points) -> None:
        self.require_model_time(points["t"].max())
        if points["x"].max() > self.length * (1 + _ROUNDING):
            raise InputError(
                f"x = {points['x'].max():g} m is beyond the finite model, whose length is "
                f"{self.length:g} m: raise length, or use the method neumann"
            )


def _rounded_up(length: float) -> float:
    """Round up to two digits."""
    exponent = math.floor(math.log10(length)) - 1
    return float(f"{math.ceil(length / 10**exponent)}e{exponent}")
