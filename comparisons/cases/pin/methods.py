"""Both finite element models as methods, and the points and times at which the pin is examined."""

from functools import lru_cache

import numpy as np

from analytic.values import Values
from comparisons.accuracy.frames import HALF_SECTION
from comparisons.studies.case import grid
from comparisons.studies.fields import distinct_times, values_at
from fem.cases.pin import full, reduced
from fem.solver.space.field import Field
from problems.arrays import Array, Points
from problems.cases.pin import Pin

FULL_LEVELS = (0, 1, 2)
REDUCED_LEVELS = (0, 1, 2, 3, 4)
FLOWS = ("to_plate", "to_upper_arm", "to_lower_arm", "stored_in_core")


@lru_cache(maxsize=10)
def full_fields(pin: Pin, level: int, degree: int, times: tuple[float, ...]) -> list[Field]:
    """Solve the full model. The last few solutions are kept, since studies share them."""
    return full.solve(pin, level, degree, times)


def full_model(
    pin: Pin,
    r: Array,
    z: Array,
    t: Array,
    *,
    level: int = FULL_LEVELS[-1],
    degree: int = 2,
    gradient: bool = False,
) -> Values:
    fields = full_fields(pin, level, degree, distinct_times(t))
    # Beyond the mesh of a plate without a rim, nothing changes any more.
    r = np.minimum(r, fields[0].body.mesh.p[0].max())
    moments = np.empty((2, len(r)))
    for field in fields:
        now = t == field.time
        moments[:, now] = full.mean_and_moment(pin, field, r[now], z[now])
    values = values_at(fields, HALF_SECTION, {"r": r, "z": z, "t": t})
    return Values(
        values.temperature,
        gradient=values.gradient if gradient else None,
        extras={"mean_temperature": moments[0], "moment": moments[1]},
        unknowns=values.unknowns,
    )


def reduced_model(pin: Pin, r: Array, z: Array, t: Array, *, level: int, degree: int) -> Values:
    found = np.empty((5, len(r)))
    for field in reduced.solve(pin, level, degree, distinct_times(t)):
        now = t == field.time
        found[:, now] = field.at(r[now], z[now])
    temperature, by_r, by_z, mean, moment = found
    extras = {"mean_temperature": mean, "moment": moment}
    return Values(temperature, None, np.array([by_r, by_z]), extras, field.unknowns)


def times_of(pin: Pin) -> tuple[float, ...]:
    """Return four decades round the plate's crossing time, and any steady state."""
    decade = np.floor(np.log10(pin.crossing_time))
    moving = [float(10 ** (decade + shift)) for shift in (-1, 0, 1, 2)]
    return (*moving, np.inf) if pin.has_steady_state else tuple(moving)


def near_radius(pin: Pin) -> float:
    """Return the radius within which the plate is examined."""
    return min(pin.plate_radius, pin.rod_radius + 10 * pin.half_thickness)


def probes(pin: Pin, times: tuple[float, ...]) -> Points:
    """Return three heights in the plate at four radii, and the middle and tip of each arm."""
    half = pin.half_thickness
    radii = pin.rod_radius + (near_radius(pin) - pin.rod_radius) * np.array([0, 0.05, 0.2, 0.6])
    heights = [
        arm.direction * (half + share * arm.length) for arm in pin.arms for share in (0.5, 1)
    ]
    parts = grid(r=radii, z=[-half, 0, half], t=times), grid(r=[0], z=heights, t=times)
    return {name: np.concatenate([part[name] for part in parts]) for name in pin.coordinates}
