"""Where the paper's model is known to be poor. The suite's tables of method error show why."""

from collections.abc import Callable
from typing import Any

import numpy as np

from analytic.values import Values
from problems.arrays import Array
from problems.cases.pin import Pin
from problems.errors import warn

# Beyond each of these, T* or a heat flow is typically more than 5 % off.
_LOWEST_CONDUCTIVITY_RATIO = 5.0
_HIGHEST_PLATE_BIOT = 0.5
_HIGHEST_ROD_BIOT = 0.1
_LONGEST_LUMPED_ARM = 0.5  # as γl in the steady state

_CURE = "The method fem solves the full problem"


def with_warnings(
    function: Callable[..., Values], *, lumped: bool = False
) -> Callable[..., Values]:
    """A method of the paper's model that also says when not to trust it."""

    def method(pin: Pin, r: Array, z: Array, t: Array, **knobs: Any) -> Values:
        values = function(pin, r, z, t, **knobs)
        warn_of_doubts(pin, t, lumped=lumped)
        return values

    return method


def warn_of_doubts(pin: Pin, t: Array, *, lumped: bool = False) -> None:
    earliest = t[t > 0].min(initial=np.inf)
    for doubt in _of_thin_plate(pin, earliest) + (_of_lumped(pin, earliest) if lumped else []):
        warn(doubt)


def _of_thin_plate(pin: Pin, earliest: float) -> list[str]:
    ratio = pin.rod_conductivity / pin.plate_conductivity
    assumptions = {
        f"before heat has crossed the plate, at t = δ²c/λ = {pin.crossing_time:.3g} s": (
            earliest >= pin.crossing_time
        ),
        f"for a rod that conducts only {ratio:.3g} times as well as the plate": (
            ratio >= _LOWEST_CONDUCTIVITY_RATIO
        ),
        f"for a face whose Biot number αδ/λ is as high as {pin.plate_biot:.3g}": (
            pin.plate_biot <= _HIGHEST_PLATE_BIOT
        ),
        f"for an arm whose Biot number 2αR/λ₀ is as high as {pin.rod_biot:.3g}": (
            pin.rod_biot <= _HIGHEST_ROD_BIOT
        ),
    }
    return [
        f"the thin-plate model is poor {where}. {_CURE}"
        for where, holds in assumptions.items()
        if not holds
    ]


def _of_lumped(pin: Pin, earliest: float) -> list[str]:
    settled = 2 * max(arm.length for arm in pin.arms) ** 2 / pin.rod_diffusivity
    fin_length = max(
        arm.length * np.sqrt(2 * arm.side.film / (pin.rod_conductivity * pin.rod_radius))
        for arm in pin.arms
    )
    assumptions = {
        f"before heat has run along the arms, at t = 2l²c₀/λ₀ = {settled:.3g} s": (
            earliest >= settled
        ),
        f"for an arm as long as γl = {fin_length:.3g}": fin_length <= _LONGEST_LUMPED_ARM,
    }
    return [
        f"the lumped condition (21) is poor {where}. The method thin-plate does not lump the arms"
        for where, holds in assumptions.items()
        if not holds
    ]
