"""The method error of the paper's model: its gap from the full one, at the edge of the plate."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from comparisons.cases.pin import gaps, methods
from comparisons.cases.pin.examples import HELD, LONG, SHORT, with_films
from comparisons.cases.pin.trust import warn_of_doubts
from comparisons.studies.outcome import Outcome, measured
from problems.cases.pin import Pin


class _Configuration(NamedTuple):
    """An example of one of the paper's edge conditions, by its number there."""

    condition: str
    pin: Pin
    time: float
    lumped: bool = False


_SHORT_WITH_RIM = SHORT.replace(plate_radius=0.01)
_CONFIGURATIONS = (
    _Configuration("(20)", SHORT, np.inf),
    _Configuration("(21)", SHORT, np.inf, lumped=True),
    _Configuration("(20)", _SHORT_WITH_RIM, 2.0),
    _Configuration("(21)", _SHORT_WITH_RIM, 2.0, lumped=True),
    _Configuration("(26)", LONG, 10.0),
    _Configuration("(27)", LONG, np.inf),
    _Configuration("(28)", HELD, np.inf),
)
_CONDUCTIVITY_RATIOS = (1.0, 3.0, 10.0, 100.0, 1000.0)
_FILM_FACTORS = (0.01, 0.1, 1.0, 10.0, 100.0)


def over_time(pin: Pin, refine: int) -> Outcome:
    """Measure the gap for the user's own data, from early on to the steady state."""
    times = methods.times_of(pin)
    table = gaps.at_times(pin, times, methods.FULL_LEVELS[-1] + refine)
    warn_of_doubts(pin, np.array([np.inf]))
    errors = gaps.column(table, "mean_temperature", "error")
    worst, last = errors.abs().idxmax(), table[table["t"] == times[-1]]
    finding = (
        f"With the rod replaced by an edge condition, T(R) errs by up to {errors[worst]:.2g} K, "
        f"{when(table['t'][worst])}. {when(times[-1]).capitalize()}, T(R) is off by "
        f"{errors.iloc[-1]:.2g} K, T*(R) by {_in_words(last, 'moment')} and the heat flow to the "
        f"plate by {_in_words(last, 'to_plate')}."
    )
    return measured(table, finding, error=abs(errors[worst]), units=gaps.UNITS)


def configurations(pin: Pin, refine: int) -> Outcome:
    """Measure the gap of each of the paper's conditions, on a fixed example."""
    tables = [
        (condition, gaps.at_times(example, (time,), gaps.level_for(time) + refine, lumped=lumped))
        for condition, example, time, lumped in _CONFIGURATIONS
    ]
    table = gaps.stacked("condition", tables)
    steady, transient = table[np.isinf(table["t"])], table[np.isfinite(table["t"])]
    finding = (
        "For a Kovar pin in glass, the paper's steady conditions miss T(R) by up to "
        f"{_largest(steady, 'mean_temperature', 'error'):.2g} K of 100 K, and the heat flow to the "
        f"plate by {_largest(steady, 'to_plate', 'percent'):.2g} %. In the transients T(R) is "
        f"up to {_largest(transient, 'mean_temperature', 'error'):.2g} K off."
    )
    return measured(table, finding, units=gaps.UNITS)


def against_conductivity(pin: Pin, refine: int) -> Outcome:
    variants = {
        ratio: pin.replace(rod_conductivity=ratio * pin.plate_conductivity)
        for ratio in _CONDUCTIVITY_RATIOS
    }
    table = gaps.over_variants("conductivity_ratio", variants, refine)
    return measured(table, _first_and_last(table, "λ₀/λ is"), units=gaps.UNITS)


def against_biot(pin: Pin, refine: int) -> Outcome:
    variants = {factor: with_films(pin, factor, pin.surfaces) for factor in _FILM_FACTORS}
    table = gaps.over_variants("film_factor", variants, refine)
    table.insert(1, "plate_biot", table["film_factor"] * pin.plate_biot)
    table.insert(2, "rod_biot", table["film_factor"] * pin.rod_biot)
    return measured(table, _first_and_last(table, "every film is multiplied by"), units=gaps.UNITS)


def when(time: float) -> str:
    return "in the steady state" if np.isinf(time) else f"at {time:g} s"


def _first_and_last(table: pd.DataFrame, phrase: str) -> str:
    """Describe the gaps at the first and the last value of a table's first column."""
    varied = table.iloc[:, 0]
    rows = {value: table[varied == value] for value in varied.iloc[[0, -1]]}
    return " ".join(
        f"When {phrase} {value:g}, T*(R) is off by {_in_words(rows[value], 'moment')} and "
        f"the heat flow to the plate by {_in_words(rows[value], 'to_plate')}."
        for value in rows
    )


def _largest(table: pd.DataFrame, quantity: str, name: str) -> float:
    return float(gaps.column(table, quantity, name).abs().max())


def _in_words(rows: pd.DataFrame, quantity: str) -> str:
    """Write one gap as a percentage, or in its unit if the value is too small to have one."""
    percent, error = (gaps.column(rows, quantity, name).item() for name in ("percent", "error"))
    if np.isfinite(percent):
        return f"{percent:.3g} %"
    return f"{error:.2g} {'W' if quantity in gaps.FLOWS else 'K'}"
