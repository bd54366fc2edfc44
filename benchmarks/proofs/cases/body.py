"""The body's planted mistakes and random data."""

from typing import Any

from benchmarks.proofs.planting import wrong_result
from benchmarks.proofs.random_data import Draw

_FIELD = "fem.solver.space.field:Field"

MISTAKES = [
    wrong_result("2 % high", f"{_FIELD}.heat_flow", "bracket"),
    wrong_result("2 % low", f"{_FIELD}.heat_flow", "bracket", lambda flow: 0.98 * flow),
    wrong_result("2 % high", "fem.solver.lower_bound:least_conductance", "bracket"),
]
DRAWS = 30


def draw(random: Draw) -> dict[str, Any]:
    """Return a slab with two inserts, which may stick out, and with data on parts of its faces.

    The boxes' bounds are tenths of the slab's sides, so that corners often meet.
    """
    shape = random.one_of("plane", "plane", "plane", "axisymmetric", "3-d")
    axes, longest = "xyz" if shape == "3-d" else "xy", random.length()
    sides = {axis: longest * random.spread(0.1, 1) for axis in axes}
    is_transient = shape != "3-d" and random.one_of(False, False, True)

    def span(axis: str, last: int = 10) -> list[float]:
        low = random.one_of(*range(9))
        return [sides[axis] * tenths / 10 for tenths in (low, random.one_of(*range(low + 1, last)))]

    base = random.conductivity()
    materials: dict[str, dict[str, Any]] = {
        "slab": {"boxes": [{axis: [0, sides[axis]] for axis in axes}], "conductivity": base},
        **{
            name: {
                "boxes": [{axis: span(axis, 14 if axis == "x" else 10) for axis in axes}],
                "conductivity": base * random.spread(1e-2, 1e3),
            }
            for name in (("insert",) if shape == "3-d" else ("insert", "other"))
        },
    }
    conductance = base / sides["y"]
    materials["slab"] |= random.one_of({}, {"source": 100 * conductance / sides["y"]})
    held = {"temperature": random.temperature()}
    surfaces = {
        "bottom": {"where": [{"y": 0}], **random.one_of(held, random.film(conductance))},
        "top": {"where": [{"y": sides["y"]}], **random.film(conductance)},
        "patch": {"where": [{"y": sides["y"], "x": span("x")}], **random.surface(conductance)},
    }
    data: dict[str, Any] = {"materials": materials, "surfaces": surfaces}
    if random.one_of(False, False, True):
        resistance = random.spread(0.01, 10) / conductance
        data["contacts"] = [{"between": ["slab", list(materials)[-1]], "resistance": resistance}]
    if is_transient:
        for material in materials.values():
            material["heat_capacity"] = random.heat_capacity()
        data["initial_temperature"] = random.temperature()
    return data | {"geometry": "axisymmetric" if shape == "axisymmetric" else "plane"}
