"""The order of convergence that theory expects of a correct solver."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

# What a solution has that changes how its error is judged.
#   kink:   a property changes abruptly inside cells, so the order of one pair of levels scatters.
#   front:  a kink that moves. The error is pooled over times, since that at one time proves little.
#   step:   the conductivity jumps inside cells. A correct solver in T may have only order 1.
#   corner: the gradient may be infinite at a corner, which can hold a correct solver back as much.
#   jump:   the temperature jumps on the surface, where `max` and `h1` do not converge.
Roughness = Literal["kink", "front", "step", "corner", "jump"]


@dataclass(frozen=True)
class Orders:
    """The expected order of convergence, or a range where the solution is not smooth."""

    lowest: float
    highest: float
    roughness: Roughness | None = None

    @classmethod
    def exactly(cls, order: float) -> "Orders":
        return cls(order, order)

    @classmethod
    def of_degree(
        cls, degree: int, limit: float = np.inf, roughness: Roughness | None = None
    ) -> "Orders":
        """Degree k expects k + 1 in L². A singularity lowers the bottom of the range to `limit`."""
        return cls(min(degree + 1, limit), degree + 1, roughness)

    @property
    def scatters(self) -> bool:
        """Whether the error can fall unevenly, so that a low order alone is no failure."""
        return self.roughness in ("kink", "front") or self.may_be_slow

    @property
    def may_be_slow(self) -> bool:
        """Whether so low an order is right that it proves nothing, unless the error is small."""
        return self.roughness in ("step", "corner")

    def distance_to(self, order: float) -> float:
        return max(self.lowest - order, order - self.highest, 0.0)

    def __str__(self) -> str:
        lowest, highest = f"{self.lowest:.3g}", f"{self.highest:.3g}"
        return lowest if lowest == highest else f"{lowest} to {highest}"


@dataclass(frozen=True)
class Discretisation:
    """What an expected order may depend on, beside the data of the problem."""

    degree: int  # 1 for tables of points and for values in cells
    size: float  # the h of the finest level, in metres
    times: tuple[float, ...]  # at which the error is taken; inf is the steady state
