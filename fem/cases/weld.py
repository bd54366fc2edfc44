"""The sheet along its radius: a ring that is heated at its inner edge, with its faces as a sink."""

from collections.abc import Sequence

import numpy as np
import skfem

from fem.model import Material, Model, Surface
from fem.model.data import Datum
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from problems.cases.weld import Weld
from problems.curves import Curve


def weld_model(weld: Weld, mesh: skfem.Mesh, flux: Datum, times: Sequence[float]) -> Model:
    """State a ring that takes in this flux at its inner edge, and is cooled through both faces."""
    material = Material(
        conductivity=weld.conductivity,
        heat_capacity=weld.heat_capacity,
        source_slope=-weld.film / weld.half_thickness,
    )
    return Model(
        mesh=mesh.with_subdomains({"ring": np.arange(mesh.nelements)}),
        geometry="axisymmetric",
        materials={"ring": material},
        surfaces={"source": Surface(flux=flux)},
        times=times,
    )


def solve(
    weld: Weld, mesh: skfem.Mesh, degree: int, times: Sequence[float], accuracy: float
) -> list[Field]:
    """Return the fields at rising times, with the whole power entering at the inner edge.

    That edge must be tiny. `accuracy` limits the error of a time step, relative to q/(2hλ).
    """
    bore, smallest_cell = mesh.p[0, :2]
    per_metre = weld.power / (2 * weld.half_thickness)
    pulse = Curve("t", ((weld.on_time, per_metre / (2 * np.pi * bore)), (weld.on_time, 0.0)))
    steps = Steps(
        first=1e-3 * smallest_cell**2 / weld.diffusivity,
        tolerance=accuracy * per_metre / weld.conductivity,
    )
    return models.solve(weld_model(weld, mesh, pulse, times), degree, steps)
