"""The sheet along its radius, with a line source on the axis and its faces as a sink."""

from collections.abc import Sequence

import skfem

from fem.solver.conduction import Switch, solve_transient
from fem.solver.space.body import Body
from fem.solver.space.conditions import Inflow
from fem.solver.space.field import Field
from fem.solver.space.materials import Material
from fem.solver.time.steps import Steps
from problems.cases.weld import Weld


def solve(
    weld: Weld, mesh: skfem.Mesh, degree: int, times: Sequence[float], accuracy: float
) -> list[Field]:
    """The fields at rising times. `accuracy` limits the error of a step, relative to q/(2hλ)."""
    sink = weld.film / weld.half_thickness
    material = Material(weld.conductivity, weld.heat_capacity, source_slope=-sink)
    body = Body(mesh, degree, material, "axisymmetric", on_axis=["source"])
    per_metre = weld.power / (2 * weld.half_thickness)

    smallest_cell = mesh.p[0, 1]
    first_step = 1e-3 * smallest_cell**2 / weld.diffusivity
    steps = Steps(first_step, accuracy * per_metre / weld.conductivity)
    off = Switch(lambda field: field.time - weld.on_time, {})
    # A stop at on_time makes the switch exact.
    stops = sorted({*times, min(weld.on_time, max(times))})
    history = solve_transient(body, {"source": Inflow(per_metre)}, 0.0, stops, steps, [off])
    return [field for field in history.fields if field.time in times]
