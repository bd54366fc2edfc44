"""The order of our elements on a manufactured problem. A body with `exact` is its own twin."""

from functools import partial
from math import factorial
from typing import Any

import numpy as np

from analytic.values import Values
from comparisons.cases.body import elements
from comparisons.cases.body.manufactured import exact, twin
from comparisons.cases.body.views import telling_time
from comparisons.studies.convergence import Convergence, Times
from fem.solver.space.field import Field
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


def _solve(body: MeshedBody, level: int, degree: int, times: Times) -> list[Field]:
    return (elements.solve if body.is_manufactured else twin.solve)(body, level, degree, times)


def _reference(body: MeshedBody, **arguments: Any) -> Values:
    return (exact.reference if body.is_manufactured else twin.reference)(body, **arguments)


MANUFACTURED_STUDIES = tuple(
    Convergence(
        f"twin-p{degree}",
        "{Degree} elements on a manufactured problem with the same mesh and kinds of data",
        {degree: _LEVELS},
        times=lambda body: (telling_time(body),),
        variant=partial(_affordable, degree),
        solve=_solve,
        reference=_reference,
        order_limit=lambda body: None if body.is_manufactured else np.inf,
        spare_levels=2,
    )
    for degree in (1, 2)
)
