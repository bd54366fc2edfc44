"""The case `block`."""

from functools import partial

from analytic.block.green import green
from comparisons.cases.block import elements, orders, studies, views
from comparisons.studies.case import Case, Method, Study
from problems.cases.block import Block

_ELEMENTS = {1: "Linear", 2: "Quadratic"}

CASE = Case(
    name="block",
    problem=Block,
    methods=(
        Method("green", "products of one Green's function for each axis", green),
        Method(
            "fem",
            "quadrilaterals or hexahedra on a graded grid, exact in time",
            elements.evaluate,
            levels=(0, 1),
            degrees=(1, 2, 4),
        ),
    ),
    studies=(
        *(
            Study(f"{name}-p{degree}", f"{kind} {what}", partial(function, degree=degree))
            for name, what, function in (
                ("steady", "quadrilaterals or hexahedra, in the steady state", studies.steady),
                (
                    "transient",
                    "quadrilaterals or hexahedra, in time, with no beam",
                    studies.transient,
                ),
                (
                    "simplices",
                    "triangles or tetrahedra, in time, with no beam",
                    partial(studies.transient, simplices=True),
                ),
            )
            for degree, kind in _ELEMENTS.items()
        ),
        Study(
            "wide-beam", "A fixed example: quadratic hexahedra under a wide beam", studies.wide_beam
        ),
        Study(
            "fourier-numbers",
            "From an early time to the steady state, with any beam",
            studies.fourier_numbers,
        ),
        Study(
            "every-feature",
            "A fixed example with every kind of datum",
            studies.every_feature,
            seconds=1.5,
        ),
    ),
    model=elements.model,
    solve=elements.solve,
    orders=lambda block, discretisation: orders.expected_orders(block, discretisation.degree),
    in_norms=orders.off_the_jumps,
    probes=views.probes,
    profile=views.profile,
    picture=views.sections,
    histories=views.thermal_cycles,
)
