"""The rod in r and z, with no reduction."""

from collections.abc import Sequence

import numpy as np

from fem.solver.conduction import solve_transient
from fem.solver.space.body import Body
from fem.solver.space.conditions import condition_of
from fem.solver.space.field import Field
from fem.solver.space.materials import Material
from fem.solver.time.steps import Steps
from meshes.cases.rod import half_section
from problems.cases.rod import Rod


def solve(
    rod: Rod, level: int, degree: int, times: Sequence[float], steps: Steps | None = None
) -> list[Field]:
    """The fields at rising times."""
    material = Material(rod.conductivity, rod.heat_capacity)
    body = Body(half_section(rod, level), degree, material, "axisymmetric")
    conditions = {name: condition_of(surface) for name, surface in rod.surfaces.items()}
    steps = steps or steps_for(level, times, rod.temperature_scale)
    return solve_transient(body, conditions, rod.initial_temperature, times, steps).fields


def steps_for(level: int, times: Sequence[float], temperature_scale: float) -> Steps:
    """Steps that resolve the earliest time, and whose error falls with the level as the mesh's."""
    earliest = min((time for time in times if 0 < time < np.inf), default=1.0)
    return Steps(earliest / 2 ** (4 + level), temperature_scale * max(1e-4 / 8**level, 1e-9))
