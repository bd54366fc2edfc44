"""The weld's finite elements, as a method and as another solver would lay them out."""

from collections.abc import Sequence

import numpy as np
import skfem

from analytic.values import Values
from comparisons.accuracy.frames import RADIAL, Frame, cylindrical
from comparisons.studies.fields import distinct_times, values_at
from fem.cases import weld as model
from fem.solver.space.field import Field
from meshes.cases.weld import radius
from problems.arrays import Array, Points
from problems.cases.weld import Weld
from problems.errors import NotApplicableError


def frames(weld: Weld) -> tuple[Frame, ...]:
    return RADIAL, cylindrical(weld, (2, 3), "2-D or 3-D: the source lies along the z axis")


def outside_the_disc(weld: Weld, points: Points) -> Array:
    return points["r"] >= weld.disc_radius


def mesh(weld: Weld, level: int, degree: int) -> skfem.Mesh:
    """Return a mesh with a node at the edge of the disc, so that no norm splits a cell."""
    return radius(weld, level, weld.disc_radius, _latest(weld))


def solve(weld: Weld, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    if max(times) > _latest(weld):
        raise NotApplicableError(
            f"by t = {max(times):g} s the heat reaches the rim of the mesh: raise end_time"
        )
    return model.solve(weld, mesh(weld, level, degree), degree, times, _accuracy(level, degree))


def evaluate(weld: Weld, r: Array, t: Array, *, level: int, degree: int) -> Values:
    """Solve on a mesh that is fitted to the points. At t = 0 and t = inf the rise is 0."""
    rise, slope, unknowns = np.zeros_like(r), np.zeros_like(r), 0
    warm = (t > 0) & np.isfinite(t)
    if warm.any():
        times = distinct_times(t[warm])
        cells = radius(weld, level, _core(weld, r[warm], t[warm]), times[-1])
        fields = model.solve(weld, cells, degree, times, _accuracy(level, degree))
        warm &= r <= cells.p.max()
        values = values_at(fields, RADIAL, {"r": r[warm], "t": t[warm]})
        rise[warm], slope[warm], unknowns = values.temperature, values.slope, len(fields[0].values)
    extras = {"heat_flux": -weld.conductivity * slope}
    return Values(rise, gradient=slope[None], extras=extras, unknowns=unknowns)


def _latest(weld: Weld) -> float:
    return max(weld.end_time, weld.on_time + weld.spreading_time)


def _core(weld: Weld, r: Array, t: Array) -> float:
    """Return the radius within which the cells may be even, since no point needs finer ones."""
    since_off = np.maximum(t - weld.on_time, 0)
    smooth_within = np.maximum(r, np.sqrt(weld.diffusivity * since_off) / 4)
    return min(weld.disc_radius, smooth_within.min(), np.sqrt(weld.diffusivity * t.min()) / 4)


def _accuracy(level: int, degree: int) -> float:
    """Return the accuracy of the time steps that keeps their error well below the mesh's."""
    return max(10.0 ** -(3 + degree) / 2 ** (level * (degree + 1)), 1e-11)
