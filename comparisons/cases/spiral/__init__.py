"""The case `spiral`."""

from dataclasses import replace
from functools import partial

import numpy as np

from analytic.spiral.fourier.series import fourier
from analytic.spiral.rational import rational
from comparisons.cases.spiral import definition, elements, paper
from comparisons.studies.case import Case, Method, Patch, Picture, Study
from comparisons.studies.convergence import Convergence
from comparisons.studies.defaults import convergence_of
from comparisons.studies.outcome import Outcome
from fem.cases.spiral import spiral_model
from meshes.cases.spiral import quadrilateral
from problems.arrays import Points
from problems.cases.spiral import Spiral


def _profile(spiral: Spiral) -> Points:
    """Return points from the inner side to the outer, midway between the ends."""
    return spiral.place(np.linspace(0, 1, 101), 0.5)


def _picture(spiral: Spiral) -> Picture:
    counts = (int(np.clip(20 * abs(edge), 61, 801)) for edge in spiral.edges)
    points = spiral.place(*np.meshgrid(*(np.linspace(0, 1, count) for count in counts)))
    r, phi = points["r"], points["phi"]
    body = Patch(r * np.cos(phi), r * np.sin(phi), {"r": r.ravel(), "phi": phi.ravel()})
    return Picture("The quadrilateral", ("x (m)", "y (m)"), [body])


def _grading(spiral: Spiral, refine: int) -> Outcome:
    tables = (convergence_of(CASE, each, 2, spiral, refine).table for each in (_UNIFORM, _GRADED))
    return elements.uniform_beside_graded(spiral, *tables)


# A slender body needs all five levels: its long, bent cells reach their order only at the last.
_UNIFORM = Convergence(
    "uniform-p2",
    "Curved quadratic triangles, whose order the obtuse corners limit",
    {2: range(5)},
    variant=elements.with_known_order,
    shares="quadratic",
)
_GRADED = replace(
    _UNIFORM,
    name="graded-p2",
    summary="Curved quadratic triangles, graded towards the sides",
    solve=partial(elements.solve, graded=True),
    order_limit=lambda _: np.inf,
)

CASE: Case = Case(
    name="spiral",
    problem=Spiral,
    methods=(
        Method("rational", "a particular solution plus a rational fit to the boundary", rational),
        Method("fourier", "the paper's series, resummed, with bounds", fourier, terms=paper.TERMS),
        Method(
            "fem",
            "triangles in x and y, curved and graded if quadratic",
            elements.evaluate,
            levels=(0, 1, 2, 3, 4),
            degrees=(1, 2),
        ),
    ),
    studies=(
        Study("reference", "The reference's residual as its fit grows", paper.reference_fits),
        Study("sides", "The four sides against their equations", definition.sides),
        replace(
            _UNIFORM,
            name="uniform-p1",
            summary="Linear triangles",
            levels={1: range(5)},
            shares=None,
        ),
        _UNIFORM,
        _GRADED,
        Study(
            "grading",
            "Uniform beside graded meshes",
            _grading,
            "quadratic",
            variant=elements.with_known_order,
        ),
        Study(
            "every-datum",
            "The temperature and its gradient, with other data on each side",
            elements.columns,
            variant=lambda _: definition.EVERY_DATUM,
        ),
        Study(
            "series-errors", "The series as the paper sums it, and resummed", paper.series_errors
        ),
        Study("bounds", "The two-sided bounds beside the true error", paper.bounds),
        Study("row-sums", "The largest row sums of the systems against the skew", paper.row_sums),
    ),
    frames=elements.frames,
    model=lambda spiral, level, degree, _: spiral_model(
        spiral, quadrilateral(spiral, level, degree)
    ),
    solve=elements.solve,
    order_limit=elements.order_limit,
    probes=elements.probes,
    profile=_profile,
    picture=_picture,
    printed=paper.printed_numbers,
)
