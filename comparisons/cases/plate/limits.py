"""The exact limits, which prove the finite elements without the reference, and the reference too.

Each study changes the plate's data just enough for its limit to hold.
"""

import numpy as np
import pandas as pd

from analytic.plate import limits
from analytic.plate.biot import biot
from analytic.plate.front_tracking import event_times, front_tracking
from analytic.values import Values
from comparisons.cases.plate.elements import first_band_only
from comparisons.cases.plate.printed import STEEL, diffusion_time, study_points
from comparisons.studies.case import grid
from comparisons.studies.columns import limit_study
from comparisons.studies.convergence import Convergence, Times
from comparisons.studies.kirchhoff import kirchhoff_study
from comparisons.studies.outcome import Outcome, within
from fem.cases import plate as model
from fem.solver.space.field import Field
from problems.arrays import Array
from problems.cases.plate import Plate
from problems.errors import NotApplicableError

_REFERENCE_TOLERANCE = 1e-3  # K: what front tracking promises
_ROUND_OFF = 1e-8  # of the temperature, with room for a weakly cooled plate
_LATE = 300.0  # diffusion times, by which the error of the first stage no longer counts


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


def _with_one_diffusivity(plate: Plate) -> Plate:
    conductivity = np.sort(plate.conductivity)[::-1]
    return plate.replace(
        conductivity=conductivity,
        heat_capacity=conductivity * (plate.heat_capacity[0] / plate.conductivity[0]),
        ambient_temperature=min(plate.ambient_temperature, plate.initial_temperature),
    )


def _before_the_back_is_felt(plate: Plate) -> Times:
    """Return a time by which the back face has seen under 1e-17 of the rise, in any band."""
    return (0.006 * diffusion_time(plate),)


def _held_temperature(plate: Plate) -> float:
    """Return a temperature for the front face at which every band takes part."""
    scale = plate.flux * plate.thickness / plate.conductivity[0]
    top = plate.thresholds[-1] - plate.initial_temperature if plate.thresholds else scale
    return plate.initial_temperature + 1.5 * top


def _held_elements(plate: Plate, level: int, degree: int, times: Times) -> list[Field]:
    return [model.solve_with_held_front(plate, level, times[0], _held_temperature(plate))]


def _held_exact(plate: Plate, z: Array, t: Array, *, gradient: bool = False) -> Values:
    held = _held_temperature(plate)
    return limits.similarity(plate, z, t, surface_temperature=held, gradient=gradient)


LINEAR_SLAB = Convergence(
    "linear-slab",
    "Exact limit 1: one band",
    {1: range(3)},
    times=lambda slab: (0.1 * diffusion_time(slab),),
    variant=first_band_only,
    reference=limits.linear_slab,
)
HALF_SPACE = Convergence(
    "half-space",
    "Exact limit 2: one band, early",
    {1: range(3)},
    times=_before_the_back_is_felt,
    variant=lambda plate: first_band_only(plate).replace(
        ambient_temperature=plate.initial_temperature
    ),
    reference=limits.half_space,
)
ONE_DIFFUSIVITY = Convergence(
    "one-diffusivity",
    "Exact limit 4: bands of one diffusivity",
    {1: range(3)},
    times=lambda plate: tuple(
        sorted({0.1 * diffusion_time(plate), plate.end_time / 2, plate.end_time})
    ),
    variant=_with_one_diffusivity,
    reference=limits.constant_diffusivity,
)
SIMILARITY = Convergence(
    "similarity",
    "Exact limit 5: a held face, all bands different",
    {1: range(3)},
    times=_before_the_back_is_felt,
    solve=_held_elements,
    reference=_held_exact,
)
