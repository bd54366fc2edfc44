"""The spiral's planted mistakes and random data."""

from typing import Any

import numpy as np

from benchmarks.proofs.planting import (
    FACTOR,
    Function,
    Mistake,
    wrong_columns,
    wrong_data,
    wrong_result,
)
from benchmarks.proofs.random_data import Draw
from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral

_RATIONAL, _SPIRAL = "analytic.spiral.rational:rational", "problems.cases.spiral:Spiral"
_DATA = ("inner_radius", "outer_radius", "omega1", "omega2", "angle", "conductivity", "source")


def _wrong_side(side: str) -> Mistake:
    """Stretch one side's formula by 2 % about its value at the corners, which must stay."""
    name = f"{side}_temperature"

    def corrupt(right: Function) -> Function:
        def wrong(spiral: Spiral, *points: Array, **options: Any) -> Any:
            corner = spiral.side_temperature(side, np.zeros(1)).item()
            formula = f"{corner} + {FACTOR} * ({getattr(spiral, name)} - {corner})"
            return right(spiral.replace(**{name: formula}), *points, **options)

        return wrong

    return Mistake(f"{name} 2 % high", _RATIONAL, corrupt, "every-datum")


MISTAKES = [
    *wrong_data(_RATIONAL, "bounds", *_DATA),
    *map(_wrong_side, SIDES),
    *wrong_columns(_RATIONAL, "every-datum", "temperature", "gradient"),
    *wrong_columns("analytic.spiral.fourier.series:fourier", "bounds", "temperature", "lower"),
    *wrong_columns("analytic.spiral.fourier.series:fourier", "bounds", "upper", factor=1 / FACTOR),
    # The geometry and the data, which the reference and the elements share.
    wrong_result("2 % high", f"{_SPIRAL}.data_at", "sides"),
    wrong_result("2 % high", f"{_SPIRAL}.log_ratio", "sides"),
    wrong_result("2 % high", f"{_SPIRAL}.determinant", "sides"),
    wrong_result("2 % long", f"{_SPIRAL}.edges", "sides", lambda e: (e[0], FACTOR * e[1])),
]
DRAWS = 5


def draw(random: Draw) -> dict[str, Any]:
    """Return a body from a thin arc to a wide, skew sector, with one formula on all its sides."""
    inner, conductivity = random.length(), random.conductivity()
    level = random.temperature()
    held = random.one_of(level, f"{level} + {random.between(-50, 50) / inner:.3g} * x")
    return {
        "inner_radius": inner,
        "outer_radius": inner * (1 + random.spread(0.05, 5)),
        "omega1": random.between(-0.7, 0.7),
        "omega2": random.between(-0.7, 0.7),
        "angle": random.spread(0.2, 3),
        "conductivity": conductivity,
        "source": conductivity * random.spread(0.1, 1000) / inner**2,
    } | {f"{side}_temperature": held for side in SIDES}
