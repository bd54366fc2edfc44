"""The exact solution of the paper's model: temperatures in plate, core and arms, and heat flows."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic.pin.arms import arms_of
from analytic.pin.edge import contact, core_capacity, edge_condition
from analytic.pin.plate import PlateModes
from analytic.rod.response import in_time
from analytic.values import Values
from problems.arrays import Array
from problems.cases.pin import Pin
from problems.errors import UnsolvedError


def thin_plate(
    pin: Pin,
    r: Array,
    z: Array,
    t: Array,
    *,
    lumped: bool = False,
    gradient: bool = False,
    tolerance: float = 1e-8,
) -> Values:
    """Return T + (z/δ)T* in the plate and the core, and the section's mean in an arm.

    The error estimate is that of the arithmetic, not of the model. There are no terms to add, so
    an estimate above `tolerance`, relative to the temperatures, is refused.
    """
    response = partial(_field, pin, lumped)
    (temperature, by_r, by_z, mean, moment), errors = in_time(
        response, t, r, z, ramp_time=pin.ramp_time
    )
    scale = np.maximum(np.abs(temperature), pin.temperature_scale)
    if not (errors[0] <= tolerance * scale).all():
        raise UnsolvedError(f"the plate's temperature cannot be found to a relative {tolerance:g}")
    return Values(
        temperature,
        error_estimate=errors[0] + 1e-13 * scale,
        gradient=np.array([by_r, by_z]) if gradient else None,
        extras={"mean_temperature": mean, "moment": moment},
    )


def heat_flows(pin: Pin, t: Array, *, lumped: bool = False) -> Array:
    """Return the heat flows (W) from the core to the plate and each arm, and the rate it stores."""
    return in_time(partial(_flows, pin, lumped), t, ramp_time=pin.ramp_time)[0]


@dataclass(frozen=True)
class _FittedPlate:
    """The plate's modes, with the amplitudes that meet the edge condition."""

    modes: PlateModes
    amplitudes: Array

    @property
    def at_rod(self) -> Array:
        return self.modes.far_field + self.modes.combined(self.amplitudes)


def _solve(pin: Pin, lumped: bool, s: Array) -> _FittedPlate:
    modes = PlateModes.of(pin, s)
    admittance, drive = edge_condition(pin, s, lumped=lumped)
    slopes = modes.slopes_at_rod()
    matrix = np.einsum("ik...,kj->...ij", admittance, modes.vectors)
    matrix -= np.einsum("i,ij,j...->...ij", contact(pin), modes.vectors, slopes)
    right = np.einsum("i...->...i", drive) - np.einsum(
        "ij...,j...->...i", admittance, modes.far_field
    )
    return _FittedPlate(
        modes, np.moveaxis(np.linalg.solve(matrix, right[..., None])[..., 0], -1, 0)
    )


def _field(pin: Pin, lumped: bool, s: Array, r: Array, z: Array) -> Array:
    """Return the temperature, its slopes by r and by z, T and T*."""
    if s.size and (s == s[:, :1]).all():
        s = s[:, :1]  # all at one time, so one solve serves every point
    plate = _solve(pin, lumped, s)
    shapes, slopes = plate.modes.shapes(np.maximum(r, pin.rod_radius))
    mean, moment = plate.modes.far_field + plate.modes.combined(plate.amplitudes * shapes)
    mean_slope, moment_slope = plate.modes.combined(
        plate.amplitudes * slopes * (r >= pin.rod_radius)
    )
    height = z / pin.half_thickness
    by_r, by_z = mean_slope + height * moment_slope, moment / pin.half_thickness
    field = np.array([mean + height * moment, by_r, by_z, mean, moment])

    edge_mean, edge_moment = plate.at_rod
    for model in arms_of(pin, lumped=lumped):
        x, direction = pin.along(model.arm, z), model.arm.direction
        if (x > 0).any():
            per_degree, rest = model.profile(s, np.clip(x, 0, model.arm.length))
            value, slope = (edge_mean + direction * edge_moment) * per_degree + rest
            field = np.where(x > 0, [value, 0 * value, direction * slope, value, 0 * value], field)
    return field


def _flows(pin: Pin, lumped: bool, s: Array) -> Array:
    plate = _solve(pin, lumped, s)
    mean, moment = plate.at_rod
    mean_slope, _ = plate.modes.combined(plate.amplitudes * plate.modes.slopes_at_rod())
    to_arms = []
    for model in arms_of(pin, lumped=lumped):
        admittance, drive = model.admittance_and_drive(s)
        to_arms.append(admittance * (mean + model.arm.direction * moment) - drive)
    return np.array([-contact(pin)[0] * mean_slope, *to_arms, core_capacity(pin) * s * mean])
