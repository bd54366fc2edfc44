"""The rod in r and z, with no reduction."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem.model import Material, Model, Surface
from fem.solver import models
from fem.solver.diagonalised.grid import GridSolver
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.rod import half_section
from problems.cases.rod import Rod


def rod_model(rod: Rod, level: int, times: Sequence[float]) -> Model:
    """State the cylinder: one material, a uniform start, and a condition on each surface."""
    material = Material(conductivity=rod.conductivity, heat_capacity=rod.heat_capacity)
    return Model(
        mesh=half_section(rod, level),
        geometry="axisymmetric",
        materials={"body": material},
        surfaces={name: Surface(**dict(surface)) for name, surface in rod.surfaces.items()},
        initial_temperature=rod.initial_temperature,
        times=times,
    )


def solve(
    rod: Rod, level: int, degree: int, times: Sequence[float], steps: Steps | None = None
) -> list[Field]:
    """Return the fields at rising times."""
    steps = steps or steps_for(level, times, rod.temperature_scale)
    return models.solve(rod_model(rod, level, times), degree, steps)


def without_steps(rod: Rod, level: int, degree: int, earliest: float) -> GridSolver:
    """Return a solver that is exact in time, on a mesh that serves from the `earliest` time on."""
    mesh = half_section(rod, level, earliest)
    model = replace(rod_model(rod, 0, [earliest]), mesh=mesh)
    return GridSolver(model, degree, faces=[("axis", "side"), ("bottom", "top")])


def steps_for(level: int, times: Sequence[float], temperature_scale: float) -> Steps:
    """Choose steps that resolve the earliest time, and whose error falls as the mesh's does."""
    earliest = min((time for time in times if 0 < time < np.inf), default=1.0)
    return Steps(earliest / 2 ** (4 + level), temperature_scale * max(1e-4 / 8**level, 1e-9))
