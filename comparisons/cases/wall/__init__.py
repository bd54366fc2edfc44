"""The case `wall`."""

from functools import partial

import numpy as np

from analytic.wall.laplace import laplace
from analytic.wall.spectral.reference import spectral
from comparisons.cases.wall import elements, studies, variants
from comparisons.cases.wall.closed_forms import closed_forms
from comparisons.cases.wall.references import time_scale
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from comparisons.studies.convergence import Convergence
from fem.cases.wall import wall_model
from problems.arrays import Array, Points
from problems.cases.wall import SHAPES, Shape, Wall


def _across(wall: Wall, count: int) -> Array:
    """Return both surfaces, and `count` points inside each layer however thin it is."""
    fractions = (np.arange(count) + 0.5) / count
    inside = wall.edges[:-1, None] + np.diff(wall.edges)[:, None] * fractions
    return np.array([wall.edges[0], *inside.ravel(), wall.edges[-1]])


def _probes(wall: Wall) -> Points:
    x = _across(wall, max(10 // len(wall.layers), 1))
    return grid(t=time_scale(wall) * np.array([0.02, 0.1, 1.0]), x=x)


def _profile(wall: Wall) -> Points:
    return grid(x=_across(wall, max(120 // len(wall.layers), 4)), t=0.1 * time_scale(wall))


def _picture(wall: Wall) -> Picture:
    history = Patch.over(x=_across(wall, 30), t=time_scale(wall) * np.linspace(0.05, 1, 40) ** 2)
    return Picture(f"The {wall.shape} over time", ("x (m)", "t (s)"), [history], to_scale=False)


def _without_front(wall: Wall, shape: Shape) -> Wall:
    return variants.in_shape(variants.without_front(wall), shape)


CASE = Case(
    name="wall",
    problem=Wall,
    methods=(
        Method(
            "laplace",
            "the exact Laplace transform, inverted on a contour",
            laplace,
            is_reference_for=lambda wall: wall.is_linear_and_constant,
        ),
        Method(
            "spectral",
            "spectral elements, for radiation and for data that vary",
            spectral,
            is_reference_for=lambda wall: not wall.is_linear_and_constant,
        ),
        Method(
            "fem", "finite elements along x", elements.evaluate, levels=(0, 2, 4), degrees=(1, 2, 4)
        ),
    ),
    studies=(
        *(
            Convergence(
                f"{shape}-p{{degree}}",
                f"{{Degree}} elements, with the layers as a {shape}",
                {1: range(1, 5), 2: range(1, 5)},
                times=lambda wall: (2.5 * elements.earliest(wall),),
                variant=partial(_without_front, shape=shape),
            )
            for shape in SHAPES
        ),
        Study("steady", "The steady state", studies.steady, variant=studies.with_steady_state),
        Study(
            "fourier-numbers",
            "From the first instant to the last",
            studies.fourier_numbers,
            shares="reference",
            seconds=1,
        ),
        Study(
            "other-shapes",
            "The other shapes, hollow and solid, early and in the steady state",
            studies.early_and_steady,
            variant=variants.in_other_shapes,
        ),
        Study(
            "every-datum",
            "The layers under every kind of load, constant and varying",
            studies.every_datum,
            variant=variants.with_every_constant_load,
        ),
        Study(
            "columns",
            "The temperature, its gradient and the heat flux",
            studies.columns,
            variant=variants.without_front,
        ),
        Study(
            "varying-columns",
            "The same where every datum varies",
            studies.columns,
            variant=variants.with_every_varying_datum,
        ),
        Study(
            "references",
            "The two references against each other",
            studies.references,
            variant=variants.for_both_references,
        ),
        Study(
            "closed-forms",
            "What the shapes, tables and formulas mean",
            closed_forms,
            variant=lambda _: None,
        ),
    ),
    frames=elements.frames,
    model=lambda wall, level, degree, times: wall_model(
        wall, elements.mesh(wall, level, degree), times
    ),
    solve=elements.solve,
    orders=elements.orders,
    require_suite=studies.require_few_layers,
    in_norms=elements.off_the_contacts,
    probes=_probes,
    profile=_profile,
    picture=_picture,
    figures_share="reference",
)
