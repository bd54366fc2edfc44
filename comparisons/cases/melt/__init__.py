"""The case `melt`."""

from dataclasses import replace
from functools import partial

import numpy as np

from analytic.melt import neumann, similarity_solution
from comparisons.cases.melt import elements, studies
from comparisons.cases.melt.finite_model import FiniteMelt
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from comparisons.studies.convergence import Convergence
from fem.cases.melt import melt_model
from problems.arrays import Array, Points


def _depths(melt: FiniteMelt, count: int) -> Array:
    """Return depths from the surface to well beyond the last front."""
    solution = similarity_solution(melt)
    deepest = max(2 * solution.front, solution.reach / 2) * 2 * melt.end_time**0.5
    return np.linspace(0, min(deepest, melt.length), count)


def _probes(melt: FiniteMelt) -> Points:
    return grid(t=melt.end_time * np.array([0.4, 0.7, 1.0]), x=_depths(melt, 12))


def _profile(melt: FiniteMelt) -> Points:
    return grid(x=_depths(melt, 201), t=melt.end_time)


def _picture(melt: FiniteMelt) -> Picture:
    history = Patch.over(x=_depths(melt, 201), t=melt.end_time * np.linspace(0.05, 1, 80) ** 2)
    caption = f"{'Melting' if melt.melts else 'Freezing'} over time"
    return Picture(caption, ("x (m)", "t (s)"), [history], to_scale=False)


_POOLED = Convergence(
    "pooled-p{degree}",
    "{Degree} elements, with the error pooled over time",
    {1: range(1, studies.FINEST + 1), 2: range(studies.FINEST)},
    times=studies.pooled_times,
    solve=studies.solved,
    cell_size=lambda melt, level: np.diff(elements.mesh(melt, level).p[0]).min(),
    spare_levels=2,
    shares="fields",
)

CASE = Case(
    name="melt",
    problem=FiniteMelt,
    methods=(
        Method("neumann", "Neumann's solution in error functions", neumann),
        Method(
            "fem",
            "linear finite elements with a lumped enthalpy",
            elements.evaluate,
            levels=(1, 3, 5),
            degrees=(1,),
        ),
    ),
    studies=(
        _POOLED,
        *(
            replace(
                _POOLED,
                name=f"mush-{name}",
                summary=f"Linear elements, {name} over a wide range",
                levels={1: _POOLED.levels[1]},
                variant=partial(studies.with_wide_mush, melts=name == "melting"),
                shares=None,
            )
            for name in ("melting", "freezing")
        ),
        Study("front", "The front and the heat flux behind it", studies.front, shares="fields"),
        Study(
            "columns",
            "Every column, in each zone of a wide range",
            studies.columns,
            variant=lambda melt: studies.with_wide_mush(melt, melt.melts),
        ),
        Study("energy", "The heat stored, against the heat that entered", studies.energy),
    ),
    frames=elements.frames,
    model=lambda melt, level, degree, times: melt_model(melt, elements.mesh(melt, level), times),
    solve=elements.solve,
    orders=elements.orders,
    probes=_probes,
    profile=_profile,
    picture=_picture,
)
