"""Finite elements against the Bessel solution."""

from dataclasses import replace

import numpy as np

from analytic.shell.bessel import bessel
from analytic.values import Values
from comparisons.accuracy.frames import RADIAL, Frame, cylindrical
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.orders import Orders
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.fields import values_at
from comparisons.studies.levels import mesh_levels
from comparisons.studies.outcome import Outcome
from comparisons.studies.refinement import refinement_study
from fem.cases import shell as model
from problems.arrays import Array
from problems.cases.shell import Shell


def frames(shell: Shell) -> tuple[Frame, ...]:
    return RADIAL, _annulus(shell)


def evaluate(shell: Shell, r: Array, *, level: int, degree: int) -> Values:
    values = values_at([model.along_radius(shell, level, degree)], RADIAL, {"r": r})
    return replace(values, extras={"heat_flux": -shell.conductivity * values.slope})


def radial(shell: Shell, refine: int, *, degree: int) -> Outcome:
    numbers = range(1, 6 + refine) if degree == 1 else range(1, 5 + refine)
    levels = mesh_levels(lambda level: [model.along_radius(shell, level, degree)], numbers)
    return refinement_study(levels, exact_in(RADIAL, shell, bessel), Orders.of_degree(degree))


def annular(shell: Shell, refine: int, *, degree: int, curved: bool = True) -> Outcome:
    levels = mesh_levels(
        lambda level: [model.on_annulus(shell, level, degree, curved=curved)], range(4 + refine)
    )
    expected = Orders.of_degree(degree, limit=degree + 1 if curved else 2)
    return refinement_study(levels, exact_in(_annulus(shell), shell, bessel), expected)


def columns(shell: Shell, refine: int) -> Outcome:
    r = np.linspace(shell.inner_radius, shell.outer_radius, 12)
    return columns_study(
        bessel(shell, r, gradient=True),
        lambda level: evaluate(shell, r, level=level, degree=4),
        3 + refine,
        Scales(shell.size, shell.conductivity),
    )


def _annulus(shell: Shell) -> Frame:
    return cylindrical(shell, (2, 3), "2-D or 3-D: the axis of the tube is z")
