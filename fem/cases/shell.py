"""The shell, along its radius and as a sector of the annulus in x and y."""

import skfem

from fem.model import Material, Model, Surface
from fem.solver.models import solve
from fem.solver.space.field import Field
from meshes.cases.shell import annulus, radius
from problems.cases.shell import Shell
from problems.geometry import Geometry


def shell_model(shell: Shell, mesh: skfem.Mesh, geometry: Geometry = "plane") -> Model:
    """State the steady tube: both walls are held, and the source is linear in the temperature."""
    material = Material(
        conductivity=shell.conductivity,
        source=shell.source,
        source_slope=shell.source * shell.source_slope,
    )
    return Model(
        mesh=mesh,
        geometry=geometry,
        materials={"body": material},
        surfaces={
            "inner": Surface(temperature=shell.inner_temperature),
            "outer": Surface(temperature=shell.outer_temperature),
        },
    )


def along_radius(shell: Shell, level: int, degree: int) -> Field:
    return solve(shell_model(shell, radius(shell, level), "axisymmetric"), degree)[0]


def on_annulus(shell: Shell, level: int, degree: int, *, curved: bool = True) -> Field:
    return solve(shell_model(shell, annulus(shell, level, degree if curved else 1)), degree)[0]
