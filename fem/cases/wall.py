"""The wall along x, with the weight of its shape and a jump at each contact resistance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import skfem

from fem.solver.conduction import solve_steady, solve_transient
from fem.solver.space.body import Body
from fem.solver.space.conditions import Conditions, Contact, Held, condition_of
from fem.solver.space.field import Field
from fem.solver.space.materials import Material
from fem.solver.time.steps import Steps
from meshes.cases.wall import contact_sides, layer_name
from problems.cases.wall import Wall
from problems.geometry import Geometry

WEIGHTS: tuple[Geometry, ...] = ("plane", "axisymmetric", "spherical")


def solve(
    wall: Wall, mesh: skfem.Mesh, degree: int, times: Sequence[float], steps: int
) -> list[Field]:
    """The fields at rising times, each reached in at least `steps` equal steps.

    With constant data, the error of such steps depends on their number alone, and not on the time.
    """
    body = _body(wall, mesh, degree)
    conditions = {"outer": condition_of(wall.surfaces[1])}
    if wall.inner:
        conditions["inner"] = condition_of(wall.surfaces[0])

    fields = []
    for group in close_times(times):
        if np.isinf(group[0]):
            fields.append(_steady(wall, body, conditions))
        else:
            step = Steps(group[0] / steps)
            fields += solve_transient(
                body, conditions, wall.initial_temperature, group, step
            ).fields
    return fields


def close_times(times: Sequence[float]) -> list[list[float]]:
    """Rising times, in groups that can share a mesh and a length of step."""
    groups: list[list[float]] = []
    for time in times:
        if groups and time <= 3 * groups[-1][0]:
            groups[-1].append(time)
        else:
            groups.append([time])
    return groups


def _body(wall: Wall, mesh: skfem.Mesh, degree: int) -> Body:
    materials = {
        layer_name(index): Material(layer.conductivity, layer.heat_capacity, source=layer.source)
        for index, layer in enumerate(wall.layers)
    }
    contacts = [
        Contact(contact_sides(index), layer.contact_resistance)
        for index, layer in enumerate(wall.layers)
        if layer.contact_resistance
    ]
    return Body(mesh, degree, materials, WEIGHTS[wall.exponent], contacts=contacts)


def _steady(wall: Wall, body: Body, conditions: Conditions) -> Field:
    wall.require_steady_state()
    if not wall.is_floating:
        return solve_steady(body, conditions)
    # Any level is steady. The wall ends at the one that holds the heat that it began with.
    field = solve_steady(body, {**conditions, "outer": Held(0.0)})
    mean = field.stored_heat() / body.storage(np.ones_like(field.values)).sum()
    state = replace(field.state, values=field.values - mean + wall.initial_temperature)
    return Field(body, conditions, body.system(conditions, steady=True), state)
