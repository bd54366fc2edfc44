"""The block as a Model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import skfem
from numpy.typing import ArrayLike

from fem.model import Material, Model, Surface
from meshes.cases.block import Cell, mesh_through, uniform_lines
from problems.arrays import Array
from problems.cases.block import Block


@dataclass(frozen=True)
class MovingBeam:
    """The flux of a Gaussian beam on top of a uniform one. At a jump the earlier value holds."""

    used: ClassVar[tuple[str, ...]] = ("x", "y", "t")

    path: tuple[tuple[float, float, float], ...]  # points (t, x, y)
    powers: tuple[float, ...]  # W, absorbed on each segment
    radius: float  # m, at which the flux has fallen to 1/e²
    uniform_flux: float = 0.0  # W/m²

    @property
    def breaks(self) -> tuple[float, ...]:
        return tuple(time for time, _, _ in self.path)

    def __call__(self, **variables: ArrayLike) -> Array:
        x, y, t = (np.asarray(variables[name], dtype=float) for name in self.used)
        begin, end, powers = self._segments
        segment = np.minimum(np.searchsorted(end[0], t), len(powers) - 1)
        (t0, x0, y0), (t1, x1, y1) = begin[:, segment], end[:, segment]
        is_on = ((t0 < t) | (t0 == 0)) & (t <= t1)
        share = np.clip((t - t0) / (t1 - t0), 0, 1)
        squared_distance = (x - x0 - share * (x1 - x0)) ** 2 + (y - y0 - share * (y1 - y0)) ** 2
        peak = is_on * 2 * powers[segment] / (np.pi * self.radius**2)
        return self.uniform_flux + peak * np.exp(-2 * squared_distance / self.radius**2)

    @cached_property
    def _segments(self) -> tuple[Array, Array, Array]:
        """The first point, the last point and the power of each segment that is no jump."""
        points = np.array(self.path).T
        lasting = np.flatnonzero(np.diff(points[0]))
        return points[:, lasting], points[:, lasting + 1], np.array(self.powers)[lasting]


def block_model(
    block: Block, level: int, times: Sequence[float], cell: Cell | None = None
) -> Model:
    """State the block on a uniform mesh, of quadrilaterals or hexahedra unless `cell` is given."""
    return model_on(mesh_through(block, uniform_lines(block, 2**level), cell), block, times)


def model_on(mesh: skfem.Mesh, block: Block, times: Sequence[float]) -> Model:
    """State the block: one material, a uniform start, and a condition on each face."""
    surfaces = {name: Surface(**dict(surface)) for name, surface in block.surfaces.items()}
    if beam := block.beam:
        uniform_flux = dict(block.surfaces["z_max"]).get("flux", 0.0)
        powers = tuple(beam.absorbed_powers.tolist())
        lit = MovingBeam(beam.path, powers, beam.radius, uniform_flux)
        surfaces["z_max"] = replace(surfaces["z_max"], flux=lit)
    material = Material(
        conductivity=block.conductivity, heat_capacity=block.heat_capacity, source=block.source
    )
    return Model(
        mesh=mesh,
        materials={"body": material},
        surfaces=surfaces,
        initial_temperature=block.initial_temperature,
        times=times,
    )
