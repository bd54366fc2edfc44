"""A quarter of the cylinder in 3-D. It switches its absorptivity by its own centre temperature."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import skfem
from numpy.typing import ArrayLike

from fem.cases.bands import banded
from fem.model import Material, Model, Surface
from fem.solver.conduction import History, Switch, solve_transient
from fem.solver.space.body import Body
from fem.solver.time.steps import Steps
from meshes.cases.laser.quarter import divisions, heated_depth, quarter
from problems.arrays import Array
from problems.cases.laser import Laser


@dataclass(frozen=True)
class AbsorbedBeam:
    """The flux that the lit surface takes in at one absorptivity."""

    laser: Laser
    absorptivity: float
    used = ("x", "y", "z")

    def __call__(self, **variables: ArrayLike) -> Array:
        x, y, z = (np.asarray(variables[name]) for name in self.used)
        return self.absorptivity * self.laser.irradiance(np.arctan2(y, x), z)


def in_kirchhoff_variable(laser: Laser, level: int, degree: int, times: Sequence[float]) -> History:
    """Solve for ∫λ dT, in which the equation is linear."""
    material = Material(conductivity=1.0, heat_capacity=1 / laser.diffusivity)
    body = Body(_model(laser, quarter(laser, level, degree), material), degree)
    return _heat(laser, body, times, laser.kirchhoff.knots[1:], _steps(laser, level, times, 1.0))


def in_temperature(laser: Laser, level: int, degree: int, times: Sequence[float]) -> History:
    """Solve for the temperature itself, by Newton's method."""
    capacities = [value / laser.diffusivity for value in laser.conductivity]
    blur = min(np.diff([0, *laser.thresholds]), default=1.0) / divisions(level) / 8
    material = Material(
        conductivity=banded(laser.thresholds, laser.conductivity, blur),
        heat_capacity=banded(laser.thresholds, capacities),
    )
    body = Body(_model(laser, quarter(laser, level, degree), material), degree)
    steps = _steps(laser, level, times, laser.conductivity[0])
    return _heat(laser, body, times, np.array(laser.thresholds), steps)


def _model(laser: Laser, mesh: skfem.Mesh, material: Material) -> Model:
    surfaces = _beam(laser, laser.absorptivity[0])
    return Model(mesh=mesh, materials={"body": material}, surfaces=surfaces)


def centre_node(laser: Laser, body: Body) -> int:
    offsets = body.basis.doflocs - np.array([[laser.radius], [0], [0]])
    return int(np.linalg.norm(offsets, axis=0).argmin())


def _heat(
    laser: Laser, body: Body, times: Sequence[float], thresholds: Array, steps: Steps
) -> History:
    centre = centre_node(laser, body)

    def switch(threshold: float, absorptivity: float) -> Switch:
        return Switch(lambda field: field.values[centre] - threshold, _beam(laser, absorptivity))

    switches = list(map(switch, thresholds, laser.absorptivity[1:]))
    return solve_transient(body, times, steps, switches)


def _beam(laser: Laser, absorptivity: float) -> dict[str, Surface]:
    return {"lit": Surface(flux=AbsorbedBeam(laser, absorptivity))}


def _steps(laser: Laser, level: int, times: Sequence[float], conductivity: float) -> Steps:
    """Return steps whose error falls with that of the mesh, and stays well below it."""
    depth = heated_depth(laser)
    rise = laser.flux * laser.absorptivity[0] * depth / conductivity
    n = divisions(level)
    # The error of the first step is not controlled, so it must have faded by the first output.
    earliest = min([depth**2 / laser.diffusivity, *(time for time in times if time > 0)])
    return Steps(earliest / n**2, 0.03 * rise / n**3)
