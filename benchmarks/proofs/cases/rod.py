"""The rod's planted mistakes and random data."""

from typing import Any

from benchmarks.proofs.planting import wrong_columns, wrong_data, wrong_result
from benchmarks.proofs.random_data import Draw

_BESSEL, _FLOW = "analytic.rod.bessel:bessel", "analytic.rod.bessel:heat_flow"
_FILMS = ("side.film", "side.ambient", "top.film", "top.ambient")

MISTAKES = [
    *wrong_data(_BESSEL, "columns", "radius", "half_length", "conductivity", "heat_capacity"),
    *wrong_data(_BESSEL, "columns", "bottom.temperature"),
    *wrong_data(_BESSEL, "every-datum", "initial_temperature", "bottom.flux", *_FILMS),
    *wrong_columns(_BESSEL, "columns", "temperature", "mean_temperature", "gradient"),
    wrong_result("2 % high", _FLOW, "columns"),
    wrong_result("doubled", _FLOW, "columns", lambda flow: 2 * flow),
    *wrong_columns("analytic.rod.fin:fin", "fin-limit", "temperature", "mean_temperature"),
]
DRAWS = 12


def draw(random: Draw) -> dict[str, Any]:
    """Return a cylinder from a disc to a long fin, with any surfaces."""
    radius, conductivity = random.length(), random.conductivity()
    conductance = conductivity / radius
    side = random.film(conductance)
    return {
        "radius": radius,
        "half_length": radius * random.spread(0.1, 50),
        "conductivity": conductivity,
        "heat_capacity": random.heat_capacity(),
        "initial_temperature": random.temperature(),
        "side": random.one_of(side, side, side, {"flux": 0.0}),
        "bottom": random.surface(conductance),
        "top": random.surface(conductance),
    }
