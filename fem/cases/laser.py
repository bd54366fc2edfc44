"""A quarter of the cylinder in 3-D.

Our elements switch the absorptivity by their own centre temperature. A Model is told the times.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem.cases.bands import banded
from fem.model import Material, Model, Surface
from fem.model.data import AXES
from fem.solver.conduction import History, Switch, solve_transient
from fem.solver.space.body import Body
from fem.solver.time.steps import Steps
from meshes.cases.laser.quarter import divisions, heated_depth, quarter
from problems.arrays import Array
from problems.cases.laser import Laser
from problems.formulas import parse_formula


def laser_model(
    laser: Laser,
    level: int,
    degree: int,
    times: Sequence[float],
    switch_times: Sequence[float] = (),
    ramps: bool = False,
) -> Model:
    """State the cylinder in T. Its tables jump, or have `ramps` that narrow with the cells."""
    blur = ramps * min(np.diff([0, *laser.thresholds]), default=1.0) / divisions(level) / 4
    capacities = [value / laser.diffusivity for value in laser.conductivity]
    material = Material(
        conductivity=banded(laser.thresholds, laser.conductivity, blur),
        heat_capacity=banded(laser.thresholds, capacities, blur),
    )
    rises = zip(np.diff(laser.absorptivity), switch_times, strict=False)
    steps = (f" + {rise / 2:.12g}*(1 + sign(t - {time:.12g}))" for rise, time in rises if rise)
    return Model(
        mesh=quarter(laser, level, degree),
        materials={"body": material},
        surfaces=_beam(laser, f"({laser.absorptivity[0]}{''.join(steps)})"),
        times=times,
    )


def in_kirchhoff_variable(laser: Laser, level: int, degree: int, times: Sequence[float]) -> History:
    """Solve for ∫λ dT, in which the equation is linear."""
    material = Material(conductivity=1.0, heat_capacity=1 / laser.diffusivity)
    model = replace(laser_model(laser, level, degree, times), materials={"body": material})
    steps = _steps(laser, level, times, 1.0)
    return _heat(laser, Body(model, degree), times, laser.kirchhoff.knots[1:], steps)


def in_temperature(laser: Laser, level: int, degree: int, times: Sequence[float]) -> History:
    """Solve for the temperature itself, by Newton's method."""
    body = Body(laser_model(laser, level, degree, times, ramps=True), degree)
    steps = _steps(laser, level, times, laser.conductivity[0])
    return _heat(laser, body, times, np.array(laser.thresholds), steps)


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


def _beam(laser: Laser, absorptivity: float | str) -> dict[str, Surface]:
    """Return the lit surface, on which cos φ is x/b and b sin φ is y."""
    bell = f"exp(-{laser.concentration}*(y^2 + z^2))"
    flux = parse_formula(f"{absorptivity}*{laser.flux}*x/{laser.radius}*{bell}", (*AXES, "t"))
    return {"lit": Surface(flux=flux)}


def _steps(laser: Laser, level: int, times: Sequence[float], conductivity: float) -> Steps:
    """Return steps whose error falls with that of the mesh, and stays well below it."""
    depth = heated_depth(laser)
    rise = laser.flux * laser.absorptivity[0] * depth / conductivity
    n = divisions(level)
    # The error of the first step is not controlled, so it must have faded by the first output.
    earliest = min([depth**2 / laser.diffusivity, *(time for time in times if time > 0)])
    return Steps(earliest / n**2, 0.03 * rise / n**3)
