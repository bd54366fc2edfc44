"""The shell along its radius with the weight r, and on the annulus in x and y."""

import skfem

from fem.solver.conduction import solve_steady
from fem.solver.space.body import Body
from fem.solver.space.conditions import Held
from fem.solver.space.field import Field
from fem.solver.space.materials import Material
from meshes.cases import shell as meshes
from problems.cases.shell import Shell
from problems.geometry import Geometry


def along_radius(shell: Shell, level: int, degree: int) -> Field:
    return _solve(shell, meshes.radius(shell, level), degree, "axisymmetric")


def on_annulus(shell: Shell, level: int, degree: int, *, curved: bool = True) -> Field:
    mesh = meshes.annulus(shell, level, degree if curved else 1)
    return _solve(shell, mesh, degree, "plane")


def _solve(shell: Shell, mesh: skfem.Mesh, degree: int, geometry: Geometry) -> Field:
    material = Material(
        shell.conductivity, source=shell.source, source_slope=shell.source * shell.source_slope
    )
    walls = {"inner": Held(shell.inner_temperature), "outer": Held(shell.outer_temperature)}
    return solve_steady(Body(mesh, degree, material, geometry), walls)
