"""The case `spiral`."""

from functools import partial

import numpy as np

from analytic.spiral.fourier.series import fourier
from analytic.spiral.rational import rational
from comparisons.cases.spiral import definition, elements, paper, printed
from comparisons.studies.case import Case, Method, Patch, Picture, Study
from fem.cases.spiral import in_the_plane, spiral_model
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


CASE = Case(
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
        Study(
            "uniform-p1", "Linear triangles", partial(elements.convergence, degree=1, graded=False)
        ),
        Study(
            "uniform-p2",
            "Curved quadratic triangles, whose order the obtuse corners limit",
            partial(elements.convergence, degree=2, graded=False),
            shares="quadratic",
        ),
        Study(
            "graded-p2",
            "Curved quadratic triangles, graded towards the sides",
            partial(elements.convergence, degree=2, graded=True),
            shares="quadratic",
        ),
        Study(
            "grading",
            "Uniform beside graded meshes",
            elements.uniform_beside_graded,
            shares="quadratic",
        ),
        Study(
            "every-datum",
            "The temperature and its gradient, with other data on each side",
            lambda _, refine: elements.columns(definition.EVERY_DATUM, refine),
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
    solve=lambda spiral, level, degree, _: [in_the_plane(spiral, level, degree)],
    order_limit=elements.order_limit,
    probes=elements.probes,
    profile=_profile,
    picture=_picture,
    printed=printed.numbers,
)
