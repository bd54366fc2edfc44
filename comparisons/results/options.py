"""What the user says about a set of results: how to read them, and what to ask of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from meshes.results.selection import Selection
from problems.errors import InputError
from problems.units import conversion_factor


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Which values to take from the files, and what the files do not say about them."""

    field: str | None = None
    # The last step if None, inf if the results are steady, and "all" for every step they share.
    time: float | Literal["all"] | None = None
    columns: str | Sequence[str] | None = None
    values: str | None = None
    axisymmetric: bool = False
    metres_per_unit: float = 1.0

    def __post_init__(self) -> None:
        if isinstance(self.time, str) and self.time != "all":
            raise InputError(f"time must be a number of seconds, inf or all, not '{self.time}'")

    @property
    def selection(self) -> Selection:
        """The part that the readers of files need."""
        time = None if self.time == "all" else self.time
        return Selection(field=self.field, time=time, columns=self.columns, values=self.values)


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """What the results have to meet. What is None is worked out from them, or is not tested."""

    order: float | None = None
    tolerance: float | None = None  # on the largest error of the finest level
    sizes: Sequence[float] | None = None  # the h of each result in turn
    suspects: bool | None = None  # whether to seek them. If None, unless the reference is slow

    def __post_init__(self) -> None:
        # Any lower, and an error that does not fall at all would be within the margin.
        if self.order is not None and not 0.5 <= self.order < np.inf:
            raise InputError(f"order must be 0.5 or more, not {self.order:g}")
        if self.tolerance is not None and not 0 < self.tolerance < np.inf:
            raise InputError(f"tolerance must be a positive number, not {self.tolerance:g}")

    def require_sizes_for(self, count: int) -> None:
        sizes = self.sizes
        if sizes is not None and (len(sizes) != count or not all(0 < h < np.inf for h in sizes)):
            raise InputError(
                f"sizes must be {count} positive numbers, one for each result in turn, such as "
                "--sizes 0.4,0.2,0.1 for three"
            )


def metres_in(unit: str) -> float:
    """Return the length of a unit such as "mm"."""
    try:
        return 1.0 if unit == "m" else conversion_factor(unit, "m")
    except InputError:
        raise InputError(f"'{unit}' is not a unit of length. Give m, cm, mm, um or in") from None
