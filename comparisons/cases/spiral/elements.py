"""Finite elements against the rational reference."""

from functools import lru_cache

import numpy as np
import pandas as pd

from analytic.spiral.rational import rational, smallest_fit
from analytic.spiral.waves import has_smooth_data
from analytic.values import Values
from comparisons.accuracy.frames import Frame, cylindrical
from comparisons.studies.case import grid
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.convergence import Times
from comparisons.studies.fields import values_at
from comparisons.studies.outcome import Outcome, measured
from fem.cases import spiral as model
from fem.solver.space.field import Field
from problems.arrays import Array, Points
from problems.cases.spiral import Spiral
from problems.errors import NotApplicableError, UnsolvedError

# The finest meshes err by about 1e-6 of the range, and the reference has to do better.
_ENOUGH_TO_JUDGE = 1e-7


def frames(spiral: Spiral) -> tuple[Frame, ...]:
    return (cylindrical(spiral, (2, 3), "2-D, or a prism along z: x = r cos φ, y = r sin φ"),)


def probes(spiral: Spiral) -> Points:
    return spiral.place(**grid(u=np.linspace(0.1, 0.9, 5), v=np.linspace(0.1, 0.9, 5)))


def order_limit(spiral: Spiral) -> float:
    """Return 1 + μ, which the obtuse corners allow, or 1 if the data are not smooth."""
    return 1 + spiral.corner_exponent if has_smooth_data(spiral) else 1.0


def evaluate(spiral: Spiral, r: Array, phi: Array, *, level: int, degree: int) -> Values:
    field = model.in_the_plane(spiral, level, degree, graded=degree > 1)
    return values_at([field], frames(spiral)[0], {"r": r, "phi": phi})


def columns(spiral: Spiral, refine: int) -> Outcome:
    points = probes(spiral)
    return columns_study(
        rational(spiral, points["r"], points["phi"], gradient=True),
        lambda level: evaluate(spiral, **points, level=level, degree=2),
        4 + refine,
        Scales(spiral.size, spiral.conductivity),
    )


@lru_cache(maxsize=16)
def solve(
    spiral: Spiral, level: int, degree: int, times: Times, *, graded: bool = False
) -> list[Field]:
    """Solve a level. It is kept, since the study of the grading shows it again."""
    return [model.in_the_plane(spiral, level, degree, graded=graded)]


def with_known_order(spiral: Spiral) -> Spiral:
    """Return the data as they are, unless the order of the elements cannot be judged on them."""
    if not has_smooth_data(spiral):
        raise NotApplicableError("the data are not smooth, so the elements have no known order")
    fit = smallest_fit(spiral)
    if not fit.meets(_ENOUGH_TO_JUDGE):
        raise UnsolvedError(f"the reference errs by {fit.error:.1g} K, too much to judge a mesh")
    return spiral


def uniform_beside_graded(spiral: Spiral, uniform: pd.DataFrame, graded: pd.DataFrame) -> Outcome:
    figures = ["rms", "order", "max", "h1", "h1_order"]
    columns = [uniform[figures].add_prefix("uniform_"), graded[figures].add_prefix("graded_")]
    table = pd.concat([uniform[["level", "unknowns"]], *columns], axis=1)
    finest = table.iloc[-1]
    finding = (
        f"With {finest['unknowns']:,.0f} unknowns the uniform mesh errs by "
        f"{finest['uniform_rms']:.2g} K (rms) and the graded one by {finest['graded_rms']:.2g} K. "
        f"The corner exponent is {spiral.corner_exponent:.3f}."
    )
    units = {
        f"{mesh}_{norm}": "K" for mesh in ("uniform", "graded") for norm in ("rms", "max", "h1")
    }
    return measured(table, finding, error=finest["graded_rms"], units=units)
