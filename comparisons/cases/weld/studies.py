"""Finite elements against the well function, and both against the balance of energy."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import exprel

from analytic.values import Values
from analytic.weld import hantush
from comparisons.cases.weld import elements
from comparisons.studies.case import grid
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.fields import distinct_times
from comparisons.studies.outcome import Outcome, within
from problems.arrays import Array, Points
from problems.cases.weld import Weld

_QUARTIC_LEVEL = 2
# Of the largest rise: ten times the error of quartic elements on that level.
_HISTORY_TOLERANCE = 1e-7
# Of the most heat held: the error that the time steps of the elements are allowed.
_ENERGY_TOLERANCE = 1e-6


def probes(weld: Weld) -> Points:
    reach = min(weld.size, np.sqrt(weld.diffusivity * weld.end_time))
    return grid(t=_times(weld), r=reach * np.array([0.5, 1, 2, 3]))


def history(weld: Weld, refine: int) -> Outcome:
    points = probes(weld)
    exact = hantush(weld, points["r"], points["t"]).temperature
    found = _quartic(weld, _QUARTIC_LEVEL + refine).temperature
    table = pd.DataFrame({**points, "hantush": exact, "fem": found, "difference": found - exact})
    what = f"Of rises up to {exact.max():.4g} K, the largest difference (K) of quartic elements"
    units = dict.fromkeys(["hantush", "fem", "difference"], "K")
    return within(table, table["difference"], _HISTORY_TOLERANCE * exact.max(), what, units=units)


def columns(weld: Weld, refine: int) -> Outcome:
    points = probes(weld)
    return columns_study(
        hantush(weld, points["r"], points["t"], gradient=True),
        lambda level: _quartic(weld, level),
        _QUARTIC_LEVEL + refine,
        Scales(weld.size, weld.conductivity),
    )


def energy(weld: Weld, refine: int) -> Outcome:
    """Check the heat in the sheet, which is known since it loses a fixed part per second."""
    t = _times(weld)
    on = np.minimum(t, weld.on_time)
    supplied = weld.power * on
    expected = supplied * exprel(-weld.cooling_rate * on) * np.exp(-weld.cooling_rate * (t - on))

    fields = elements.solve(weld, 2 + refine, 2, distinct_times(t))
    in_fem = [2 * weld.half_thickness * field.stored_heat() for field in fields]
    in_hantush = [_stored_heat(weld, time) for time in t]
    table = pd.DataFrame(
        {"t": t, "supplied": supplied, "expected": expected, "hantush": in_hantush, "fem": in_fem}
    )
    misses = table[["hantush", "fem"]].sub(expected, axis=0) / expected.max()
    what = "The largest miss of the balance, as a part of the most heat held,"
    return within(
        table,
        misses.to_numpy(),
        _ENERGY_TOLERANCE,
        what,
        units=dict.fromkeys(table.columns[1:], "J"),
    )


@lru_cache(maxsize=2)
def _quartic(weld: Weld, level: int) -> Values:
    """Return quartic elements at the probes, which two studies share."""
    return elements.evaluate(weld, **probes(weld), level=level, degree=4)


def _times(weld: Weld) -> Array:
    """Return three times while the source is on, and four after it as far as end_time allows."""
    heating = min(weld.on_time, weld.end_time) * np.array([0.25, 0.5, 1])
    cooling = np.append(weld.on_time + weld.spreading_time * np.array([0.25, 1, 4]), weld.end_time)
    return np.union1d(heating, cooling[cooling <= weld.end_time])


def _stored_heat(weld: Weld, time: float) -> float:
    """Integrate the reference by the trapezoidal rule in ln r, which converges exponentially."""
    step = 0.1
    r = np.sqrt(weld.diffusivity * time) * np.exp(np.arange(-25, 3, step))
    rise = hantush(weld, r, np.full_like(r, time)).temperature
    return 4 * np.pi * weld.half_thickness * weld.heat_capacity * step * (r**2 @ rise)
