"""How the pin's loads rise, and the time steps that follow them."""

from collections.abc import Sequence

import numpy as np

from fem.cases.rod import steps_for
from fem.model import Surface
from fem.solver.time.steps import Steps
from problems import surfaces
from problems.cases.pin import Pin
from problems.formulas import parse_formula


def rise(pin: Pin, time: float) -> float:
    """Return the share of every load that acts at a time after 0."""
    return -np.expm1(-time / pin.ramp_time) if pin.ramp_time else 1.0


def rising_surface(pin: Pin, surface: surfaces.Surface) -> Surface:
    """Return the surface with its temperature, flux or ambient as a formula in t, if it rises."""
    data = dict(surface)
    for name in data.keys() - {"film"} if pin.ramp_time else ():
        if data[name]:
            data[name] = parse_formula(f"{data[name]!r} * (1 - exp(-t / {pin.ramp_time!r}))", ["t"])
    return Surface(**data)


def pin_steps(pin: Pin, level: int, times: Sequence[float]) -> Steps:
    return steps_for(level, [*times, 8 * pin.ramp_time], pin.temperature_scale)


def last_finite(times: Sequence[float]) -> float:
    return max((time for time in times if time < np.inf), default=0.0)
