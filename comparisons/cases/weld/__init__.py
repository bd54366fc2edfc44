"""The case `weld`."""

from collections.abc import Callable

import numpy as np

from analytic.weld import hantush
from comparisons.cases.weld import elements, studies
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from comparisons.studies.convergence import Convergence, Times
from problems.arrays import Points
from problems.cases.weld import Weld


def _profile(weld: Weld) -> Points:
    return grid(r=np.linspace(weld.disc_radius, 4 * weld.size, 101), t=weld.on_time)


def _picture(weld: Weld) -> Picture:
    latest = min(weld.end_time, 4 * weld.on_time)
    r, t = np.meshgrid(weld.size * np.linspace(0.25, 4, 61), np.linspace(0, latest, 81))
    history = Patch(r, t, {"r": r.ravel(), "t": t.ravel()})
    return Picture("The rise near the weld", ("r (m)", "t (s)"), [history], to_scale=False)


def _outside_the_disc(name: str, when: str, times: Callable[[Weld], Times]) -> Convergence:
    return Convergence(
        f"{name}-p{{degree}}",
        f"{{Degree}} elements outside a small disc, {when}",
        {1: range(4), 2: range(4)},
        times,
        remark=lambda weld, t: (
            f"At t = {t[0]:.3g} s, without the disc r < {weld.disc_radius:.3g} m."
        ),
    )


CASE = Case(
    name="weld",
    problem=Weld,
    methods=(
        Method("hantush", "the paper's integral (1), which is Hantush's well function", hantush),
        Method(
            "fem",
            "finite elements along the radius, with a point source",
            elements.evaluate,
            levels=(0, 2, 4),
            degrees=(1, 2),
        ),
    ),
    studies=(
        _outside_the_disc("heating", "as the source goes off", lambda weld: (weld.on_time,)),
        _outside_the_disc(
            "cooling", "a while after it", lambda weld: (weld.on_time + weld.spreading_time,)
        ),
        Study(
            "history",
            "Heating and cooling at four radii",
            studies.history,
            shares="quartic",
            seconds=1.2,
        ),
        Study("columns", "The heat flux and the gradient", studies.columns, shares="quartic"),
        Study("energy", "The heat in the sheet, against what went in and out", studies.energy),
    ),
    frames=elements.frames,
    model=elements.ring_model,
    mesh=elements.mesh,
    solve=elements.solve,
    in_norms=elements.outside_the_disc,
    probes=studies.probes,
    profile=_profile,
    picture=_picture,
)
