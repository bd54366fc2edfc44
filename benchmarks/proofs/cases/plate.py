"""The plate's planted mistakes and random data."""

from typing import Any

from benchmarks.proofs.planting import wrong_columns, wrong_data, wrong_result
from benchmarks.proofs.random_data import Draw

_TRACKING = "analytic.plate.front_tracking:front_tracking"
_DATA = (
    *("thickness", "flux", "cooling", "initial_temperature", "ambient_temperature"),
    *("thresholds.0", "thresholds.1"),
    *(f"{name}.{band}" for name in ("conductivity", "heat_capacity") for band in range(3)),
)

MISTAKES = [
    *wrong_data(_TRACKING, "mesh", *_DATA),
    *wrong_columns(_TRACKING, "columns", "temperature", "heat_flux", "gradient"),
    *wrong_columns("analytic.plate.biot:biot", "biot-limit", "temperature", "heat_flux"),
    wrong_result("2 % high", "problems.bands:Bands.integral", "kirchhoff-map"),
]
DRAWS = 3


def draw(random: Draw) -> dict[str, Any]:
    """Return a plate of up to three bands, whose front face would rise by 50 K to 2,000 K."""
    thickness, conductivity, capacity = (
        random.length(),
        random.conductivity(),
        random.heat_capacity(),
    )
    start, rise, fourier = random.temperature(), random.spread(50, 2000), random.spread(0.03, 5)
    bands = random.one_of(1, 2, 3, 3)
    return {
        "thickness": thickness,
        "flux": conductivity * rise / thickness / (fourier + fourier**0.5),
        "cooling": random.spread(1e-4, 1e3) / thickness,
        "initial_temperature": start,
        "ambient_temperature": start - random.one_of(0.0, 15.0),
        "thresholds": [start + rise * share for share in (0.25, 0.5)][: bands - 1],
        "conductivity": [conductivity * random.spread(0.7, 1.4) for _ in range(bands)],
        "heat_capacity": [capacity * random.spread(0.7, 1.4) for _ in range(bands)],
        "end_time": fourier * thickness**2 * capacity / conductivity,
    }
