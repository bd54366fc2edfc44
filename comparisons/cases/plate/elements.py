"""Finite elements against front tracking."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from analytic.plate.front_tracking import front_tracking
from analytic.plate.limits import linear_slab
from analytic.values import Values
from comparisons.accuracy.frames import aligned
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.orders import Orders
from comparisons.cases.plate.printed import diffusion_time, study_points, study_times
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.case import grid
from comparisons.studies.columns import TOLERANCE, Scales, columns_study
from comparisons.studies.fields import distinct_times, values_at
from comparisons.studies.outcome import Outcome
from comparisons.studies.refinement import SampledLevel, refinement_study
from fem.cases import plate as model
from fem.solver.conduction import History
from fem.solver.time import steps as stepping
from meshes.cases.plate import heated_depth
from problems.arrays import Array
from problems.cases.plate import Plate

FRAME = aligned(("z",), "plane", (1, 2, 3), "1-D, 2-D or 3-D: x is the depth z")
LEVELS = (1, 2, 3, 4)
# On the paper's data the elements are held to ten times the 0.001 K that the reference promises.
_MESH_TOLERANCE = 0.01
# Their error is proportional to the rise. So the tolerance grows in proportion where the rise at
# the first or the last time is above these (K), which are the paper's, rounded up.
_FIRST_RISE, _LAST_RISE = 143.0, 4000.0

solved = lru_cache(maxsize=8)(model.solve)


def evaluate(plate: Plate, z: Array, t: Array, *, level: int, degree: int) -> Values:
    fields = solved(plate, level, degree, distinct_times(t)).fields
    values = values_at(fields, FRAME, {"z": z, "t": t}, plate.kirchhoff)
    flux = -plate.kirchhoff.at(values.temperature) * values.slope
    return replace(values, extras={"heat_flux": flux})


def finest(plate: Plate, refine: int) -> History:
    return solved(plate, LEVELS[-1] + refine, 1, study_times(plate))


def columns(plate: Plate, refine: int) -> Outcome:
    """Compare with quadratic elements, inside the plate: on a face the gradient can jump."""
    time = min(plate.end_time, diffusion_time(plate))
    depth = heated_depth(plate, time)
    z, t = grid(z=depth * np.array([0.05, 0.35, 0.75]), t=[time / 2, time]).values()
    return columns_study(
        front_tracking(plate, z, t, gradient=True),
        lambda level: evaluate(plate, z, t, level=level, degree=2),
        2 + refine,
        Scales(depth, plate.conductivity[0]),
    )


def in_time(plate: Plate, refine: int) -> Outcome:
    """Judge the order of the time steps, on quartic elements whose own error is negligible."""
    slab = first_band_only(plate)
    time = 0.3 * diffusion_time(slab)

    def level(halvings: int) -> SampledLevel:
        step = time / (4 * 2**halvings)
        return SampledLevel.of(model.solve(slab, 1, 4, [time], step).fields, step)

    exact, expected = exact_in(FRAME, slab, linear_slab), Orders.exactly(stepping.ORDER)
    planned = range(4 + min(refine, 1))
    return refinement_study(level, planned, exact, expected, kirchhoff=slab.kirchhoff)


def without_map(plate: Plate, refine: int) -> Outcome:
    """Solve for T itself, since the reference and the other elements share the Kirchhoff map.

    The temperature has kinks and so no clean order. It is held to a tolerance instead.
    """
    points, times = study_points(plate), study_times(plate)
    reference = front_tracking(plate, points["z"], points["t"]).temperature
    rise = np.abs(reference - plate.initial_temperature).max()

    @cache
    def row(level: int) -> Row:
        values = values_at(model.solve_for_temperature(plate, level, times), FRAME, points)
        error = np.abs(values.temperature - reference)
        norms = {"rms": np.sqrt(np.mean(error**2)), "max": error.max()}
        return {"level": level, "unknowns": values.unknowns, **norms, "difference": error.max()}

    what = "The largest error at the 108 points, in K,"
    outcome = agreement_study([Trial(row)], 1 + refine, TOLERANCE * rise, what)
    table = pd.DataFrame(map(row, range(outcome.table["level"].item() + 1)))
    return replace(outcome, table=table.drop(columns="difference"))


def first_band_only(plate: Plate) -> Plate:
    return plate.replace(
        thresholds=(), conductivity=plate.conductivity[:1], heat_capacity=plate.heat_capacity[:1]
    )


def tolerance(plate: Plate) -> float:
    """Return the largest error (K) that the finest linear elements may have."""
    times = study_times(plate)
    early, late = _rise(plate, times[0]) / _FIRST_RISE, _rise(plate, times[-1]) / _LAST_RISE
    return _MESH_TOLERANCE * max(1.0, early, late)


def _rise(plate: Plate, time: float) -> float:
    """Return how far the faces have moved from the initial temperature."""
    faces = np.array([0, plate.thickness])
    temperature = front_tracking(plate, faces, np.full(2, time)).temperature
    return float(np.abs(temperature - plate.initial_temperature).max())
