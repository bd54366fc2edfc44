"""The case `shell`."""

from functools import partial

import numpy as np

from analytic.shell.bessel import bessel
from analytic.shell.series import series
from comparisons.cases.shell import elements, paper, printed
from comparisons.studies.case import Case, Method, Patch, Picture, Study
from fem.cases.shell import on_annulus, shell_model
from meshes.cases.shell import annulus
from problems.arrays import Points
from problems.cases.shell import Shell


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
            elements.evaluate,
            levels=(0, 2, 4, 6),
            degrees=(1, 2),
        ),
    ),
    studies=(
        Study("radial-p1", "Linear elements along the radius", partial(elements.radial, degree=1)),
        Study(
            "radial-p2", "Quadratic elements along the radius", partial(elements.radial, degree=2)
        ),
        Study("annulus-p1", "Linear triangles on the annulus", partial(elements.annular, degree=1)),
        Study("annulus-p2", "Curved quadratic triangles", partial(elements.annular, degree=2)),
        Study(
            "annulus-p2-straight",
            "Straight-sided quadratic triangles, which the polygon holds to order 2",
            partial(elements.annular, degree=2, curved=False),
        ),
        Study("columns", "The heat flux and the gradient", elements.columns),
        Study("series-limit", "Both series, summed until they converge", paper.series_limit),
        Study("series-errors", "The errors of both series, on 11 radii", paper.series_errors),
        Study("bounds", "The a-priori bounds beside the true values", paper.bounds),
        Study("criteria", "Convergence criteria and critical radii", paper.criteria_table),
        Study("closed-forms", "Both series to order 2, as sums of rᵃ·lnᵇr", paper.closed_forms),
    ),
    frames=elements.frames,
    model=lambda shell, level, degree, _: shell_model(shell, annulus(shell, level, degree)),
    solve=lambda shell, level, degree, _: [on_annulus(shell, level, degree)],
    probes=partial(_radii, count=24),
    profile=partial(_radii, count=101),
    picture=_picture,
    printed=printed.numbers,
)
