"""The case `block`."""

from dataclasses import replace
from functools import partial

from analytic.block.green import green
from comparisons.cases.block import elements, orders, studies, views
from comparisons.cases.block.closed_forms import closed_forms
from comparisons.studies.case import Case, Method, Study
from comparisons.studies.convergence import Convergence
from problems.cases.block import Block

_STEADY_STATE = Convergence(
    "steady-p{degree}",
    "{Degree} quadrilaterals or hexahedra, steady, with no beam",
    {1: range(3), 2: range(3)},
    variant=studies.without_beam,
    solve=elements.stepped,
    spare_levels=2,
    numbering=studies.parts_of_a_cell,
)
_TRANSIENT = replace(
    _STEADY_STATE,
    name="transient-p{degree}",
    summary="{Degree} quadrilaterals or hexahedra, in time, with no beam",
    # Under weak films the transient is nearly uniform later on, and would test only the steps.
    times=lambda block: (min(block.time_scale, block.diffusion_time),),
)
_SIMPLICES = replace(
    _TRANSIENT,
    name="simplices-p{degree}",
    summary="{Degree} triangles or tetrahedra, in time, with no beam",
    solve=partial(elements.stepped, simplices=True),
)
_UNDER_A_BEAM = replace(
    _STEADY_STATE,
    name="wide-beam",
    summary="A fixed example: quadratic hexahedra under a wide beam",
    levels={2: range(3)},
    times=lambda block: (elements.time_of_interest(block),),
    variant=lambda _: studies.WIDE_BEAM,
)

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
        _STEADY_STATE,
        _TRANSIENT,
        _SIMPLICES,
        _UNDER_A_BEAM,
        Study(
            "fourier-numbers",
            "From an early time to the steady state, with any beam",
            studies.fourier_numbers,
        ),
        Study(
            "every-feature",
            "A fixed example with every kind of datum",
            partial(studies.agreement, times=(0.5, 3.0, 6.0, 30.0)),
            seconds=1.5,
            variant=lambda _: studies.EVERY_FEATURE,
        ),
        Study(
            "closed-forms",
            "What the data of the axes and the beam mean",
            closed_forms,
            variant=lambda _: None,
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
