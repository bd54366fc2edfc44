"""Quadratic elements on a body, graded and refined until two levels agree."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import count

import numpy as np
import skfem
from scipy.spatial import KDTree

from comparisons.studies.quantities import SAFETY
from fem.cases.body import model_on
from fem.model import Model
from fem.model.data import value_at
from fem.model.jumps import find_jumps
from fem.solver import models
from fem.solver.space.elements import lagrange_element
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.body import Grading, MeshedBody
from meshes.cases.body.validity import require_valid_data
from problems.arrays import Array
from problems.errors import InputError, NotApplicableError
from problems.formulas import Formula

DEGREE = 2
# By dimension, the error estimates that are small enough: of a temperature as a share of their
# range, and of a heat flow as a share of the largest.
TOLERANCE = {2: 2e-4, 3: 1e-3}
_FLOW_TOLERANCE = {2: 5e-4, 3: 2e-3}
# By dimension, the most unknowns of a level that is not asked for: steady, and in time.
_AFFORDABLE = {2: (300_000, 30_000), 3: (450_000, 60_000)}
_MOST_UNKNOWNS = 1_500_000
# Coarser meshes than this could both miss a narrow feature of the data, and agree.
_FEWEST_UNKNOWNS = 1000
_LARGEST_PECLET = 2.0  # over the distance between two nodes
_STEP_TOLERANCE = 2e-3  # on level 0, as a share of the range of the temperatures
_ROUND_OFF = 1e-9  # as a share of the largest temperature
_NEAR_A_JUMP = 0.05  # as a share of the body's size


@dataclass(frozen=True)
class LevelPair:
    """The solutions of two successive levels at one time."""

    body: MeshedBody
    model: Model  # of the finer level
    coarse: Field
    fine: Field

    @cached_property
    def cell_errors(self) -> Array:
        """The estimate of the finer level's error (K), in each cell of the coarser mesh.

        At one point the change can vanish by chance, so several points of each cell count.
        """
        x = _samples(self.coarse.body.mesh)
        coarse, fine = (field.at(x.reshape(len(x), -1))[0] for field in (self.coarse, self.fine))
        changes = np.abs(fine - coarse).reshape(x.shape[1:]).max(axis=1)
        return np.asarray(SAFETY * np.maximum(changes, np.median(changes)) + self._round_off)

    @property
    def tolerance(self) -> float:
        """The error estimate (K) that is small enough."""
        spread = _spread(self.model, self.fine)
        return TOLERANCE[len(self.body.axes)] * spread + 2 * self._round_off

    @property
    def _round_off(self) -> float:
        return _ROUND_OFF * float(np.abs(self.fine.values).max())

    def heat_flows(self, surface: str) -> Array:
        """Return the heat into the body through a surface, on the coarser and the finer level."""
        return np.array([field.heat_flow(surface) for field in (self.coarse, self.fine)])

    @cached_property
    def jumps(self) -> dict[str, Array]:
        """For each surface whose heat flow is infinite, the places at which T jumps on it."""
        return find_jumps(self.model, self.fine.time, 1e-3 * self.tolerance)

    @cached_property
    def agree(self) -> bool:
        """Whether the temperatures and the heat flows are within tolerance, away from any jump."""
        mesh = self.coarse.body.mesh
        counts = is_clear_of(self.jumps, mesh.p[:, mesh.t].mean(axis=1), self.body.size)
        if not (self.cell_errors[counts] <= self.tolerance).all():
            return False
        finite = [name for name in self.body.surfaces if name not in self.jumps]
        coarse, fine = np.reshape([self.heat_flows(name) for name in finite], (-1, 2)).T
        tolerance = _FLOW_TOLERANCE[mesh.dim()] * np.abs(fine).max(initial=0)
        is_uniform = np.ptp(self.fine.values) <= self._round_off
        return bool(is_uniform or (SAFETY * np.abs(fine - coarse) <= tolerance).all())


@lru_cache(maxsize=2)
def last_levels(body: MeshedBody, times: tuple[float, ...], refine: int = 0) -> list[LevelPair]:
    """Refine until two levels agree or the next is too large, and then `refine` times more.

    The times rise and are after 0. There is a pair of levels for each.
    """
    finite_times = [time for time in times if time < np.inf]
    dimension = len(body.axes)
    affordable = _AFFORDABLE[dimension][bool(finite_times)]
    require_valid_data(body, body.mesh_at(0), until=max(finite_times, default=0.0))
    fields: list[Field] = []
    pairs: list[LevelPair] = []
    grading, is_done = _grading(body, finite_times), False
    for level in count():
        model = model_on(body.mesh_at(level, grading=grading), body, times)
        unknowns = skfem.Dofs(model.mesh, lagrange_element(model.mesh, DEGREE)).N
        is_last = 2**dimension * unknowns * 0.9 > affordable
        if not fields and (peclet := _cell_peclet(body, model)) > _LARGEST_PECLET:
            if 2**dimension * unknowns > _MOST_UNKNOWNS / 4:
                raise NotApplicableError(
                    f"the flow is too fast for the reference: with {unknowns:,} unknowns the cell "
                    f"Péclet number is still {peclet:.3g}, and {_LARGEST_PECLET:g} is the most. "
                    "Lower the velocity, or shorten the body along it"
                )
            continue
        _require_size(unknowns if fields else 2**dimension * unknowns)
        coarse, fields = fields, _solve(model, level, fields)
        if not coarse:
            continue
        pairs = [LevelPair(body, model, *both) for both in zip(coarse, fields, strict=True)]
        is_done = is_done or is_last
        is_done = is_done or (unknowns >= _FEWEST_UNKNOWNS and all(pair.agree for pair in pairs))
        if is_done and (refine := refine - 1) < 0:
            break
    return pairs


def is_clear_of(jumps: dict[str, Array], x: Array, size: float) -> Array:
    """Tell which of the positions x lie well away from the jumps, in a body of this size."""
    places = np.hstack([x[:, :0], *jumps.values()])
    return np.asarray(KDTree(places.T).query(x.T)[0] > _NEAR_A_JUMP * size)


def _solve(model: Model, level: int, coarser: list[Field]) -> list[Field]:
    """Solve with steps whose error falls from level to level as fast as that of the mesh."""
    finite_times = [time for time in model.times if time < np.inf]
    if not finite_times:
        return models.solve(model, DEGREE)
    # Long steps could pass over a short pulse of a formula, so they have to stop on the way.
    has_formula = any(isinstance(load, Formula) and "t" in load.used for load in model.loads)
    even = np.linspace(0, finite_times[-1], 8 * 2**level * has_formula, endpoint=False)[1:]
    stops = [stop for stop in even if not np.isclose(stop, finite_times, atol=0).any()]
    stopping = replace(model, times=sorted([*model.times, *stops]))
    coarser = coarser or models.solve(stopping, 1, Steps(finite_times[-1] / 16))
    spread = max(_spread(model, field) for field in coarser)
    scale = max(spread, 1e-4 * np.abs(coarser[0].values).max()) or 1.0
    steps = Steps(finite_times[0] / 2 ** (7 + 2 * level), _STEP_TOLERANCE * scale / 8**level)
    fields = zip(stopping.times, models.solve(stopping, DEGREE, steps), strict=True)
    return [field for time, field in fields if time in model.times]


def _spread(model: Model, field: Field) -> float:
    """Return how far the temperatures lie from each other, and in a transient from the start."""
    start = [model.initial_temperature] if field.time < np.inf else []
    return float(np.ptp(np.append(field.values, start)))


def _grading(body: MeshedBody, finite_times: list[float]) -> Grading:
    """Grade most for a steady section, whose corners matter. A transient has thin layers."""
    if not finite_times:
        return Grading(3 if len(body.axes) == 2 else 2)
    model = model_on(body.mesh_at(0), body, finite_times)
    diffusivity = min(
        (conductivity / capacity).min()
        for conductivity, capacity in (material_properties(model, name) for name in model.materials)
    )
    restarts = np.array([0.0, *model.breaks])
    age = min(time - restarts[restarts < time].max() for time in finite_times)
    return Grading(1.5, layer=np.sqrt(diffusivity * max(age, 1e-3 * finite_times[0])))


def material_properties(model: Model, name: str) -> tuple[Array, Array]:
    """Return a material's lowest conductivity and its heat capacity in each cell, at the start."""
    material, mesh = model.materials[name], model.mesh
    x = mesh.p[:, mesh.t[:, mesh.subdomains[name]]].mean(axis=1)
    at = dict(zip("xyz", x, strict=False)) | {"T": np.full_like(x[0], model.initial_temperature)}
    conductivity, capacity = (
        datum(**{key: at[key] for key in datum.used}) if callable(datum) else np.array(datum)
        for datum in (material.conductivity, material.heat_capacity)
    )
    if isinstance(material.conductivity, tuple):
        conductivity = np.linalg.eigvalsh(np.asarray(material.conductivity_matrix))[:1]
    return conductivity, capacity


