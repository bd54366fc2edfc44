"""The pin's planted mistakes and random data."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.proofs.planting import wrong_columns, wrong_data, wrong_result
from benchmarks.proofs.random_data import Draw

_THIN_PLATE, _FULL = "analytic.pin.thin_plate:thin_plate", "fem.cases.pin.full:pin_model"
_FULL_METHOD = "comparisons.cases.pin.methods:full_model"
_FILMS = ("top_face", "bottom_face", "upper_side", "lower_side", "upper_tip")
_DATA = (
    *("rod_radius", "half_thickness", "plate_radius", "upper_length", "lower_length"),
    *("rod_conductivity", "rod_heat_capacity", "plate_conductivity", "plate_heat_capacity"),
    *(f"{surface}.{datum}" for surface in _FILMS for datum in ("film", "ambient")),
    *("lower_tip.flux", "ramp_time"),
)
_COLUMNS = ("temperature", "mean_temperature", "moment")

MISTAKES = [
    *wrong_data(_THIN_PLATE, "every-datum", *_DATA),
    *wrong_data(_THIN_PLATE, "thin-limit", "upper_tip.temperature"),
    *wrong_columns(_THIN_PLATE, "every-datum", *_COLUMNS, "gradient"),
    wrong_result("2 % high", "analytic.pin.thin_plate:heat_flows", "thin-limit"),
    # The full model is what `check` takes as the truth.
    *wrong_data(_FULL, "slender-limit", *_DATA),
    *wrong_columns(_FULL_METHOD, "slender-limit", *_COLUMNS),
    *(
        wrong_result(
            f"starts at {at:g}", _FULL, "slender-limit", partial(replace, initial_temperature=at)
        )
        for at in (2.0, 30.0)
    ),
]
DRAWS = 3


def draw(random: Draw) -> dict[str, Any]:
    """Return a metal pin in a plate of any material, with any surfaces."""
    radius, rod, plate = random.spread(2e-4, 0.05), random.spread(5, 400), random.conductivity()
    half_thickness, insulated = radius * random.spread(0.3, 10), {"flux": 0.0}
    return {
        "rod_radius": radius,
        "half_thickness": half_thickness,
        "plate_radius": random.one_of(np.inf, radius * random.spread(3, 100)),
        "upper_length": radius * random.spread(2, 100),
        "lower_length": radius * random.spread(2, 100),
        "rod_conductivity": rod,
        "rod_heat_capacity": random.spread(2e6, 4e6),
        "plate_conductivity": plate,
        "plate_heat_capacity": random.heat_capacity(),
        "top_face": random.film(plate / half_thickness),
        "bottom_face": random.one_of(random.film(plate / half_thickness), insulated),
        "upper_side": random.film(rod / radius),
        "lower_side": random.one_of(random.film(rod / radius), insulated),
        "upper_tip": random.surface(rod / radius),
        "lower_tip": random.surface(rod / radius),
        "ramp_time": random.one_of(0.0, random.spread(0.1, 100)),
    }
