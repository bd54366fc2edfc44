"""The wall along x, with the geometry of its shape and a jump at each contact resistance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import skfem

from fem.model import Contact, Material, Model, Surface
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.wall import contact_sides, layer_name
from problems.arrays import Array
from problems.cases.wall import Wall
from problems.cases.wall.validity import require_valid_loads, require_valid_temperatures
from problems.formulas import Formula
from problems.geometry import GEOMETRIES
from problems.peaks import spans_a_peak, steep_peaks
from problems.varying import sample_times

# A step ends each time that a formula has swung through this share of its range.
_SWING = 0.4
# With n steps as the measure of effort, each step may err by this over n⁴, as a share of the rise.
_STEP_ERROR = 2.0
# Coarse elements overshoot, by up to this share of the rise.
_OVERSHOOT = 0.05
# With a front, the turns of the loads share the steps. Each gets at least one such share.
_MOST_SHARES = 4


def wall_model(wall: Wall, mesh: skfem.Mesh, times: Sequence[float]) -> Model:
    """State the wall: a material for each layer, the contacts between them, and two surfaces."""
    materials = {
        layer_name(index): Material(
            conductivity=layer.conductivity, heat_capacity=layer.heat_capacity, source=layer.source
        )
        for index, layer in enumerate(wall.layers)
    }
    contacts = [
        Contact(contact_sides(index), layer.contact_resistance)
        for index, layer in enumerate(wall.layers)
        if layer.contact_resistance
    ]
    surfaces = {"outer": wall.outer, "inner": wall.inner}
    return Model(
        mesh=mesh,
        geometry=GEOMETRIES[wall.exponent],
        materials=materials,
        surfaces={name: Surface(**given.terms) for name, given in surfaces.items() if given},
        contacts=contacts,
        initial_temperature=wall.initial_temperature,
        absolute_zero=wall.absolute_zero,
        times=times,
    )


def solve(
    wall: Wall, mesh: skfem.Mesh, degree: int, times: Sequence[float], steps: int
) -> list[Field]:
    """Return the fields at rising times that are close together, or at t = inf.

    With constant, linear data the first time is reached in `steps` equal steps, whose error does
    not depend on that time. Otherwise the steps adapt, so that their error falls as fast.
    """
    if np.inf in times:
        wall.require_steady_state()
    model = wall_model(wall, mesh, times)
    if wall.is_linear_and_constant:
        return models.solve(model, degree, Steps(times[0] / steps))
    end = max([0.0, *model.breaks]) if np.inf in times else times[-1]
    require_valid_loads(wall, until=end)
    is_stepped = np.inf not in times or (end > 0 and wall.ends_floating)
    rule, has_front = _steps_for(wall, model, end, steps) if is_stepped else (None, False)
    fields = models.solve(model, degree, rule, lumps_peaks=has_front)
    for field in fields:
        _require_valid(wall, field)
    return fields


def turning_times(wall: Wall, end: float) -> list[float]:
    """Return 0, and the times before `end` at which a table has a row or a formula has swung."""
    times = {0.0, *wall.breaks}
    for _, datum in wall.loads():
        if isinstance(datum, Formula) and 0 < end < np.inf:
            samples = sample_times(end, datum)
            values = np.nan_to_num(datum(t=samples))
            swings = np.cumsum(np.abs(np.diff(values))) // (_SWING * np.ptp(values) or 1.0)
            times |= set(samples[1:][np.diff(swings, prepend=0) > 0].tolist())
    return sorted(time for time in times if 0 <= time < end)


def _steps_for(wall: Wall, model: Model, end: float, steps: int) -> tuple[Steps, bool]:
    """Return the rule for the steps, and whether there is a front. A rough solution tells both."""
    turns = turning_times(wall, end)
    stops = np.union1d([*turns[1:], end], [time for time in model.times if time < end])
    rough = models.solve(replace(model, times=stops.tolist()), 1, Steps(end / 4))
    start = wall.initial_temperature
    if any(
        spans_a_peak(steep_peaks(layer.heat_capacity, start), values)
        for field in rough
        for layer, values in zip(wall.layers, _in_layers(field), strict=True)
    ):
        # Adaptive steps would follow each node through the peak. These are even in √t instead.
        fractions = np.linspace(0, 1, 1 + steps // min(len(turns), _MOST_SHARES))[1:] ** 2
        ends = turns + np.outer(fractions, np.diff(turns, append=end))
        return Steps(end, restarts=tuple(ends.ravel().tolist())), True
    rise = max(np.abs(field.values - start).max() for field in rough)
    tolerance = _STEP_ERROR * rise / steps**4 + 1e-11 * abs(start) + 1e-100
    first = np.diff(stops, prepend=0.0).min() / steps**2
    return Steps(first, tolerance, stops=tuple(turns[1:]), by_collocation=True), False


def _in_layers(field: Field) -> list[Array]:
    nodes = field.body.basis.element_dofs
    return [field.values[nodes[:, cells]] for cells in field.body.mesh.subdomains.values()]


def _require_valid(wall: Wall, field: Field) -> None:
    """Raise InputError if the field has left the range in which the data hold."""
    slack = _OVERSHOOT * np.abs(field.values - wall.initial_temperature).max()
    extremes = [(values.min() + slack, values.max() - slack) for values in _in_layers(field)]
    require_valid_temperatures(wall, extremes, field.time)
