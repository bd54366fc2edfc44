"""The weld's finite elements, as a method and as another solver would lay them out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import skfem
from numpy.typing import ArrayLike

from analytic.values import Values
from analytic.weld import hantush
from comparisons.accuracy.frames import RADIAL, Frame, cylindrical
from comparisons.studies.fields import distinct_times, values_at
from fem.cases import weld as model
from fem.model import Model
from fem.solver.space.field import Field
from meshes.cases.weld import radius, ring
from problems.arrays import Array, Points
from problems.cases.weld import Weld
from problems.errors import NotApplicableError

# Our elements take the power through a hole, whose radius is this fraction of their even core.
_BORE = 1e-9


@dataclass(frozen=True)
class FluxFromTheDisc:
    """The exact heat flux that leaves the disc round the source, as a function of time."""

    weld: Weld
    used = ("t",)

    @property
    def breaks(self) -> tuple[float, ...]:
        """The flux is smooth, but changes fast after each switch, so time steps crowd there."""
        delays = self.weld.spreading_time * np.array([0, *4.0 ** np.arange(-5, 0)])
        return (*delays.tolist(), *(self.weld.on_time + delays).tolist())

    def __call__(self, **variables: ArrayLike) -> Array:
        t = np.asarray(variables["t"], dtype=float)
        exact = hantush(self.weld, np.full(t.size, self.weld.disc_radius), t.ravel())
        return exact.extras["heat_flux"].reshape(t.shape)


def ring_model(weld: Weld, level: int, degree: int, times: Sequence[float]) -> Model:
    """Return the sheet outside the disc, since few solvers can state a source on the axis."""
    latest = max([_latest(weld), *(time for time in times if time < np.inf)])
    cells = ring(weld, level, weld.disc_radius, latest)
    return model.weld_model(weld, cells, FluxFromTheDisc(weld), times)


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
    return _solve(weld, level, degree, times, weld.disc_radius, _latest(weld))


def evaluate(weld: Weld, r: Array, t: Array, *, level: int, degree: int) -> Values:
    """Solve on a mesh that is fitted to the points. At t = 0 and t = inf the rise is 0."""
    rise, slope, unknowns = np.zeros_like(r), np.zeros_like(r), 0
    warm = (t > 0) & np.isfinite(t)
    if warm.any():
        times = distinct_times(t[warm])
        fields = _solve(weld, level, degree, times, _core(weld, r[warm], t[warm]), times[-1])
        bore, rim = fields[0].body.mesh.p[0, [0, -1]]
        warm &= r <= rim
        values = values_at(fields, RADIAL, {"r": np.maximum(r[warm], bore), "t": t[warm]})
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


def _solve(
    weld: Weld, level: int, degree: int, times: Sequence[float], core: float, latest: float
) -> list[Field]:
    """Solve with time steps whose error stays well below the mesh's."""
    accuracy = max(10.0 ** -(3 + degree) / 2 ** (level * (degree + 1)), 1e-11)
    return model.solve(
        weld, radius(weld, level, core, latest, _BORE * core), degree, times, accuracy
    )
