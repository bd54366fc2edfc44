"""What the user says about a set of results: how to read them, and what to ask of them."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from comparisons.cases.points import Probes, read_probes
from comparisons.options.commands import CriteriaOptions, ReadingOptions
from comparisons.options.declaration import with_defaults
from meshes.point_tables import COORDINATES
from meshes.results.selection import Selection
from problems.errors import InputError
from problems.parameters import as_number
from problems.units import conversion_factor

# The common units of length, by symbol: the name of each, and its length in metres.
LENGTH_UNITS = {
    "m": ("metres", 1.0),
    "mm": ("millimetres", 1e-3),
    "cm": ("centimetres", 1e-2),
    "um": ("micrometres", 1e-6),
    "in": ("inches", 0.0254),
}


class Reading(SimpleNamespace):
    """Which values to take from the files, with an attribute for each of `ReadingOptions`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**with_defaults(ReadingOptions, options))
        self.metres_per_unit = _metres_in(self.length_unit)
        place, at = options.get("place") or {}, options.get("at")
        self.place = dict(_coordinate(name, value) for name, value in place.items())
        self.at = at if isinstance(at, Probes | None) else read_probes(at)

    def changed(self, **options: Any) -> "Reading":
        return Reading(**vars(self) | options)

    @property
    def selection(self) -> Selection:
        """The part that the readers of files need."""
        time = None if self.time == "all" else self.time
        probes, points = self.at.names if self.at else (), self.at.points if self.at else {}
        return Selection(
            field=self.field,
            time=time,
            columns=self.columns,
            values=self.values,
            place=self.place,
            probes={
                name or f"probe {index + 1}": {
                    axis: row[index] for axis, row in points.items() if axis != "t"
                }
                for index, name in enumerate(probes)
            },
        )


class Criteria(SimpleNamespace):
    """What the results have to meet, with an attribute for each of `CriteriaOptions`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**with_defaults(CriteriaOptions, options))
        # With a lower order, an error that does not fall at all would be within the margin.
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


def _coordinate(name: str, value: float | str) -> tuple[str, float]:
    if name not in COORDINATES or name == "t" or value == "":
        raise InputError(f"cannot read the place '{name}'. Write it like y=0.04 or y=40mm")
    number = float(as_number(value, COORDINATES[name]))
    if not np.isfinite(number):
        raise InputError(f"the place {name} must be a finite number")
    return name, number


def _metres_in(unit: str) -> float:
    try:
        return LENGTH_UNITS[unit][1] if unit in LENGTH_UNITS else conversion_factor(unit, "m")
    except InputError:
        raise InputError(f"'{unit}' is not a unit of length. Give m, cm, mm, um or in") from None
