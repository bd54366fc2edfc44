"""The planted mistakes and random data of melting."""

from typing import Any

from benchmarks.proofs.planting import wrong_columns, wrong_data
from benchmarks.proofs.random_data import Draw

_NEUMANN = "analytic.melt:neumann"

MISTAKES = [
    *wrong_data(
        _NEUMANN,
        "columns",
        *("surface_temperature", "initial_temperature", "melting_temperature"),
        *("melting_range", "latent_heat"),
        *("solid.conductivity", "solid.heat_capacity"),
        *("liquid.conductivity", "liquid.heat_capacity"),
    ),
    *wrong_columns(_NEUMANN, "columns", "temperature", "gradient", "heat_flux", "front"),
    *wrong_columns(_NEUMANN, "columns", "heat_flux", factor=-1),
]
DRAWS = 24


def draw(random: Draw) -> dict[str, Any]:
    """Return melting or freezing, sharp or over a range, with one phase or two."""
    solidus, width = random.temperature(), random.one_of(0.0, random.spread(1e-3, 100))
    near, far = random.spread(0.1, 1000), random.one_of(0.0, *[random.spread(0.1, 1000)] * 3)
    melts = random.one_of(False, True)
    solid = {"conductivity": random.conductivity(), "heat_capacity": random.spread(1e6, 5e6)}
    return {
        "surface_temperature": solidus + width + near if melts else solidus - near,
        "initial_temperature": solidus - far if melts else solidus + width + far,
        "melting_temperature": solidus,
        "melting_range": width,
        "latent_heat": random.spread(3e7, 3e9),
        "solid": solid,
        "liquid": {name: value * random.spread(0.25, 2) for name, value in solid.items()},
        "end_time": random.spread(1e-2, 1e6),
    }
