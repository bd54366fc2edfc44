"""The wall's planted mistakes and random data."""

from collections.abc import Callable
from typing import Any

from benchmarks.proofs.planting import FACTOR, Mistake, wrong_columns, wrong_data, wrong_result
from benchmarks.proofs.random_data import Draw
from problems.cases.wall import SHAPES, Wall

_LAPLACE = "analytic.wall.laplace:laplace"
_SPECTRAL = "analytic.wall.spectral.reference:spectral"
_MODEL = "fem.cases.wall:wall_model"

_LINEAR_DATA = (
    *("initial_temperature", "inner.temperature", "outer.flux", "outer.film", "outer.ambient"),
    *(f"layers.{n}.{name}" for n in (0, 1) for name in ("conductivity", "heat_capacity", "source")),
    "layers.0.contact_resistance",
)
_GEOMETRY = ("inner_position", "layers.0.thickness", "layers.1.thickness")
_RADIATION = ("outer.emissivity", "outer.surroundings", "absolute_zero")


def _wrong_datum(target: str, name: str, factor: float = FACTOR) -> Mistake:
    """Scale one datum, and choose the study that is likeliest to notice."""
    is_linear = target == _SPECTRAL and name not in ("initial_temperature", *_RADIATION)
    likeliest = "references" if is_linear else "every-datum"
    return wrong_data(target, likeliest, name, factor=factor)[0]


def _in_both_sides(name: str, target: str, change: Callable[[Any], Any]) -> Mistake:
    return wrong_result(name, f"problems.{target}", "closed-forms", change)


MISTAKES = [
    _in_both_sides("a sphere as a cylinder", "cases.wall.body:Wall.exponent", lambda m: min(m, 1)),
    _in_both_sides("every table 10 % high", "curves:Curve.__call__", lambda value: 1.1 * value),
    _in_both_sides(
        "every formula 2 % high", "formulas:Formula.__call__", lambda value: 1.02 * value
    ),
    *(_wrong_datum(_LAPLACE, name) for name in _LINEAR_DATA),
    *(_wrong_datum(_SPECTRAL, name) for name in (*_LINEAR_DATA, *_RADIATION)),
    *(_wrong_datum(target, "layers.0.source", -1) for target in (_LAPLACE, _SPECTRAL, _MODEL)),
    *wrong_data(_LAPLACE, "references", *_GEOMETRY),
    *wrong_data(_SPECTRAL, "references", *_GEOMETRY),
    *wrong_columns(_LAPLACE, "columns", "temperature", "gradient", "heat_flux"),
    *wrong_columns(_SPECTRAL, "varying-columns", "temperature", "gradient", "heat_flux"),
]
DRAWS = 12


def draw(random: Draw) -> dict[str, Any]:
    """Return up to three layers. Half of the walls radiate, or have data that vary."""
    varies = random.one_of(False, True)
    layers = [_layer(random) for _ in range(3)][: random.one_of(1, 2, 3)]
    layers[-1]["contact_resistance"] = 0.0
    shape, start = random.one_of(*SHAPES), random.temperature()
    plain = Wall().replace(layers=layers)
    conductance = 1 / sum(layer["thickness"] / layer["conductivity"] for layer in layers)
    position = random.one_of(0.0, plain.size * random.spread(0.03, 10))
    inner, outer = random.surface(conductance), random.surface(conductance)
    layers[0]["source"] = random.one_of(0.0, conductance / plain.size * random.spread(0.1, 100))

    if varies:
        time, name = plain.diffusion_time * random.spread(0.01, 1), list(inner)[-1]
        inner[name] = _in_time(random, inner[name], time)
        if "temperature" not in outer:
            outer |= {"emissivity": random.between(0.05, 1), "surroundings": random.temperature()}
        for name in ("conductivity", "heat_capacity"):
            layers[0][name] = _in_temperature(random, layers[0][name], start)
    return {
        "shape": shape,
        "inner_position": position,
        "initial_temperature": start,
        "absolute_zero": -273.15,
        "layers": layers,
        "outer": outer,
    } | ({"inner": inner} if position or shape == "slab" else {})


def _layer(random: Draw) -> dict[str, Any]:
    return {
        "thickness": random.length(),
        "conductivity": random.conductivity(),
        "heat_capacity": random.heat_capacity(),
        "contact_resistance": random.one_of(0.0, random.spread(1e-5, 1e-2)),
    }


def _in_time(random: Draw, value: float, time: float) -> Any:
    table = [[0, value], [time, value / 2], [2 * time, value]]
    return random.one_of(value, table, f"{value} * (1 + sin(t/{time:.3g})/4)")


def _in_temperature(random: Draw, value: float, start: float) -> Any:
    factor = random.spread(0.5, 2)
    table = [[start - 100, value], [start + 50, factor * value], [start + 300, value]]
    return random.one_of(value, table, f"{value} * {factor}^tanh((T - {start})/500)")
