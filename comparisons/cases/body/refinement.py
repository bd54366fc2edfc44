"""Quadratic elements on a body, graded and refined until two levels agree."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import count, islice

import numpy as np
import skfem

from comparisons.cases.body.level_pairs import TOLERANCE, LevelPair
from comparisons.cases.body.manufactured import exact
from comparisons.cases.body.scales import cell_peclet, diffusivities, peclet_per_metre, shortest_age
from fem.cases.body import model_on
from fem.model import Model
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
# By dimension, the most unknowns of a level that `--refine` does not ask for: in a steady state,
# in a linear transient, and in a nonlinear one.
AFFORDABLE = {2: (400_000, 120_000, 50_000), 3: (600_000, 120_000, 70_000)}
_NONLINEAR = {"radiation", "properties-in-T", "surface-in-T", "latent-heat"}
_ROOM_FOR_A_SECOND_LEVEL = 4  # times as many
_MOST_UNKNOWNS = 1_000_000
# Coarser meshes than this could both miss a narrow feature of the data, and agree.
_FEWEST_UNKNOWNS = 1000
# The levels never agree at a melting front, and each further one takes ten times as long.
_LAST_LEVEL_WITH_LATENT_HEAT = 3
_LARGEST_PECLET = 2.0
_MOST_CELLS_ALONG_A_FLOW = 2000  # on level 0
# The allowance for the error of the time steps on level 0, in tolerances.
_STEP_ERROR = 2
# A step's own estimate is of a lower order than the step, so it may exceed the allowance this many
# times. With latent heat it is also ruled by the few nodes that are changing phase.
_STEP_ESTIMATE, _STEP_ESTIMATE_WITH_LATENT_HEAT = 4, 64


@lru_cache(maxsize=2)
def last_levels(body: MeshedBody, times: tuple[float, ...], refine: int = 0) -> list[LevelPair]:
    """Refine until two levels agree or the next is too large, and then `refine` times more.

    The times rise and are after 0. There is a pair of levels for each.
    """
    levels = _ever_finer(body, times)
    for level, pairs in levels:
        model, unknowns = pairs[0].fine.body.model, len(pairs[0].fine.values)
        if _is_last(model, unknowns) or (_melts(model) and level >= _LAST_LEVEL_WITH_LATENT_HEAT):
            break
        if unknowns >= _FEWEST_UNKNOWNS and all(pair.agree for pair in pairs):
            break
    return next(islice(levels, refine - 1, None))[1] if refine else pairs


def _ever_finer(
    body: MeshedBody, times: tuple[float, ...]
) -> Iterator[tuple[int, list[LevelPair]]]:
    """Yield ever finer levels, each paired with the one before at each of the times."""
    fields: list[Field] = []
    earlier: list[Array | None] = [None] * len(times)
    for level, model in graded_models(body, times):
        if not fields and _is_last(model, _unknowns(model), room=_ROOM_FOR_A_SECOND_LEVEL):
            # There is no room for a finer mesh, so a lower degree takes the coarser one's place.
            fields = _solve(model, level, degree=1)[0]
        coarse, (fields, step_error) = fields, _solve(model, level, fields)
        if coarse:
            scale = _range_of(fields)
            pairs = [
                LevelPair(before, field, scale, step_error * (field.time < np.inf), changes)
                for before, field, changes in zip(coarse, fields, earlier, strict=True)
            ]
            yield level, pairs
            earlier = [pair.typical_changes for pair in pairs]


def graded_models(body: MeshedBody, times: tuple[float, ...]) -> Iterator[tuple[int, Model]]:
    """Yield the body on ever finer levels, from the first that is fine enough for a flow."""
    even = body.mesh_at(0)
    require_valid_data(body, even, until=max((t for t in times if t < np.inf), default=0.0))
    grading = _grading(body, stated_on(even, body, times))
    for level in count():
        model = stated_on(body.mesh_at(level, grading=grading), body, times)
        unknowns = _unknowns(model)
        _require_size(unknowns)
        if (peclet := cell_peclet(model, DEGREE)) <= _LARGEST_PECLET:
            yield level, model
            _require_size(unknowns * _growth(model))
        elif _is_last(model, unknowns):
            raise NotApplicableError(
                f"the flow is too fast for the reference: with {unknowns:,} unknowns the cell "
                f"Péclet number is still {peclet:.3g}, and {_LARGEST_PECLET:g} is the most. "
                "Lower the velocity, or shorten the body along it"
            )


def stated_on(mesh: skfem.Mesh, body: MeshedBody, times: Sequence[float]) -> Model:
    """State the body for our own solver, with the data that an exact solution implies."""
    return exact.derived(body, model_on(mesh, body, times), in_flat_pieces=False)


def _solve(
    model: Model, level: int, coarser: list[Field] | None = None, degree: int = DEGREE
) -> tuple[list[Field], float]:
    """Return the fields, and the allowance (K) for the error of their time steps."""
    finite_times = [time for time in model.times if time < np.inf]
    if not finite_times:
        return models.solve(model, degree), 0.0
    # Long steps could pass over a short pulse of a formula, so they have to stop on the way.
    has_formula = any(isinstance(load, Formula) and "t" in load.used for load in model.loads)
    even = np.linspace(0, finite_times[-1], 8 * 2**level * has_formula, endpoint=False)[1:]
    stops = [stop for stop in even if not np.isclose(stop, finite_times, atol=0).any()]
    stopping = replace(model, times=sorted([*model.times, *stops]))

    coarser = coarser or models.solve(stopping, 1, Steps(finite_times[-1] / 16))
    # A body that hardly changes gets steps for a small change, and not for its round-off.
    scale = max(_range_of(coarser), 1e-4 * np.abs(coarser[0].values).max()) or 1.0
    allowance = _STEP_ERROR * TOLERANCE[model.mesh.dim()] * scale / 2**level
    factor = _STEP_ESTIMATE_WITH_LATENT_HEAT if _melts(model) else _STEP_ESTIMATE
    steps = Steps(shortest_age(model) / 2 ** (7 + level), factor * allowance)
    fields = zip(stopping.times, models.solve(stopping, degree, steps), strict=True)
    return [field for time, field in fields if time in model.times], allowance


def _grading(body: MeshedBody, even: Model) -> Grading:
    """Grade most for a steady section, whose corners matter. A transient has thin layers."""
    lengths, rates = np.ptp(body.extent, axis=1), peclet_per_metre(even).max(axis=1)
    # Cells of this width are short enough for the flow once they are halved.
    cells = rates * lengths / (2 * 2 * DEGREE * _LARGEST_PECLET)
    most = _MOST_CELLS_ALONG_A_FLOW ** (1 / max(int(np.count_nonzero(rates)), 1))
    widest = np.where(cells > 1, lengths / cells.clip(1, most), np.inf)
    if even.times[0] == np.inf:
        return Grading(3 if len(lengths) == 2 else 2, widest=tuple(widest))
    layer = np.sqrt(diffusivities(even).min() * shortest_age(even))
    if _melts(even):  # a front may be anywhere, so the cells are more even
        return Grading(1, layer, tuple(np.minimum(widest, lengths / 2)))
    if len(lengths) == 3:  # few levels are affordable, so none may start with long cells
        widest = np.minimum(widest, lengths.max() / 4)
    return Grading(2, layer, tuple(widest))


def _range_of(fields: list[Field]) -> float:
    """Return how far the temperatures lie from each other, and in a transient from the start."""
    start = [fields[0].body.initial_values()] if fields[0].time < np.inf else []
    return float(np.ptp(np.concatenate([*start, *(field.values for field in fields)])))


def _melts(model: Model) -> bool:
    return "latent-heat" in model.needs.split()


def _unknowns(model: Model) -> int:
    return int(skfem.Dofs(model.mesh, lagrange_element(model.mesh, DEGREE)).N)


def _growth(model: Model) -> int:
    return int(2 ** model.mesh.dim())


def _is_last(model: Model, unknowns: int, room: int = 1) -> bool:
    """Tell whether the next level would be too large."""
    steady, linear, nonlinear = AFFORDABLE[model.mesh.dim()]
    in_time = nonlinear if _NONLINEAR & set(model.needs.split()) else linear
    affordable = steady if model.times[0] == np.inf else in_time
    return unknowns * _growth(model) > min(room * affordable, _MOST_UNKNOWNS)


def _require_size(unknowns: int) -> None:
    if unknowns > _MOST_UNKNOWNS:
        raise InputError(
            f"the reference would need about {unknowns:,} unknowns for this body, and the most is "
            f"{_MOST_UNKNOWNS:,}: use symmetry, fewer boxes, a coarser mesh or a lower --refine"
        )
