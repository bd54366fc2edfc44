"""Whether a wall's data hold over time, and at the temperatures that are reached."""

from collections.abc import Sequence

import numpy as np

from problems.cases.wall.body import Wall
from problems.errors import InputError
from problems.formulas import Formula
from problems.intervals import enclose, survey
from problems.surfaces import IF_CELSIUS, require_valid_load
from problems.varying import sample_times, valid_range


def require_valid_loads(wall: Wall, until: float) -> None:
    """Raise InputError if a formula in t leaves its limits. The wall checks its tables itself."""
    for name, datum in wall.loads():
        if isinstance(datum, Formula) and until > 0:
            _require_no_pole(name, datum, until)
            require_valid_load(name, datum, sample_times(until, datum), wall)


def _require_no_pole(name: str, formula: Formula, until: float) -> None:
    """Raise InputError at a break where the formula has no bound and is still growing."""
    below, above = survey(formula, 0.0, until).breaks.T
    beside = np.array([below, above])
    further = np.clip(beside + 1e6 * (above - below) * [[-1], [1]], 0, until)
    # Over this distance even a logarithm grows by half. A quotient such as sin(t)/t does not.
    is_growing = (np.abs(formula(t=beside)) > 1.2 * np.abs(formula(t=further))).any(axis=0)
    is_pole = is_growing & np.isinf(enclose(formula, t=(below, above)).magnitude) & (below > 0)
    if is_pole.any():
        time = below[is_pole][0]
        raise InputError(f"{name} has no finite value at t = {time:.6g} s: mend its formula")


def require_valid_temperatures(
    wall: Wall, extremes: Sequence[tuple[float, float]], time: float
) -> None:
    """Raise InputError if the data fail at the coldest or the hottest point of a layer."""
    if wall.radiates and min(coldest for coldest, _ in extremes) < wall.absolute_zero:
        when = f"by t = {time:.4g} s" if time < np.inf else "and so there is no steady state"
        raise InputError(
            f"the temperature falls below absolute_zero ({wall.absolute_zero:g}) {when}: more heat "
            f"is drawn than the surroundings can send. Draw less, or {IF_CELSIUS}"
        )
    for number, (layer, (coldest, hottest)) in enumerate(zip(wall.layers, extremes, strict=True)):
        for name, datum in layer.properties.items():
            lowest, highest = valid_range(datum, wall.initial_temperature)
            if coldest < lowest or hottest > highest:
                raise InputError(
                    f"layers.{number}.{name} = '{datum}' has no positive, finite value beyond "
                    f"about T = {lowest if coldest < lowest else highest:.4g}, and the temperature "
                    "gets there: give a formula that holds further, a table, or less heat"
                )
