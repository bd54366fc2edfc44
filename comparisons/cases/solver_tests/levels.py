"""A test's Model at each level: the mesh that a solver is given, and time steps to match."""

import math
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np
import skfem

from comparisons.studies.case import Setup
from comparisons.studies.methods import apply
from fem.external.adapter import Adapter
from fem.model import Model
from meshes.structured import from_polar, mapped
from meshes.widening import in_simplices, strip
from problems.errors import NotApplicableError
from problems.formulas import Formula
from problems.varying import valid_range

# A verdict needs this many levels.
LEVELS = 3

_SECTOR_ANGLE = np.pi / 6
_CELLS_ROUND_A_SECTOR = 3  # on level 0
_STRIP_WIDTH = 1 / 8  # as a fraction of the body's length, so that the cells are about square
# A solver may overshoot the reference, so tables reach beyond it by this fraction of its range.
_MARGIN_OF_THE_RANGE = 0.2
_MOST_TIMES_FOR_THE_RANGE = 2048


@dataclass(frozen=True)
class SolverTest:
    """A case with its data, and the time and the meshes on which to compare a solver with it."""

    name: str
    setup: Setup
    summary: str
    time: float = np.inf
    coarsest: int = 0  # the case's mesh level that is the test's level 0
    steps: int = 32  # on level 0, for a scheme of the first order
    degree: int | None = None  # of the cells, if the test needs a certain one
    # Whether a pipe is meshed as a sector of its section, and not as a body of revolution.
    sector: bool = False

    def model(self, level: int, degree: int, adapter: Adapter) -> Model:
        """Return the Model with the cells and the time steps that suit the adapter's solver."""
        case, degree = self.setup.case, self.degree or degree
        if case.model is None:
            raise NotApplicableError(
                f"the case {case.name} is more than another solver can be told"
            )
        stated = case.model(self.setup.problem, self.coarsest + level, degree, (self.time,))
        ends = self._time_steps(stated, level, (degree + 1) / adapter.time_order)
        return replace(
            stated,
            mesh=self._mesh(stated, level, degree, adapter),
            geometry="plane" if self.sector else stated.geometry,
            degree=degree,
            time_steps=ends,
            temperature_range=self._temperature_range(stated, ends),
        )

    def _mesh(self, stated: Model, level: int, degree: int, adapter: Adapter) -> skfem.Mesh:
        """Return the mesh. Few solvers have 1-D cells, so any line but a sphere's is widened."""
        mesh = stated.mesh
        if self.sector:
            mesh = strip(mesh, _SECTOR_ANGLE, _CELLS_ROUND_A_SECTOR * 2**level)
        elif mesh.dim() == 1 and stated.geometry != "spherical":
            mesh = strip(mesh, _STRIP_WIDTH * self.setup.problem.length_scale, 2**level)
        mesh = in_simplices(mesh) if adapter.simplices else mesh
        return mapped(mesh, from_polar, curved=degree > 1) if self.sector else mesh

    def _time_steps(self, stated: Model, level: int, halvings: float) -> tuple[float, ...]:
        """Return steps that end at each break, and are halved `halvings` times or more a level.

        Then their error falls as fast as the mesh's does.
        """
        if self.time == np.inf:
            return ()
        stops = [0.0, *(time for time in stated.breaks if time < self.time), self.time]
        finer = max(math.ceil(2**halvings), 2) ** level
        ends: list[float] = []
        for start, stop in pairwise(stops):
            count = max(round(self.steps * (stop - start) / self.time), 1) * finer
            ends += np.linspace(start, stop, count + 1)[1:].tolist()
        return tuple(ends)

    def _temperature_range(
        self, stated: Model, ends: tuple[float, ...]
    ) -> tuple[float, float] | None:
        """Return the range over which to tabulate the formulas in T, if there are any.

        It holds the reference's temperatures at the time steps and the breaks, and a margin.
        """
        properties = [(each.conductivity, each.heat_capacity) for each in stated.materials.values()]
        formulas = [datum for datum in chain(*properties) if isinstance(datum, Formula)]
        if not formulas:
            return None
        case, problem = self.setup.case, self.setup.problem
        assert case.profile is not None
        stride = 1 + len(ends) // _MOST_TIMES_FOR_THE_RANGE
        breaks = [time for time in stated.breaks if time < self.time]
        times, along = np.unique([0.0, *ends[::stride], *breaks, self.time]), case.profile(problem)
        points = {name: np.tile(values, len(times)) for name, values in along.items()}
        points["t"] = np.repeat(times, len(along["t"]))
        reached = apply(case.truth, problem, points).temperature
        coldest, hottest = float(reached.min()), float(reached.max())
        margin = _MARGIN_OF_THE_RANGE * (hottest - coldest or 1.0)
        # The margin goes at most half way to where a formula has a pole or stops being positive.
        limits = np.ravel([valid_range(each, stated.initial_temperature) for each in formulas])
        low = max([coldest - margin, *(coldest + limits[limits < coldest]) / 2])
        high = min([hottest + margin, *(hottest + limits[limits > hottest]) / 2])
        return float(low), float(high)
