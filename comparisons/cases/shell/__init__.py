"""The case `shell`."""

from dataclasses import replace
from functools import partial

import numpy as np

from analytic.shell.bessel import bessel
from analytic.shell.series import series
from analytic.values import Values
from comparisons.accuracy.frames import RADIAL, Frame, cylindrical
from comparisons.cases.shell import paper, printed
from comparisons.studies.case import Case, Method, Patch, Picture, Study
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.convergence import Convergence, Times
from comparisons.studies.fields import values_at
from comparisons.studies.outcome import Outcome
from fem.cases import shell as model
from fem.solver.space.field import Field
from meshes.cases.shell import annulus
from problems.arrays import Array, Points
from problems.cases.shell import Shell


def _on_annulus(
    shell: Shell, level: int, degree: int, times: Times, *, curved: bool = True
) -> list[Field]:
    return [model.on_annulus(shell, level, degree, curved=curved)]


def _elements(shell: Shell, r: Array, *, level: int, degree: int) -> Values:
    values = values_at([model.along_radius(shell, level, degree)], RADIAL, {"r": r})
    return replace(values, extras={"heat_flux": -shell.conductivity * values.slope})


def _columns(shell: Shell, refine: int) -> Outcome:
    r = _radii(shell, 12)["r"]
    return columns_study(
        bessel(shell, r, gradient=True),
        lambda level: _elements(shell, r, level=level, degree=4),
        3 + refine,
        Scales(shell.size, shell.conductivity),
    )


def _plane(shell: Shell) -> Frame:
    return cylindrical(shell, (2, 3), "2-D or 3-D: the axis of the tube is z")


def _radii(shell: Shell, count: int) -> Points:
    return {"r": np.linspace(shell.inner_radius, shell.outer_radius, count)}


def _picture(shell: Shell) -> Picture:
    r, phi = np.meshgrid(_radii(shell, 41)["r"], np.linspace(0, np.pi / 2, 61))
    quarter = Patch(r * np.cos(phi), r * np.sin(phi), {"r": r.ravel()})
    return Picture("A quarter of the wall", ("x (m)", "y (m)"), [quarter])


_ORDERS = (0, 1, 2, 4, 8, 16, 30)

CASE = Case(
    name="shell",
    problem=Shell,
    methods=(
        Method("bessel", "the exact solution (14)", bessel),
        Method("series-1", "the paper's algorithm I", partial(series, algorithm=1), terms=_ORDERS),
        Method("series-2", "the paper's algorithm II", partial(series, algorithm=2), terms=_ORDERS),
        Method(
            "fem",
            "finite elements along the radius",
            _elements,
            levels=(0, 2, 4, 6),
            degrees=(1, 2),
        ),
    ),
    studies=(
        Convergence(
            "radial-p{degree}",
            "{Degree} elements along the radius",
            {1: range(1, 6), 2: range(1, 5)},
            solve=lambda shell, level, degree, _: [model.along_radius(shell, level, degree)],
        ),
        Convergence(
            "annulus-p{degree}",
            "{Degree} triangles on the annulus, curved if quadratic",
            {1: range(4), 2: range(4)},
            frame=_plane,
        ),
        Convergence(
            "annulus-p2-straight",
            "Straight-sided quadratic triangles, which the polygon holds to order 2",
            {2: range(4)},
            solve=partial(_on_annulus, curved=False),
            frame=_plane,
            order_limit=lambda _: 2,
        ),
        Study("columns", "The heat flux and the gradient", _columns),
        Study("series-limit", "Both series, summed until they converge", paper.series_limit),
        Study("series-errors", "The errors of both series, on 11 radii", paper.series_errors),
        Study("bounds", "The a-priori bounds beside the true values", paper.bounds),
        Study("criteria", "Convergence criteria and critical radii", paper.criteria_table),
        Study("closed-forms", "Both series to order 2, as sums of rᵃ·lnᵇr", paper.closed_forms),
    ),
    frames=lambda shell: (RADIAL, _plane(shell)),
    model=lambda shell, level, degree, _: model.shell_model(shell, annulus(shell, level, degree)),
    solve=_on_annulus,
    probes=partial(_radii, count=24),
    profile=partial(_radii, count=101),
    picture=_picture,
    printed=printed.numbers,
)
