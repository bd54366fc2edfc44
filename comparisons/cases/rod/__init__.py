"""The case `rod`."""

from functools import partial

import numpy as np

from analytic.rod.bessel import bessel
from analytic.rod.fin import fin
from comparisons.cases.rod import elements, paper
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from comparisons.studies.convergence import Convergence
from fem.cases.rod import rod_model, solve
from problems.arrays import Points
from problems.cases.rod import Rod


def _along_the_rod(rod: Rod, count: int, times: list[float]) -> Points:
    """Return points at r = R/√2, where a parabolic profile equals the rod equations' mean."""
    z = np.linspace(-rod.half_length, rod.half_length, count)
    return grid(z=z, r=[rod.radius / np.sqrt(2)], t=times)


def _picture(rod: Rod) -> Picture:
    time = paper.times_of(rod)[-1]
    z = np.linspace(-rod.half_length, rod.half_length, 81)
    half = Patch.over(z=z, r=np.linspace(0, rod.radius, 21), t=time)
    when = "in the steady state" if np.isinf(time) else f"at {time:g} s"
    to_scale = 0.2 < rod.half_length / rod.radius < 10
    return Picture(f"Half of the rod, {when}", ("z (m)", "r (m)"), [half], to_scale)


CASE = Case(
    name="rod",
    problem=Rod,
    methods=(
        Method("bessel", "the exact series for the cylinder", bessel),
        Method("fin", "the rod equation (9)", fin),
        Method("fin-refined", "the refined rod equation (10)", partial(fin, refined=True)),
        Method(
            "fem",
            "axisymmetric finite elements",
            elements.evaluate,
            levels=(0, 1, 2, 3),
            degrees=(1, 2),
        ),
    ),
    studies=(
        Convergence(
            "steady-p{degree}", "{Degree} quadrilaterals, steady", {1: range(4), 2: range(4)}
        ),
        Convergence(
            "transient-p{degree}",
            "{Degree} quadrilaterals, in time",
            {1: range(3), 2: range(3)},
            times=lambda rod: (rod.time_scale / 2,),
            solve=elements.in_equal_steps,
        ),
        Study("heat-balance", "The heat that enters by each surface", elements.heat_balance),
        Study("columns", "The mean, the gradient and the heat flow", elements.columns),
        Study(
            "every-datum",
            "The same for a rod with a heated end and a warm start",
            elements.columns,
            variant=lambda _: elements.EVERY_DATUM,
        ),
        Study("fin-limit", "Both rod equations on a very thin fin", paper.fin_limit),
        Study("model-errors", "The errors of both rod equations", paper.model_errors),
        Study(
            "biot", "Their errors against the Biot number, on a standard fin", paper.against_biot
        ),
    ),
    model=lambda rod, level, _, times: rod_model(rod, level, times),
    solve=solve,
    order_limit=elements.order_limit,
    probes=lambda rod: _along_the_rod(rod, 9, paper.times_of(rod)[1:]),
    profile=lambda rod: _along_the_rod(rod, 101, paper.times_of(rod)[-1:]),
    picture=_picture,
)
