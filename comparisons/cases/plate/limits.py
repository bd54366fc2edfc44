"""The exact limits, which prove the finite elements without the reference, and the reference too.

Each study changes the plate's data just enough for its limit to hold.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from analytic.plate import limits
from analytic.plate.biot import biot
from analytic.plate.front_tracking import event_times, front_tracking
from analytic.values import Values
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.orders import Orders
from comparisons.cases.plate.elements import FRAME, first_band_only
from comparisons.cases.plate.printed import STEEL, diffusion_time, study_points
from comparisons.studies.case import grid
from comparisons.studies.columns import limit_study
from comparisons.studies.kirchhoff import kirchhoff_study
from comparisons.studies.levels import mesh_levels
from comparisons.studies.outcome import Outcome, within
from comparisons.studies.refinement import refinement_study
from fem.cases import plate as model
from fem.solver.space.field import Field
from problems.cases.plate import Plate
from problems.errors import NotApplicableError

_REFERENCE_TOLERANCE = 1e-3  # K: what front tracking promises
_ROUND_OFF = 1e-8  # of the temperature, with room for a weakly cooled plate
_LATE = 300.0  # diffusion times, by which the error of the first stage no longer counts


def linear_slab(plate: Plate, refine: int) -> Outcome:
    slab = first_band_only(plate)
    return _heated(slab, limits.linear_slab, [0.1 * diffusion_time(slab)], refine)


def half_space(plate: Plate, refine: int) -> Outcome:
    slab = first_band_only(plate).replace(ambient_temperature=plate.initial_temperature)
    return _heated(slab, limits.half_space, [_before_the_back_is_felt(slab)], refine)


def steady_state(plate: Plate, refine: int) -> Outcome:
    """Hold linear elements to round-off, since the steady θ is linear in z."""
    if plate.cooling == 0:
        raise NotApplicableError("a plate without cooling has no steady state")
    field = model.solve(plate, 0, 1, [np.inf]).fields[0]
    z = field.body.basis.doflocs[0]
    exact = limits.steady_state(plate, z, np.full_like(z, np.inf)).temperature
    found = plate.kirchhoff.temperature(field.values)
    table = pd.DataFrame({"z": z, "exact": exact, "fem": found, "error": found - exact})
    return within(
        table, table["error"], _ROUND_OFF * np.abs(exact).max(), "The largest error, in K,"
    )


def one_diffusivity(plate: Plate, refine: int) -> Outcome:
    uniform = _with_one_diffusivity(plate)
    times = sorted({0.1 * diffusion_time(uniform), uniform.end_time / 2, uniform.end_time})
    return _heated(uniform, limits.constant_diffusivity, times, refine)


def similarity(plate: Plate, refine: int) -> Outcome:
    scale = plate.flux * plate.thickness / plate.conductivity[0]
    top = plate.thresholds[-1] - plate.initial_temperature if plate.thresholds else scale
    surface, time = plate.initial_temperature + 1.5 * top, _before_the_back_is_felt(plate)
    return _against(
        plate,
        partial(limits.similarity, surface_temperature=surface),
        lambda level: [model.solve_with_held_front(plate, level, time, surface)],
        refine,
    )


def of_the_reference(plate: Plate, refine: int) -> Outcome:
    uniform = _with_one_diffusivity(plate)
    if not event_times(uniform):
        raise NotApplicableError("no threshold is reached, so there is no front to track")
    points = study_points(uniform)
    z, t = points["z"], points["t"]
    exact = limits.constant_diffusivity(uniform, z, t).temperature
    found = front_tracking(uniform, z, t, tolerance=_REFERENCE_TOLERANCE / 10).temperature
    table = pd.DataFrame(
        {**points, "exact": exact, "front_tracking": found, "error": found - exact}
    )
    return within(table, table["error"], _REFERENCE_TOLERANCE, "The largest error, in K,")


def of_biot(plate: Plate, refine: int) -> Outcome:
    """Check that Biot's scheme becomes exact in one band with no cooling, late on."""
    slab = first_band_only(STEEL).replace(cooling=0.0)
    z, t = grid(z=np.linspace(0, slab.thickness, 5), t=[_LATE * diffusion_time(slab)]).values()
    return limit_study(
        front_tracking(slab, z, t), {"biot": biot(slab, z, t)}, "Late in one uncooled band"
    )


def kirchhoff_map(plate: Plate, refine: int) -> Outcome:
    start = plate.initial_temperature
    return kirchhoff_study(plate.kirchhoff, start, plate.thresholds, plate.conductivity)


def _heated(plate: Plate, limit: Callable[..., Values], times: list[float], refine: int) -> Outcome:
    return _against(plate, limit, lambda level: model.solve(plate, level, 1, times).fields, refine)


def _against(
    plate: Plate, limit: Callable[..., Values], solve: Callable[[int], list[Field]], refine: int
) -> Outcome:
    levels, exact = mesh_levels(solve, range(3 + refine)), exact_in(FRAME, plate, limit)
    return refinement_study(levels, exact, Orders.of_degree(1), kirchhoff=plate.kirchhoff)


def _with_one_diffusivity(plate: Plate) -> Plate:
    conductivity = np.sort(plate.conductivity)[::-1]
    return plate.replace(
        conductivity=conductivity,
        heat_capacity=conductivity * (plate.heat_capacity[0] / plate.conductivity[0]),
        ambient_temperature=min(plate.ambient_temperature, plate.initial_temperature),
    )


def _before_the_back_is_felt(plate: Plate) -> float:
    """Return a time by which the back face has seen under 1e-17 of the rise, in any band."""
    return 0.006 * diffusion_time(plate)
