"""The order of our elements on a body whose solution is manufactured."""

from dataclasses import replace
from functools import partial
from math import factorial

from comparisons.cases.body.manufactured import twin
from comparisons.cases.body.views import telling_time
from comparisons.studies.convergence import Convergence
from meshes.cases.body import MeshedBody
from problems.errors import NotApplicableError

_LEVELS = range(3)
# By degree, the most unknowns on the finest level: steady, and in time.
_AFFORDABLE = {1: (1_000_000, 100_000), 2: (150_000, 20_000)}


def _affordable(degree: int, body: MeshedBody) -> MeshedBody:
    mesh, dimension = body.mesh_at(0), len(body.axes)
    cubes = mesh.nelements // (factorial(dimension) if len(mesh.t) == dimension + 1 else 1)
    unknowns = cubes * (degree * 2 ** _LEVELS[-1]) ** dimension
    if unknowns > _AFFORDABLE[degree][body.is_transient]:
        raise NotApplicableError(f"its third level would have about {unknowns:,} unknowns")
    return body


def _with_exact(degree: int, body: MeshedBody) -> MeshedBody:
    if not body.is_manufactured:
        raise NotApplicableError("the materials have no exact formulas")
    return _affordable(degree, body)


def _studies(degree: int) -> tuple[Convergence, Convergence]:
    on_exact = Convergence(
        f"exact-p{degree}",
        "{Degree} elements against the materials' exact formulas",
        {degree: _LEVELS},
        times=lambda body: (telling_time(body),),
        variant=partial(_with_exact, degree),
        spare_levels=2,
    )
    return on_exact, replace(
        on_exact,
        name=f"twin-p{degree}",
        summary="{Degree} elements on a manufactured problem with the same mesh and kinds of data",
        variant=partial(_affordable, degree),
        solve=twin.solve,
        reference=twin.reference,
        order_limit=degree + 1,
    )


MANUFACTURED_STUDIES = (*_studies(1), *_studies(2))
