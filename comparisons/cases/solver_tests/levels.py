"""A test's Model at each level: the mesh that a solver is given, and time steps to match."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise, repeat

import numpy as np
import skfem
from skfem import refdom

from comparisons.cases.solver_tests.keys import SolverTestKeys
from comparisons.studies.case import Setup
from comparisons.studies.methods import apply
from fem.external.adapter import Adapter
from fem.model import Model
from fem.model.data import AXES
from meshes.skewing import skewed
from meshes.structured import from_polar, mapped
from meshes.widening import in_quadrilaterals, in_simplices, strip
from problems.errors import NotApplicableError
from problems.formulas import Formula
from problems.varying import valid_range

# A verdict needs this many levels, and one more if they are compared with each other.
_LEVELS = 3

_SECTOR_ANGLE = np.pi / 6
_CELLS_ROUND_A_SECTOR = 3  # on level 0
_STRIP_WIDTH = 1 / 8  # as a fraction of the body's length, so that the cells are about square
# A solver may overshoot the reference, so tables reach beyond it by this fraction of its range.
_MARGIN_OF_THE_RANGE = 0.2
# The times at which that range is sought, and how many if each costs a solve by finite elements.
_TIMES_FOR_THE_RANGE, _SLOW_TIMES_FOR_THE_RANGE = 256, 4
_MOST_QUADRATIC_DIVISIONS = 2  # in 3-D, where quadratic cells have eight times the nodes


@dataclass(frozen=True)
class SolverTest:
    """A case with its data, and the time and the meshes on which to compare a solver with it."""

    name: str
    setup: Setup
    summary: str
    time: float = np.inf
    keys: SolverTestKeys = field(default_factory=SolverTestKeys)

    @property
    def levels(self) -> int:
        return _LEVELS + (self.keys.refines == "steps")

    def model(self, level: int, degree: int, adapter: Adapter) -> Model:
        """Return the Model with the cells and the time steps that suit the adapter's solver."""
        keys, cells = self.keys, adapter.cells[0]
        degree = keys.degree or degree
        mesh_level, halvings = level, (degree + 1) / adapter.time_order
        if keys.refines == "steps":
            mesh_level, halvings = 1, 1
        stated = self._stated(mesh_level, degree, cells)
        model = replace(
            stated,
            mesh=self._mesh(stated, mesh_level, degree, cells),
            geometry="plane" if keys.sector else stated.geometry,
            degree=degree,
            level=mesh_level,
            wants_heat_flows=keys.heat_flows,
            time_steps=self._time_steps(stated, level, halvings),
            temperature_range=self._temperature_range if _formulas_in_temperature(stated) else None,
        )
        is_simplex = model.mesh.refdom in (refdom.RefTri, refdom.RefTet)
        if adapter.cells == ("grid",) and (is_simplex or keys.skewed or model.layout is None):
            raise NotApplicableError("its mesh cannot be a Cartesian grid on a box")
        if is_simplex and "simplex" not in adapter.cells:
            raise NotApplicableError("its mesh cannot be made of quadrilaterals or hexahedra")
        return model

    @property
    def share_of_the_body(self) -> float:
        """The Model's heat flows over the case's, which in 1-D are per unit of length or area."""
        if self.keys.sector:
            return _SECTOR_ANGLE / (2 * np.pi)
        return self._strip_width(self._stated(0, 1, "quad")) or 1.0

    def _stated(self, level: int, degree: int, cells: str) -> Model:
        """Return the case's own Model."""
        case, problem, divisions = self.setup.case, self.setup.problem, self.keys.divisions
        arguments = problem, self.keys.coarsest + level, degree, (self.time,)
        if case.model is None:
            raise NotApplicableError(
                f"the case {case.name} is more than another solver can be told"
            )
        if case.model_in_cells is None:
            return (case.model_for_solvers or case.model)(*arguments)
        if divisions and degree > 1 and "z" in problem.coordinates:
            divisions = min(divisions, _MOST_QUADRATIC_DIVISIONS)
        return case.model_in_cells(*arguments, "quad" if cells == "grid" else cells, divisions)

    def _strip_width(self, stated: Model) -> float | None:
        """Few solvers have 1-D cells, so any line but a sphere's is widened to a strip."""
        is_widened = stated.mesh.dim() == 1 and stated.geometry != "spherical"
        return _STRIP_WIDTH * self.setup.problem.length_scale if is_widened else None

    def _mesh(self, stated: Model, level: int, degree: int, cells: str) -> skfem.Mesh:
        mesh = stated.mesh
        if self.keys.sector:
            mesh = strip(mesh, _SECTOR_ANGLE, _CELLS_ROUND_A_SECTOR * 2**level)
        elif width := self._strip_width(stated):
            mesh = strip(mesh, width, 2**level)
        mesh = in_simplices(mesh) if cells == "simplex" else in_quadrilaterals(mesh)
        mesh = skewed(mesh) if self.keys.skewed else mesh
        return mapped(mesh, from_polar, curved=degree > 1) if self.keys.sector else mesh

    def _time_steps(self, stated: Model, level: int, halvings: float) -> tuple[float, ...]:
        """Return steps that end at each break, and are halved `halvings` times or more a level.

        Then their error falls as fast as the mesh's does.
        """
        if self.time == np.inf:
            return ()
        stops = [0.0, *(time for time in stated.breaks if time < self.time), self.time]
        counts: list[int] = list(self.keys.steps)
        if len(counts) == 1:
            counts = [max(round(counts[0] * each / self.time), 1) for each in np.diff(stops)]
        finer = max(math.ceil(2**halvings), 2) ** level
        ends: list[float] = []
        for (start, stop), count in zip(
            pairwise(stops), chain(counts, repeat(counts[-1])), strict=False
        ):
            ends += np.linspace(start, stop, count * finer + 1)[1:].tolist()
        return tuple(ends)

    @cached_property
    def _temperature_range(self) -> tuple[float, float]:
        """The range over which to tabulate the formulas in T: the reference's, and a margin."""
        stated, reference = self._stated(1, 1, "quad"), self.setup.case.truth
        formulas, times = _formulas_in_temperature(stated), np.array([np.inf])
        if self.time < np.inf:
            count = _SLOW_TIMES_FOR_THE_RANGE if reference.is_slow else _TIMES_FOR_THE_RANGE
            breaks = [time for time in stated.breaks if time < self.time]
            times = np.union1d(np.linspace(0, self.time, count + 1), breaks)
        points = dict(zip(AXES, np.tile(stated.mesh.p, len(times)), strict=False))
        if "t" in self.setup.problem.coordinates:
            points["t"] = np.repeat(times, stated.mesh.p.shape[1])
        reached = apply(reference, self.setup.problem, points).temperature
        coldest, hottest = float(reached.min()), float(reached.max())
        margin = _MARGIN_OF_THE_RANGE * (hottest - coldest or 1.0)
        # The margin goes at most half way to where a formula has a pole or stops being positive.
        limits = np.ravel([valid_range(each, stated.initial_temperature) for each in formulas])
        low = max([coldest - margin, *(coldest + limits[limits < coldest]) / 2])
        high = min([hottest + margin, *(hottest + limits[limits > hottest]) / 2])
        return float(low), float(high)


def _formulas_in_temperature(model: Model) -> list[Formula]:
    properties = [(each.conductivity, each.heat_capacity) for each in model.materials.values()]
    data = chain(*properties, model.loads)
    return [datum for datum in data if isinstance(datum, Formula) and datum.used == ("T",)]
