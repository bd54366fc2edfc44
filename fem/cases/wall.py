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
from problems.cases.wall import Wall
from problems.cases.wall.validity import require_valid_loads, require_valid_temperatures
from problems.formulas import Formula
from problems.geometry import GEOMETRIES
from problems.varying import sample_times

# A step ends each time that a formula has swung through this share of its range.
_SWING = 0.4
# With n steps as the measure of effort, each step may err by this over n⁴, as a share of the rise.
_STEP_ERROR = 2.0
# Coarse elements overshoot, by up to this share of the rise.
_OVERSHOOT = 0.05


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
    fields = models.solve(model, degree, _adapting(wall, model, end, steps) if is_stepped else None)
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


def _adapting(wall: Wall, model: Model, end: float, steps: int) -> Steps:
    """Return steps whose tolerance is a share of the rise, which a rough solution tells."""
    turns = turning_times(wall, end)
    stops = np.union1d([*turns[1:], end], [time for time in model.times if time < end])
    rough = models.solve(replace(model, times=stops.tolist()), 1, Steps(end / 4))
    start = wall.initial_temperature
    rise = max(np.abs(field.values - start).max() for field in rough)
    tolerance = _STEP_ERROR * rise / steps**4 + 1e-11 * abs(start) + 1e-100
    return Steps(np.diff(stops, prepend=0.0).min() / steps**2, tolerance, tuple(turns[1:]))


def _require_valid(wall: Wall, field: Field) -> None:
    """Raise InputError if the field has left the range in which the data hold."""
    slack = _OVERSHOOT * np.abs(field.values - wall.initial_temperature).max()
    nodes, layers = field.body.basis.element_dofs, field.body.mesh.subdomains.values()
    in_layers = (field.values[nodes[:, cells]] for cells in layers)
    extremes = [(values.min() + slack, values.max() - slack) for values in in_layers]
    require_valid_temperatures(wall, extremes, field.time)
