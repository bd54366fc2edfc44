"""The case `laser`."""

from functools import partial

import numpy as np

from analytic.laser.kernel import kernel
from analytic.laser.series import series
from comparisons.cases.laser import elements, histories, limits
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from fem.cases.laser import in_kirchhoff_variable
from problems.arrays import Points
from problems.cases.laser import Laser


def _probes(laser: Laser) -> Points:
    b, spot = laser.radius, laser.size
    return grid(
        r=[b, b - spot / 4],
        phi=[0, spot / b / 2, np.pi / 2],
        z=[0, spot],
        t=laser.end_time * np.array([0.05, 0.4, 1]),
    )


def _profile(laser: Laser) -> Points:
    return grid(t=laser.end_time * np.linspace(0, 1, 21)[1:] ** 2, r=[laser.radius], phi=[0], z=[0])


def _picture(laser: Laser) -> Picture:
    # Closer together towards the spot.
    closing = np.linspace(-1, 1, 121)
    depth, angle = np.linspace(0, 1, 41) ** 2, np.pi * closing * np.abs(closing)
    points = grid(r=laser.radius * (1 - depth), phi=angle, z=[0], t=[laser.end_time])
    r, phi = (points[name].reshape(len(depth), -1) for name in ("r", "phi"))
    caption = f"The section z = 0 at {laser.end_time:g} s. The beam comes from the right"
    return Picture(caption, ("x (m)", "y (m)"), [Patch(r * np.cos(phi), r * np.sin(phi), points)])


CASE = Case(
    name="laser",
    problem=Laser,
    methods=(
        Method("kernel", "the paper's solution as one integral over time", kernel),
        Method("series", "the paper's series (14), (15)", series, terms=(60, 250, 1000, 4000)),
        Method(
            "fem",
            "curved tetrahedra in 3-D",
            elements.evaluate,
            levels=elements.LEVELS,
            degrees=(2,),
        ),
    ),
    studies=(
        Study(
            "mesh-p2",
            "Curved quadratic tetrahedra, at the end time",
            elements.convergence,
            shares="fields",
            seconds=12,
        ),
        Study(
            "switching-times",
            "When the centre reaches each threshold",
            histories.switching,
            shares="fields",
        ),
        Study(
            "centre", "The temperature at the centre of the spot", histories.centre, shares="fields"
        ),
        Study("energy", "The heat stored beside the heat absorbed", limits.energy, shares="fields"),
        Study(
            "without-kirchhoff",
            "A coarse mesh that solves for the temperature itself",
            elements.without_kirchhoff,
            seconds=3,
        ),
        Study(
            "half-space", "Ever thicker cylinders under the same beam", limits.half_space, seconds=2
        ),
        Study("kirchhoff-map", "The Kirchhoff map against its definition", limits.kirchhoff_map),
        Study("series-limit", "The paper's series inside the body", limits.series_limit),
        Study("linear-material", "What constant properties would lose", limits.linear_material),
    ),
    frames=lambda laser: (elements.frame(laser),),
    model=elements.switched_model,
    model_for_solvers=partial(elements.switched_model, ramps=True),
    solver_steps=8,
    solve=lambda *arguments: in_kirchhoff_variable(*arguments).fields,
    kirchhoff=lambda laser: laser.kirchhoff,
    probes=_probes,
    profile=_profile,
    picture=_picture,
)
