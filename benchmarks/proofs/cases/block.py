"""The block's planted mistakes and random data."""

from typing import Any

import numpy as np

from benchmarks.proofs.planting import Mistake, wrong_columns, wrong_data, wrong_result
from benchmarks.proofs.random_data import Draw

_GREEN = "analytic.block.green:green"
_BLOCK, _BEAM = "problems.cases.block.body:Block", "problems.cases.block.beam:Beam"
_OF_THE_DEFAULTS = (
    *("size.0", "size.1", "size.2", "conductivity", "heat_capacity", "source"),
    *("initial_temperature", "x_min.temperature"),
    *(f"{axis}_max.{datum}" for axis in "xyz" for datum in ("film", "ambient")),
)
_BEYOND_THE_DEFAULTS = (
    *("conductivity.0", "conductivity.1", "conductivity.2", "y_min.flux", "z_min.temperature"),
    *("beam.power.1", "beam.absorptivity", "beam.radius"),
    *("beam.path.1.0", "beam.path.1.1", "beam.path.1.2"),
)

MISTAKES = [
    *wrong_data(_GREEN, "fourier-numbers", *_OF_THE_DEFAULTS),
    *wrong_data(_GREEN, "every-feature", *_BEYOND_THE_DEFAULTS),
    *wrong_columns(_GREEN, "transient-p2", "temperature", "gradient"),
    wrong_result("the spot 2 % high", "analytic.block.spot:spread_spot", "every-feature"),
    wrong_result("images 2 % high", "analytic.block.half_space:Face.reflection", "every-feature"),
    wrong_result("the bell 2 % high", "fem.cases.block.beam:MovingBeam.bell", "every-feature"),
    Mistake(
        "the absorptivity dropped",
        f"{_BEAM}.absorbed_powers",
        lambda right: lambda beam: right(beam) / beam.absorptivity,
        "closed-forms",
    ),
    wrong_result("x and y swapped", f"{_BEAM}.centres", "closed-forms", np.flipud),
    wrong_result("in reverse order", f"{_BLOCK}.conductivities", "closed-forms", np.flip),
]
DRAWS = 30


def draw(random: Draw) -> dict[str, Any]:
    """Return a rectangle or a box with sides up to 30 to 1, and on many boxes a beam."""
    axes, longest, conductivity = (
        random.one_of("xy", "xyz", "xyz"),
        random.length(),
        random.conductivity(),
    )
    size = [longest * random.spread(1 / 30, 1) for _ in axes]
    data: dict[str, Any] = {
        "size": size,
        "conductivity": random.one_of(
            conductivity, [conductivity * random.spread(0.1, 3) for _ in axes]
        ),
        "heat_capacity": random.heat_capacity(),
        "initial_temperature": random.temperature(),
        "source": random.one_of(0.0, conductivity * random.spread(1, 300) / min(size) ** 2),
    }
    for axis, length in zip(axes, size, strict=True):
        data |= {f"{axis}_{end}": random.surface(conductivity / length) for end in ("min", "max")}
    if "z" in axes and "temperature" not in data["z_max"] and random.one_of(True, True, False):
        data["beam"] = _beam(random, size[:2], conductivity, data["heat_capacity"])
    return data


def _beam(random: Draw, face: list[float], conductivity: float, capacity: float) -> dict[str, Any]:
    """Return a beam on two segments, which may touch the edges."""
    radius = max(face) * random.spread(0.02, 0.5)
    duration = radius**2 * capacity / conductivity * random.spread(0.3, 30)
    places = [[side * np.clip(random.between(-0.1, 1.1), 0, 1) for side in face] for _ in range(3)]
    return {
        "power": conductivity * radius * random.spread(100, 3000),
        "radius": radius,
        "path": [[number * duration, *place] for number, place in enumerate(places)],
    }
