"""The case `body`."""

from comparisons.cases.body import balance, bracket, elements, views
from comparisons.cases.body.manufactured import exact
from comparisons.cases.body.manufactured.studies import MANUFACTURED_STUDIES
from comparisons.studies.case import Case, Method, Study
from meshes.cases.body import MeshedBody

CASE = Case(
    name="body",
    problem=MeshedBody,
    methods=(
        Method(
            "fem",
            "quadratic elements, graded and refined until two levels agree",
            elements.reference,
            is_slow=True,
            level_pairs=elements.level_pairs,
        ),
        Method(
            "exact",
            "the formulas that the materials give as `exact`",
            exact.reference,
            is_reference_for=lambda body: body.is_manufactured,
        ),
        Method(
            "fem-even",
            "one level of the evenly refined meshes that other solvers get",
            elements.on_one_level,
            levels=(0, 1, 2),
            degrees=(1,),
        ),
    ),
    studies=(
        Study(
            "bracket",
            "The heat flow between a lower and an upper bound",
            bracket.study,
            shares="reference",
            seconds=2,
        ),
        Study("balance", "The balance of energy", balance.study, shares="reference"),
        *MANUFACTURED_STUDIES,
    ),
    figures_share="reference",
    frames=views.frames,
    model=elements.model,
    model_in_cells=elements.model,
    solve=elements.solve,
    orders=views.expected_orders,
    clear_of_jumps=views.clear_of_jumps,
    probes=views.probes,
    profile=views.profile,
)
