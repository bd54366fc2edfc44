"""The shell's planted mistakes and random data."""

from typing import Any

from benchmarks.proofs.planting import wrong_columns, wrong_data
from benchmarks.proofs.random_data import Draw
from problems.cases.shell import Shell, first_eigenvalue

_BESSEL, _SERIES = "analytic.shell.bessel:bessel", "analytic.shell.series:series"

MISTAKES = [
    *wrong_data(_BESSEL, "radial-p2", *Shell.model_fields),
    *wrong_columns(_BESSEL, "columns", "temperature", "heat_flux"),
    *wrong_columns(_BESSEL, "columns", "heat_flux", factor=-1),
    *wrong_columns(_BESSEL, "radial-p2", "gradient"),
    *wrong_columns(_SERIES, "series-limit", "temperature", "heat_flux"),
]
DRAWS = 20


def draw(random: Draw) -> dict[str, Any]:
    """Return a wall from thin to thick, whose source falls steeply or is close to runaway."""
    inner, conductivity = random.length(), random.conductivity()
    outer = inner * (1 + random.spread(0.01, 10))
    source = conductivity * random.spread(0.01, 1000) / (outer - inner) ** 2
    of_runaway = random.one_of(0.0, random.between(0, 0.98), -random.spread(0.01, 100))
    return {
        "inner_radius": inner,
        "outer_radius": outer,
        "conductivity": conductivity,
        "source": source,
        "source_slope": of_runaway * first_eigenvalue(inner, outer) * conductivity / source,
        "inner_temperature": random.temperature(),
        "outer_temperature": random.temperature(),
    }
