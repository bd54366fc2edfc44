"""The wall along x, with the geometry of its shape and a jump at each contact resistance."""

from collections.abc import Sequence

import numpy as np
import skfem

from fem.model import Contact, Material, Model, Surface
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.wall import contact_sides, layer_name
from problems.cases.wall import Wall
from problems.geometry import GEOMETRIES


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
        surfaces={name: Surface(**dict(given)) for name, given in surfaces.items() if given},
        contacts=contacts,
        initial_temperature=wall.initial_temperature,
        times=times,
    )


def solve(
    wall: Wall, mesh: skfem.Mesh, degree: int, times: Sequence[float], steps: int
) -> list[Field]:
    """Return the fields at rising times, each reached in at least `steps` equal steps.

    With constant data, the error of such steps depends on their number alone, and not on the time.
    """
    if np.inf in times:
        wall.require_steady_state()
    return [
        field
        for group in close_times(times)
        for field in models.solve(wall_model(wall, mesh, group), degree, Steps(group[0] / steps))
    ]


def close_times(times: Sequence[float]) -> list[list[float]]:
    """Sort rising times into groups that can share a mesh and a length of step."""
    groups: list[list[float]] = []
    for time in times:
        if groups and time <= 3 * groups[-1][0]:
            groups[-1].append(time)
        else:
            groups.append([time])
    return groups
