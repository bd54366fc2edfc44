"""Walls whose answers follow from resistances in series, or from the balance of energy."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from comparisons.cases.wall.references import reference
from comparisons.studies.closed_forms import ClosedForm, closed_forms_study
from comparisons.studies.outcome import Outcome
from problems.cases.wall import Wall

_LAYER = {"thickness": 0.02, "conductivity": 2.0, "heat_capacity": 1e6}


def closed_forms(_: None, refine: int) -> Outcome:
    """Check what each shape, table and formula means, whatever the user's data are."""
    return closed_forms_study([*_shapes(), *_varying_data()])


def _shapes() -> Iterator[ClosedForm]:
    """Yield the steady outer surface of two layers with a contact, between 100 K and a film."""
    layers = [_LAYER | {"contact_resistance": 0.01}, _LAYER | {"conductivity": 5.0}]
    surfaces = {"inner": {"temperature": 100.0}, "outer": {"film": 20.0, "ambient": 0.0}}
    a, b, c = 0.1, 0.12, 0.14
    resistances = {
        "slab": [(b - a) / 2, 0.01, (c - b) / 5, 1 / 20],
        "cylinder": [np.log(b / a) / 2, 0.01 / b, np.log(c / b) / 5, 1 / (20 * c)],
        "sphere": [(1 / a - 1 / b) / 2, 0.01 / b**2, (1 / b - 1 / c) / 5, 1 / (20 * c**2)],
    }
    for shape, in_series in resistances.items():
        found = _at(c, np.inf, shape=shape, inner_position=a, layers=layers, **surfaces)
        yield ClosedForm(f"a {shape} of two layers", 100 * in_series[-1] / sum(in_series), found)


def _varying_data() -> Iterator[ClosedForm]:
    # Each pulse brings 3e5 J/m², which spreads through the insulated layer.
    for kind, flux in (("table", [[0, 0], [10, 2e4], [30, 0]]), ("formula", "3e4*exp(-t/10)")):
        found = _at(0, 1000, layers=[_LAYER], inner={"flux": flux}, outer={"flux": 0})
        yield ClosedForm(f"a {kind} in t", 3e5 / (1e6 * 0.02), found)
    # With λ = 2 + T/50, ∫λ dT reaches the flux times the thickness at 100 K.
    for kind, conductivity in (("table", [[0, 2], [200, 6]]), ("formula", "2 + T/50")):
        layers = [_LAYER | {"conductivity": conductivity}]
        found = _at(0, np.inf, layers=layers, inner={"flux": 15000}, outer={"temperature": 0})
        yield ClosedForm(f"a {kind} in T", 100.0, found)
    radiating = {"flux": 1e4, "emissivity": 0.8, "surroundings": 0}
    found = _at(0, np.inf, layers=[_LAYER], inner=radiating, outer={"flux": 0})
    yield ClosedForm(
        "radiation", (273.15**4 + 1e4 / (0.8 * 5.670374419e-8)) ** 0.25 - 273.15, found
    )


def _at(x: float, t: float, **data: Any) -> float:
    wall = Wall(initial_temperature=0.0, absolute_zero=-273.15, **data)
    return reference(wall, np.array([x], float), np.array([t], float)).temperature.item()
