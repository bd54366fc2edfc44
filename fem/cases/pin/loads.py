"""How the pin's loads rise, and the time steps that follow them."""

from collections.abc import Sequence

import numpy as np

from fem.cases.rod import steps_for
from fem.solver.space.conditions import Condition, Convection, Held, Inflow
from fem.solver.space.materials import Data
from fem.solver.time.steps import Steps
from problems.cases.pin import Pin
from problems.surfaces import FixedTemperature, Flux, Surface


def rise(pin: Pin, time: float) -> float:
    """The share of every load that acts at a time after 0."""
    return -np.expm1(-time / pin.ramp_time) if pin.ramp_time else 1.0


def rising_condition(pin: Pin, surface: Surface) -> Condition:
    def rising(value: float) -> Data:
        return (lambda _, time: np.asarray(value * rise(pin, time))) if pin.ramp_time else value

    if isinstance(surface, FixedTemperature):
        return Held(rising(surface.temperature))
    if isinstance(surface, Flux):
        return Inflow(rising(surface.flux))
    return Convection(surface.film, rising(surface.ambient))


def pin_steps(pin: Pin, level: int, times: Sequence[float]) -> Steps:
    return steps_for(level, [*times, 8 * pin.ramp_time], pin.temperature_scale)


def last_finite(times: Sequence[float]) -> float:
    return max((time for time in times if time < np.inf), default=0.0)
