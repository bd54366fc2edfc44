"""Finite elements against front tracking."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from analytic.plate.front_tracking import front_tracking
from analytic.plate.limits import linear_slab
from analytic.values import Values
from comparisons.accuracy.frames import aligned
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.orders import Orders
from comparisons.cases.plate.printed import diffusion_time, study_points, study_times
from comparisons.studies.fields import distinct_times, values_at
from comparisons.studies.levels import mesh_levels, step_levels
from comparisons.studies.outcome import Outcome, within
from comparisons.studies.refinement import refinement_study
from fem.cases import plate as model
from fem.solver.conduction import History
from fem.solver.time import steps as stepping
from problems.arrays import Array
from problems.cases.plate import Plate

FRAME = aligned(("z",), "plane", (1, 2, 3), "1-D, 2-D or 3-D: x is the depth z")
LEVELS = (1, 2, 3, 4)

solved = lru_cache(maxsize=8)(model.solve)


def evaluate(plate: Plate, z: Array, t: Array, *, level: int, degree: int) -> Values:
    fields = solved(plate, level, degree, distinct_times(t)).fields
    values = values_at(fields, FRAME, {"z": z, "t": t}, plate.kirchhoff)
    flux = -plate.kirchhoff.at(values.temperature) * values.slope
    return replace(values, extras={"heat_flux": flux})


def finest(plate: Plate, refine: int) -> History:
    return solved(plate, LEVELS[-1] + refine, 1, study_times(plate))


def in_space(plate: Plate, refine: int) -> Outcome:
    times = study_times(plate)
    levels = mesh_levels(
        lambda level: solved(plate, level, 1, times).fields,
        range(LEVELS[0], LEVELS[-1] + refine + 1),
    )
    return refinement_study(
        levels,
        exact_in(FRAME, plate, front_tracking),
        Orders.of_degree(1),
        # 0.01 K, unless the temperatures change far more, or sooner, than even the paper's.
        tolerance=max(0.01, 2.5e-6 * _rise(plate, times[-1]), 7e-5 * _rise(plate, times[0])),
        kirchhoff=plate.kirchhoff,
    )


def in_time(plate: Plate, refine: int) -> Outcome:
    """Quartic elements leave only the error of the steps, halfway through the transient."""
    slab = first_band_only(plate)
    time = 0.3 * diffusion_time(slab)
    levels = step_levels(
        lambda step: model.solve(slab, 1, 4, [time], step).fields,
        [time / (4 * 2**halvings) for halvings in range(4 + min(refine, 1))],
    )
    exact, expected = exact_in(FRAME, slab, linear_slab), Orders.exactly(stepping.ORDER)
    return refinement_study(levels, exact, expected, kirchhoff=slab.kirchhoff)


def without_map(plate: Plate, refine: int) -> Outcome:
    """A mistake in the Kirchhoff map would be in both the reference and the other elements.

    The temperature has kinks, so it has no clean order. A coarse mesh is held to 0.1 % instead.
    """
    points, times = study_points(plate), study_times(plate)
    reference = front_tracking(plate, points["z"], points["t"]).temperature
    rise = np.abs(reference - plate.initial_temperature).max()
    rows = []
    for level in range(2 + refine):
        values = values_at(model.solve_for_temperature(plate, level, times).fields, FRAME, points)
        error = np.abs(plate.initial_temperature + values.temperature - reference)
        rows.append((level, values.unknowns, np.sqrt(np.mean(error**2)), error.max()))
    table = pd.DataFrame(rows, columns=["level", "unknowns", "rms", "max"])
    return within(table, error, 1e-3 * rise, "The largest error at the 108 points, in K,")


def first_band_only(plate: Plate) -> Plate:
    return plate.replace(
        thresholds=(), conductivity=plate.conductivity[:1], heat_capacity=plate.heat_capacity[:1]
    )


def _rise(plate: Plate, time: float) -> float:
    """How far the faces have moved from the initial temperature."""
    faces = np.array([0, plate.thickness])
    temperature = front_tracking(plate, faces, np.full(2, time)).temperature
    return float(np.abs(temperature - plate.initial_temperature).max())
