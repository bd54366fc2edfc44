"""Energy balances, per square metre of plate."""

import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pandas as pd

from analytic.plate.biot import biot
from analytic.plate.front_tracking import event_times, front_tracking
from analytic.values import Values
from comparisons.cases.plate.elements import finest
from comparisons.cases.plate.printed import STEEL, printed_table, study_times
from comparisons.studies.case import grid
from comparisons.studies.outcome import Outcome, measured, within
from meshes.cases.plate import heated_depth
from meshes.spacing import gauss_rule, graded_to_both_ends
from problems.arrays import Array
from problems.bands import Bands
from problems.cases.plate import Plate
from problems.errors import HeatproofWarning, NotApplicableError, UnsolvedError

# Of the heat exchanged: ten times the error of the quadratures here, which cross the kinks.
_TOLERANCE = 1e-4


def balance(plate: Plate, refine: int) -> Outcome:
    """Check both balances with the reference's loss, which tests the elements' back face too."""
    times = np.array(study_times(plate))
    supplied, lost = plate.flux * times, _lost(plate, times)
    table = pd.DataFrame(
        {
            "t": times,
            "supplied": supplied,
            "lost": lost,
            "stored_reference": [_stored(plate, front_tracking, time) for time in times],
            "stored_fem": [field.stored_heat() for field in finest(plate, refine).fields],
            "stored_biot": [_stored_by_biot(plate, time) for time in times],
        }
    )
    units = dict.fromkeys(table.columns[1:], "J/m²")
    for method in ("reference", "fem"):
        missing = table[f"stored_{method}"] + lost - supplied
        table[f"imbalance_{method}"] = missing / (supplied + np.abs(lost))
    imbalances = table[["imbalance_reference", "imbalance_fem"]].to_numpy()
    what = "The largest imbalance of the reference and the elements, over the heat exchanged,"
    return within(table, imbalances, _TOLERANCE, what, units=units)


def of_printed_table(plate: Plate, refine: int) -> Outcome:
    """Measure how much of the flux is stored or lost from one printed row to the next."""
    if plate != STEEL:
        raise NotApplicableError("the printed table is for the default data")
    rows = printed_table().pivot(index="t", columns="z", values="temperature")
    times, back = rows.index.to_numpy(), rows.to_numpy()[:, -1]
    stored = np.trapezoid(_enthalpy(plate).integral(rows.to_numpy()), rows.columns.to_numpy())
    loss = plate.cooling * plate.kirchhoff.at(back) * (back - plate.ambient_temperature)
    table = pd.DataFrame(
        {
            "t": times[1:],
            "share_stored": np.diff(stored) / np.diff(times) / plate.flux,
            "share_lost": (loss[1:] + loss[:-1]) / 2 / plate.flux,
        }
    )
    table["share_accounted_for"] = table["share_stored"] + table["share_lost"]
    last = table.iloc[-1]
    finding = (
        f"Between the last two printed rows the plate stores {last['share_stored']:.0%} of the "
        f"flux and loses {last['share_lost']:.0%}. A true solution accounts for all of it."
    )
    return measured(table, finding)


def _enthalpy(plate: Plate) -> Bands:
    return Bands(plate.thresholds, plate.heat_capacity, plate.initial_temperature)


def _stored(plate: Plate, method: Callable[..., Values], time: float) -> float:
    edges = graded_to_both_ends(0, plate.thickness, heated_depth(plate, time), 0.2, 4)
    z, weights = gauss_rule(edges, 3)
    temperature = method(plate, **grid(z=z, t=[time])).temperature
    return float(weights @ _enthalpy(plate).integral(temperature))


def _stored_by_biot(plate: Plate, time: float) -> float:
    with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
        try:
            return _stored(plate, biot, time)
        except UnsolvedError:
            return np.nan


def _lost(plate: Plate, times: Array) -> Array:
    """Integrate the heat that leaves the back face, in panels that end where its flux jumps."""
    ends = np.unique([0.0, *times, *(time for _, time in event_times(plate))])
    root, weights = gauss_rule(np.linspace(0, 1, 4), 8)
    # After a jump the flux varies as the root of the time, which t = start + root² makes smooth.
    t = np.array([start + (stop - start) * root**2 for start, stop in pairwise(ends)])
    flux = front_tracking(plate, np.full(t.size, plate.thickness), t.ravel()).extras["heat_flux"]
    lost = np.cumsum(np.diff(ends) * (flux.reshape(t.shape) @ (2 * root * weights)))
    return np.asarray(np.interp(times, ends[1:], lost))
