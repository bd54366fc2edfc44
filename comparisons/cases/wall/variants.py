"""Other walls with the same layers: in other shapes, and with every kind of datum at work."""

import numpy as np

from comparisons.cases.wall.references import melts
from problems.cases.wall import SHAPES, Shape, Wall
from problems.errors import warn
from problems.peaks import steep_peaks
from problems.varying import evaluate

# More layers would prove no more, and each one that varies costs time.
_MOST_LAYERS = 3
_RISE = 100.0  # K, by which each of the made-up loads would warm the wall


def without_front(wall: Wall) -> Wall:
    """Cut off the steep peaks of heat capacity if they make a front, which leaves no high order."""
    if not melts(wall):
        return wall
    warn(
        "the latent heat makes a front, so only steady and fourier-numbers are run with it. The "
        "studies of orders, columns and other shapes take the heat capacity beside its peak"
    )
    layers = [dict(layer) for layer in wall.layers]
    for layer in layers:
        for low, high in steep_peaks(layer["heat_capacity"], wall.initial_temperature)[:1]:
            layer["heat_capacity"] = float(evaluate(layer["heat_capacity"], low - 2 * (high - low)))
    return wall.replace(layers=layers)


def in_shape(wall: Wall, shape: Shape) -> Wall:
    """Return the wall in another shape. A slab is bent round a hole as wide as it is thick."""
    if shape == wall.shape or (wall.inner is None and shape != "slab"):
        return wall.replace(shape=shape)
    position = wall.inner_position if wall.inner_position > 0 or shape == "slab" else wall.size
    return wall.replace(shape=shape, inner_position=position, inner=wall.surfaces[0])


def in_every_shape(wall: Wall) -> list[Wall]:
    """Return every shape, and the round ones as solid bodies too if anything drives them."""
    solid = [wall.replace(shape=shape, inner_position=0.0, inner=None) for shape in SHAPES[1:]]
    is_driven = any(wall.outer.given.get(name) for name in ("flux", "film", "emissivity"))
    is_driven |= wall.outer.temperature is not None or any(layer.source for layer in wall.layers)
    return [
        *(in_shape(wall, shape) for shape in SHAPES),
        *(solid if wall.inner and is_driven else []),
    ]


def in_other_shapes(wall: Wall) -> list[Wall]:
    wall = without_front(wall)
    return [body for body in in_every_shape(wall) if body != wall]


def for_both_references(wall: Wall) -> list[Wall]:
    """Return walls with constant, linear data, among them this one if it has such data."""
    itself = [wall] if wall.is_linear_and_constant else []
    return itself + in_every_shape(with_every_constant_load(wall))


def with_every_constant_load(wall: Wall) -> Wall:
    """Return the first layers, constant and with sources, between a held and a mixed surface."""
    *inside, last = wall.layers[:_MOST_LAYERS]
    wall = wall.replace(layers=[*inside, dict(last) | {"contact_resistance": 0.0}])
    conductance = _conductance(wall)
    return wall.replace(
        inner_position=wall.inner_position or wall.size,
        initial_temperature=20.0,
        absolute_zero=-273.15,
        layers=_constant_layers(wall, source=_RISE * conductance / wall.size),
        inner={"temperature": _RISE},
        outer={"flux": _RISE * conductance, "film": 2 * conductance, "ambient": _RISE / 2},
    )


def with_every_varying_datum(wall: Wall) -> Wall:
    """Return that wall with radiation, and with a table or a formula wherever one may stand."""
    wall = with_every_constant_load(wall)
    time, conductance = wall.diffusion_time, _conductance(wall)
    layers = [
        dict(layer)
        | {
            "conductivity": f"{layer.conductivity!r} * (1 + T/400)",
            "heat_capacity": [[-1000, capacity / 2], [9000, 5.5 * capacity]],
        }
        for layer, capacity in zip(wall.layers, wall.heat_capacities, strict=True)
    ]

    def ramp(first: float, last: float) -> list[list[float]]:
        return [[0.02 * time, first], [0.07 * time, last]]

    return wall.replace(
        layers=layers,
        inner={"temperature": f"20 + {_RISE} * sin(10 * t / {time!r})"},
        outer={
            "flux": ramp(0.0, _RISE * conductance),
            "film": ramp(conductance, 2 * conductance),
            "ambient": ramp(20.0, _RISE),
            "emissivity": ramp(0.5, 0.9),
            "surroundings": ramp(20.0, 3 * _RISE),
        },
    )


def _constant_layers(wall: Wall, source: float) -> list[dict[str, float]]:
    properties = zip(wall.layers, wall.conductivities, wall.heat_capacities, strict=True)
    return [
        dict(layer) | {"conductivity": conductivity, "heat_capacity": capacity, "source": source}
        for layer, conductivity, capacity in properties
    ]


def _conductance(wall: Wall) -> float:
    contacts = sum(layer.contact_resistance for layer in wall.layers)
    return float(1 / (np.diff(wall.edges) @ (1 / wall.conductivities) + contacts))
