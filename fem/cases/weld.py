"""The sheet along its radius, with a line source on the axis and its faces as a sink."""

from collections.abc import Sequence

import skfem

from fem.model import Material, Model
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from problems.cases.weld import Weld
from problems.curves import Curve


def weld_model(weld: Weld, mesh: skfem.Mesh, times: Sequence[float]) -> Model:
    """State the sheet: it is heated on the axis until `on_time`, and cooled through both faces."""
    material = Material(
        conductivity=weld.conductivity,
        heat_capacity=weld.heat_capacity,
        source_slope=-weld.film / weld.half_thickness,
    )
    pulse = Curve("t", ((weld.on_time, _power_per_metre(weld)), (weld.on_time, 0.0)))
    return Model(
        mesh=mesh,
        geometry="axisymmetric",
        materials={"body": material},
        line_sources={"source": pulse},
        times=times,
    )


def solve(
    weld: Weld, mesh: skfem.Mesh, degree: int, times: Sequence[float], accuracy: float
) -> list[Field]:
    """Return the fields at rising times. `accuracy` limits a step's error, relative to q/(2hλ)."""
    smallest_cell = mesh.p[0, 1]
    steps = Steps(
        first=1e-3 * smallest_cell**2 / weld.diffusivity,
        tolerance=accuracy * _power_per_metre(weld) / weld.conductivity,
    )
    return models.solve(weld_model(weld, mesh, times), degree, steps)


def _power_per_metre(weld: Weld) -> float:
    return weld.power / (2 * weld.half_thickness)
