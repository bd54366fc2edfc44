"""The case `block`."""

from collections.abc import Callable
from functools import partial

from analytic.block.green import green
from comparisons.cases.block import elements, orders, studies, views
from comparisons.studies.case import Case, Method, Study
from comparisons.studies.outcome import Outcome
from problems.cases.block import Block


def _in_both_degrees(name: str, cells: str, function: Callable[..., Outcome]) -> list[Study]:
    return [
        Study(
            f"{name}-p{degree}", f"{kind} {cells}, with no beam", partial(function, degree=degree)
        )
        for degree, kind in ((1, "Linear"), (2, "Quadratic"))
    ]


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
        *_in_both_degrees("steady", "quadrilaterals or hexahedra, steady", studies.steady),
        *_in_both_degrees("transient", "quadrilaterals or hexahedra, in time", studies.transient),
        *_in_both_degrees("simplices", "triangles or tetrahedra, in time", studies.simplices),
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
    clear_of_jumps=orders.clear_of_jumps,
    probes=views.probes,
    profile=views.profile,
    picture=views.sections,
    histories=views.thermal_cycles,
)
