"""Whether a wall's data hold: at the start, over time, and at the temperatures that are reached."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from problems.curves import breaks_of
from problems.errors import InputError
from problems.formulas import Formula
from problems.intervals import enclose, survey
from problems.surfaces import IF_CELSIUS, LIMITS, TEMPERATURES, is_balanced
from problems.varying import evaluate, sample_times, valid_range

if TYPE_CHECKING:
    from problems.cases.wall.body import Wall


def require_valid_start(wall: "Wall") -> None:
    """Raise InputError if a datum is out of its range at t = 0."""
    start = wall.initial_temperature
    for name, datum in wall.properties():
        if isinstance(datum, Formula) and not 0 < (value := datum(T=start)) < np.inf:
            raise InputError(
                f"{name} is {value:g} at the initial temperature, T = {start:g}: "
                "give a formula that is positive there"
            )
    if wall.radiates and start < wall.absolute_zero:
        raise InputError(
            f"initial_temperature is below absolute_zero, {wall.absolute_zero:g}, and a surface "
            f"radiates: {IF_CELSIUS}"
        )
    require_valid_loads(wall, until=0.0)


def require_valid_loads(wall: "Wall", until: float) -> None:
    """Raise InputError if a datum of a surface is out of its range up to this time."""
    for name, datum in wall.loads():
        kind = name.partition(".")[2]
        lowest, highest, rule = LIMITS.get(kind, (-np.inf, np.inf, "finite"))
        if kind in TEMPERATURES and wall.radiates:
            lowest = wall.absolute_zero
            rule = f"no lower than absolute_zero, {lowest:g}: {IF_CELSIUS}"
        times = np.array(breaks_of(datum) or [0.0])
        if isinstance(datum, Formula) and until > 0:
            times = sample_times(until, datum)
            _require_no_pole(name, datum, until)
        values = evaluate(datum, times)
        is_valid = np.isfinite(values) & (lowest <= values) & (values <= highest)
        if not is_valid.all():
            first = is_valid.argmin()
            when = f" at t = {times[first]:.6g} s" if callable(datum) else ""
            rule = rule if np.isfinite(values[first]) else "finite"
            raise InputError(f"{name} is {values[first]:.6g}{when}, but must be {rule}")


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
    wall: "Wall", extremes: Sequence[tuple[float, float]], time: float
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


def require_steady_state(wall: "Wall") -> None:
    """Raise InputError if the loads never come to rest, or never balance."""
    for name, datum in wall.loads():
        if isinstance(datum, Formula):
            raise InputError(
                f"there is no steady state (t = inf), because {name} is a formula in t. "
                "Ask for a finite time, or give a table, which keeps its last value"
            )
    gains, m = wall.final_gains, wall.exponent
    if wall.ends_floating and not is_balanced(gains):
        net = f"{gains.sum() * (1, 2 * np.pi, 4 * np.pi)[m]:.6g} {('W/m²', 'W/m', 'W')[m]}"
        raise InputError(
            f"there is no steady state (t = inf): the {wall.shape} gains a net {net} for "
            "ever. Ask for a finite time, or give a surface a temperature or a film"
        )
