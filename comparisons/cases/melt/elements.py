"""The finite elements of `melt`: their mesh, their orders, and the method `fem`."""

from collections.abc import Sequence

import numpy as np
import skfem

from analytic.melt import similarity_solution
from analytic.values import Values
from comparisons.accuracy.frames import Frame, aligned
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.cases.melt.finite_model import FiniteMelt
from comparisons.studies.fields import close_times, distinct_times
from fem.cases import melt as model
from fem.solver.space.field import Field
from meshes.cases.melt import CELLS, line
from problems.arrays import Array

# A mush that spans fewer cells than this converges as a sharp front does.
_CELLS_IN_A_MUSH = 4
# The even cells end a little beyond the front. Otherwise it would stand on a node at the last time.
_BEYOND_THE_FRONT = 1.07


def frames(melt: FiniteMelt) -> tuple[Frame, ...]:
    return (aligned(("x",), "plane", (1, 2, 3), "1-D to 3-D: the held surface is x = 0"),)


def orders(melt: FiniteMelt, discretisation: Discretisation) -> Orders:
    """Return the orders for any degree. The kinks of T assure 1.5, and a sharp front only 1."""
    solution = similarity_solution(melt)
    width = 2 * (min(solution.far_edge, solution.reach) - solution.near_edge)
    is_resolved = width * min(discretisation.times) ** 0.5 >= _CELLS_IN_A_MUSH * discretisation.size
    if is_resolved and melt.solid.conductivity == melt.liquid.conductivity:
        # Only the curvature of T jumps, as at a kink in a table, so one time is enough to judge.
        return Orders(1.5, discretisation.degree + 1, "kink")
    return Orders(1.5 if is_resolved else 1.0, 2.0, "front")


def mesh(melt: FiniteMelt, level: int) -> skfem.Mesh:
    solution = similarity_solution(melt)
    # Most of the latent heat is exchanged near the front, however far the mush trails on.
    depth = 2 * min(solution.far_edge, 2 * solution.front) * melt.end_time**0.5
    return line(melt.length, _BEYOND_THE_FRONT * depth, level)


def solve(melt: FiniteMelt, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    """Return the fields on the mesh of a level, with a step for each node that the front passes."""
    melt.require_model_time(times[-1])
    return model.solve(melt, mesh(melt, level), degree, times, CELLS * degree * 2**level)


def evaluate(melt: FiniteMelt, x: Array, t: Array, *, level: int, degree: int) -> Values:
    """Solve with linear elements. Earlier times get shorter models, as their front is nearer."""
    melt.require_in_model({"x": x, "t": t})
    temperature = np.full_like(x, melt.initial_temperature)
    flux, front = np.zeros((2, len(x)))
    unknowns = 0
    for times in close_times(distinct_times(t[t > 0])):
        shorter = melt.replace(end_time=times[-1], length=_length_for(melt, times[-1]))
        for field in solve(shorter, level, degree, times):
            now = t == field.time
            temperature[now], _ = field.at(np.minimum(x[now], shorter.length)[None])
            flux[now], front[now] = model.heat_flux(melt, field, x[now]), model.front(melt, field)
            unknowns = max(unknowns, len(field.values))
    slope = -flux / model.conductivity(melt)(T=temperature)
    extras = {"heat_flux": flux, "front": front}
    return Values(temperature, gradient=slope[None], extras=extras, unknowns=unknowns)


def _length_for(melt: FiniteMelt, time: float) -> float:
    return 2.5 * similarity_solution(melt).reach * time**0.5
