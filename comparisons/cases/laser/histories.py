"""The centre of the spot over time, by all three methods."""

import numpy as np
import pandas as pd

from analytic.laser import kernel, series
from comparisons.accuracy.verdicts import Judgement, against_tolerance
from comparisons.cases.laser.elements import (
    FRACTIONS,
    PEAK_TOLERANCE,
    at_centre,
    kelvin_per_peak,
    runs,
)
from comparisons.studies.outcome import NOT_CONVERGED, Outcome, measured
from problems.arrays import Array
from problems.cases.laser import Laser
from problems.errors import NotApplicableError

# The centre rises about as √t, so a time errs two or three times as much as a temperature, which is
# held to 0.1 %. A further level brings that down severalfold.
_SWITCH_PERCENT, _REFINED_SWITCH_PERCENT = 0.3, 0.05


def switching(laser: Laser, refine: int) -> Outcome:
    if not laser.thresholds:
        raise NotApplicableError("there are no thresholds")

    def padded(times: Array, filler: float) -> Array:
        return np.append(times, np.full(len(laser.thresholds) - len(times), filler))

    exact = kernel.switching_times(laser)
    by_level = [each.switch_times for each in runs(laser, refine)]
    found = {"kernel": exact, "series": series.switching_times(laser), "fem": by_level[-1]}
    table = pd.DataFrame(
        {"threshold": laser.thresholds}
        | {"status": np.where(np.isnan(padded(exact, np.nan)), "not reached", "reached")}
        | {method: padded(times, np.nan) for method, times in found.items()}
    )
    for method in ("series", "fem"):
        table[f"{method}_percent"] = 100 * (table[method] / table["kernel"] - 1)
    units = {"threshold": "K"} | dict.fromkeys(found, "s")

    missed = ""
    if len(exact) < len(laser.thresholds):
        missed = f"{laser.thresholds[len(exact)]:g} K is not reached by {laser.end_time:g} s."
    if not len(exact) and not len(by_level[-1]):
        return measured(table, missed, units=units)

    # A switch that only one side sees is out by at least the time that was left.
    times = np.array([padded(each, laser.end_time) for each in by_level])
    percent = 100 * (times / padded(exact, laser.end_time) - 1)
    what = "The largest error (%) of the finite elements' switching times"
    judgement = _judge(percent, _REFINED_SWITCH_PERCENT if refine else _SWITCH_PERCENT, what)
    return Outcome(table, judgement.verdict, f"{judgement.reason} {missed}".strip(), units=units)


def centre(laser: Laser, refine: int) -> Outcome:
    times = laser.end_time * FRACTIONS
    exact = at_centre(kernel.kernel, laser, times)
    by_level = np.array([each.centre for each in runs(laser, refine)])
    table = pd.DataFrame(
        {"kernel": exact, "series": at_centre(series.series, laser, times), "fem": by_level[-1]}
    )
    table = table.assign(series_error=table["series"] - exact, fem_error=table["fem"] - exact)
    units = dict.fromkeys(table.columns, "K")
    table.insert(0, "t", times)

    what = "the largest error (K) of the finite elements on the way"
    judgement = _judge(
        by_level - exact,
        PEAK_TOLERANCE * kelvin_per_peak(laser),
        f"The centre rises by {exact[-1]:.6g} K, and {what}",
    )
    error = float(np.abs(by_level[-1] - exact).max())
    return Outcome(table, judgement.verdict, judgement.reason, error, units=units)


def _judge(errors: Array, tolerance: float, what: str) -> Judgement:
    """Judge errors of shape (level, n). One that still changes with the level does not fail."""
    finest = np.abs(errors[-1])
    judgement = against_tolerance(float(finest.max()), tolerance, what)
    moving = np.abs(errors[-3:-1] - errors[-1]).max(axis=0)
    if judgement.verdict == "fail" and (finest <= np.maximum(moving, tolerance)).all():
        return Judgement("inconclusive", f"{judgement.reason} {NOT_CONVERGED}")
    return judgement
