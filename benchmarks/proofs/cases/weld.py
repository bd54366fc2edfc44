"""The weld's planted mistakes and random data."""

from typing import Any

from benchmarks.proofs.planting import wrong_columns, wrong_data
from benchmarks.proofs.random_data import Draw

_HANTUSH = "analytic.weld:hantush"
_DATA = ("power", "half_thickness", "conductivity", "heat_capacity", "film", "on_time")

MISTAKES = [
    *wrong_data(_HANTUSH, "history", *_DATA),
    *wrong_columns(_HANTUSH, "heating-p1", "temperature"),
    *wrong_columns(_HANTUSH, "columns", "heat_flux"),
    *wrong_columns(_HANTUSH, "heating-p2", "gradient"),
    *wrong_columns(_HANTUSH, "heating-p1", "gradient", factor=-1),
]
DRAWS = 4


def draw(random: Draw) -> dict[str, Any]:
    """Return a sheet of any material, from uncooled to quenched."""
    half_thickness, conductivity = random.spread(1e-4, 0.02), random.conductivity()
    film, on_time = random.film(conductivity / half_thickness)["film"], random.spread(0.01, 100)
    return {
        "power": random.spread(1, 1e4),
        "half_thickness": half_thickness,
        "conductivity": conductivity,
        "heat_capacity": random.heat_capacity(),
        "film": random.one_of(film, film, film, 0.0),
        "on_time": on_time,
        "end_time": on_time * random.spread(0.5, 100),
    }
