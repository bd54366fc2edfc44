"""The laser's planted mistakes and random data."""

from dataclasses import replace
from typing import Any

from benchmarks.proofs.planting import FACTOR, wrong_columns, wrong_data, wrong_result
from benchmarks.proofs.random_data import Draw
from problems.bands import Bands

_KERNEL = "analytic.laser.kernel:kernel"
_DATA = (
    *("radius", "diffusivity", "concentration", "flux"),
    *(f"thresholds.{edge}" for edge in range(3)),
    *(f"{name}.{band}" for name in ("conductivity", "absorptivity") for band in range(4)),
)


def _wrong_upper_bands(bands: Bands) -> Bands:
    return replace(bands, values=(bands.values[0], *(FACTOR * value for value in bands.values[1:])))


MISTAKES = [
    *wrong_data(_KERNEL, "centre", *_DATA),
    *wrong_columns(_KERNEL, "centre", "temperature"),
    *wrong_columns(_KERNEL, "mesh-p2", "gradient"),
    *wrong_columns("analytic.laser.series:series", "series-limit", "temperature"),
    wrong_result(
        "2 % high in the upper bands",
        "problems.cases.laser:Laser.kirchhoff",
        "kirchhoff-map",
        _wrong_upper_bands,
    ),
]
DRAWS = 2


def draw(random: Draw) -> dict[str, Any]:
    """Return a beam from a tenth of the cylinder to wider than it, on up to three bands."""
    radius, conductivity = random.length(), random.conductivity()
    spot, diffusivity = radius * random.spread(0.1, 2), conductivity / random.heat_capacity()
    rise, fourier, bands = random.spread(100, 2000), random.spread(0.1, 5), random.one_of(1, 2, 3)
    size, absorptivity = min(spot, radius), random.between(0.1, 0.7)
    return {
        "radius": radius,
        "diffusivity": diffusivity,
        "concentration": spot**-2,
        "flux": conductivity * rise / (absorptivity * size * min(fourier, 1) ** 0.5),
        "thresholds": [0.25 * rise, 0.5 * rise][: bands - 1],
        "conductivity": [conductivity * random.spread(0.7, 1.4) for _ in range(bands)],
        "absorptivity": [absorptivity * 1.1**band for band in range(bands)],
        "end_time": fourier * size**2 / diffusivity,
    }
