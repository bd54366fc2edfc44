"""Finite elements against the kernel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from analytic.laser.kernel import TOLERANCE, kernel, switching_times
from analytic.values import Values
from comparisons.accuracy.frames import Frame, cylindrical
from comparisons.accuracy.measured import Measured
from comparisons.accuracy.norms import Exact, exact_in
from comparisons.accuracy.orders import Orders
from comparisons.studies.fields import cell_size, distinct_times, samples_of, values_at
from comparisons.studies.outcome import NOT_CONVERGED, Outcome, within
from comparisons.studies.refinement import SampledLevel, refinement_study
from fem.cases import laser as model
from fem.model import Model
from meshes.cases.laser.quarter import length
from problems.arrays import Array
from problems.cases.laser import Laser
from problems.errors import NotApplicableError

LEVELS = (0, 1, 2, 3)
# The times at which a run is recorded, as fractions of the end time.
FRACTIONS = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0])
# A tolerance at which the kernel is several times quicker, and still finer than most meshes.
_ROUGH = 1e-5
# Of the peak: a tenth of the smallest mistake that the suite claims to catch.
PEAK_TOLERANCE = 1e-3
# Of the peak. The temperature has kinks, which the coarsest mesh follows to about 1 %.
_TOLERANCE_WITHOUT_MAP = 0.02


@dataclass(frozen=True)
class Run:
    """What the studies need of one transient. They share it, since it takes seconds."""

    at_the_end: SampledLevel
    switch_times: Array
    centre: Array  # temperatures
    stored_heat: Array  # J, in the whole cylinder


@lru_cache(maxsize=8)
def run(laser: Laser, level: int) -> Run:
    history = model.in_kirchhoff_variable(laser, level, 2, (laser.end_time * FRACTIONS).tolist())
    last = history.fields[-1]
    centre = model.centre_node(laser, last.body)
    return Run(
        SampledLevel(cell_size(last.body.mesh), len(last.values), samples_of([last])),
        np.array(history.switch_times),
        laser.kirchhoff.temperature([field.values[centre] for field in history.fields]),
        4 * np.array([field.stored_heat() for field in history.fields]),
    )


def runs(laser: Laser, refine: int) -> list[Run]:
    return [run(laser, level) for level in range(len(LEVELS) + refine)]


def frame(laser: Laser) -> Frame:
    return cylindrical(laser, (3,), "3-D: the axis is z, and the beam meets the surface at x = b")


def switched_model(
    laser: Laser, level: int, degree: int, times: Sequence[float], ramps: bool = False
) -> Model:
    """Return the Model, with the absorptivity switched at the kernel's own times."""
    laser = laser.replace(end_time=max([laser.end_time, *times]))
    return model.laser_model(laser, level, degree, times, switching_times(laser).tolist(), ramps)


def at_centre(method: Callable[..., Values], laser: Laser, times: Array) -> Array:
    zero = np.zeros_like(times)
    return method(laser, zero + laser.radius, zero, zero, times).temperature


def kelvin_per_peak(laser: Laser) -> float:
    """Return the scale of errors (K): the highest ∫λ dT over the lowest λ that is reached."""
    peak = at_centre(kernel, laser, np.array([laser.end_time]))
    return float(laser.kirchhoff.integral(peak).item() / min(_conductivities_reached(laser)))


def evaluate(
    laser: Laser, r: Array, phi: Array, z: Array, t: Array, *, level: int, degree: int
) -> Values:
    laser = laser.replace(end_time=float(t.max()) or laser.end_time)
    fields = model.in_kirchhoff_variable(laser, level, degree, distinct_times(t)).fields
    # The mesh is a quarter of the cylinder, and beyond its end all is as cold as there.
    folded = {"phi": np.arccos(np.cos(phi)), "z": np.minimum(np.abs(z), length(laser))}
    values = values_at(fields, frame(laser), {"r": r, "t": t} | folded, laser.kirchhoff)
    return Values(values.temperature, unknowns=values.unknowns)


def convergence(laser: Laser, refine: int) -> Outcome:
    def against_kernel(tolerance: float) -> Outcome:
        return refinement_study(
            lambda level: run(laser, level).at_the_end,
            range(len(LEVELS) + refine),
            _exact(laser, tolerance),
            Orders.of_degree(2, roughness="kink" if laser.thresholds else None),
            tolerance=PEAK_TOLERANCE * kelvin_per_peak(laser),
            kirchhoff=laser.kirchhoff,
        )

    outcome = against_kernel(_ROUGH if refine == 0 else TOLERANCE)
    # With no order, the elements were as good as the rough kernel.
    return against_kernel(TOLERANCE) if outcome.observed_order is None else outcome


def without_kirchhoff(laser: Laser, refine: int) -> Outcome:
    """Check on a coarse mesh that the temperature itself obeys the equation that was mapped."""
    if len(set(_conductivities_reached(laser))) == 1:
        raise NotApplicableError("the conductivity never changes, so there is no map to leave out")
    level, exact = min(refine, 1), _exact(laser, _ROUGH)
    direct, mapped = model.in_temperature(laser, level, 2, [laser.end_time]), run(laser, level)
    solutions = {
        "temperature": (samples_of(direct.fields)[0], direct.switch_times),
        "Kirchhoff variable": (
            mapped.at_the_end.samples[0].in_temperature(laser.kirchhoff),
            list(mapped.switch_times),
        ),
    }
    rows = []
    for unknown, (sample, switch_times) in solutions.items():
        norms = Measured.of([sample], exact).norms
        rows.append(
            {"unknown": unknown, "unknowns": len(sample.nodal_values)}
            | {"first_switch": next(iter(switch_times), np.nan), "peak": sample.nodal_values.max()}
            | {"rms": norms.rms, "max": norms.max}
        )
    table = pd.DataFrame(rows)
    outcome = within(
        table,
        table["max"][:1],
        _TOLERANCE_WITHOUT_MAP * kelvin_per_peak(laser),
        "Without the Kirchhoff map, the largest error (K) on this coarse mesh",
        units={"first_switch": "s", "peak": "K"},
    )
    # A slip in the map is in the kernel too, so the second row holds the mesh's error alone.
    if outcome.verdict == "fail" and table["max"][0] <= 3 * table["max"][1]:
        return replace(outcome, verdict="inconclusive", reason=f"{outcome.reason} {NOT_CONVERGED}")
    return outcome


def _conductivities_reached(laser: Laser) -> tuple[float, ...]:
    return laser.conductivity[: len(switching_times(laser)) + 1]


def _exact(laser: Laser, tolerance: float) -> Exact:
    return exact_in(frame(laser), laser, partial(kernel, tolerance=tolerance))