def _cell_peclet(body: MeshedBody, model: Model) -> float:
    """Return the largest C |v| h / 2K, where h is the distance between nodes along the flow."""
    mesh, largest = model.mesh, 0.0
    times = np.linspace(0, model.times[-1], 9) if model.times[-1] < np.inf else [np.inf]
    for name, material in body.materials.items():
        if material.velocity:
            corners = mesh.p[:, mesh.t[:, mesh.subdomains[name]]]
            conductivity, capacity = material_properties(model, name)
            for time in times:
                velocity = [
                    value_at(each, corners.mean(axis=1), time) for each in material.velocity
                ]
                speed_times_length = np.ptp(np.einsum("ac,anc->nc", velocity, corners), axis=0)
                peclet = capacity * speed_times_length / (2 * DEGREE * conductivity)
                largest = max(largest, float(peclet.max()))
    return largest


def _samples(mesh: skfem.Mesh) -> Array:
    """Return points (dimension, cell, n) just inside each corner of each cell, and well inside."""
    corners = mesh.refdom.p
    middle = corners.mean(axis=1, keepdims=True)
    inner = middle + 0.55 * (corners[:, [0, -1]] - middle)
    return np.asarray(mesh.mapping().F(np.hstack([corners + 1e-3 * (middle - corners), inner])))


def _require_size(unknowns: int) -> None:
    if unknowns > _MOST_UNKNOWNS:
        raise InputError(
            f"the reference would need about {unknowns:,} unknowns for this body, and the most is "
            f"{_MOST_UNKNOWNS:,}: use symmetry, fewer boxes, a coarser mesh or a lower --refine"
        )
