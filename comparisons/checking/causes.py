"""The likely cause of a failure, found by trying what else the user could have meant."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from comparisons.checking.measuring import probes
from comparisons.checking.placing import Placed, Reading, farthest_outside, place
from comparisons.checking.truth import Truth
from problems.arrays import Array
from problems.errors import HeatproofError

_UNITS = {
    "m": ("metres", 1.0),
    "mm": ("millimetres", 1e-3),
    "cm": ("centimetres", 1e-2),
    "um": ("micrometres", 1e-6),
    "in": ("inches", 0.0254),
}
_ZERO_CELSIUS = 273.15
# An explanation has to remove nine tenths of the error.
_EXPLAINED = 0.1
_STALLED_ORDER = 0.5


def why_outside(placed: Placed, truth: Truth, reading: Reading, time: float) -> str:
    """Advice on a result that does not lie in the body."""
    # A constant error is a mistake of its own, which must not hide this one.
    fits = [(np.std(errors), advice) for errors, advice in _retries(placed, truth, reading, time)]
    spread = np.std(placed.result.values)
    if fits and not min(fits)[0] > 3 * _EXPLAINED * spread:
        return min(fits)[1]
    return "Check the case's dimensions, --length-unit, --axisymmetric and where the origin is."


def why_failed(
    finest: Placed, truth: Truth, reading: Reading, time: float, order: float | None
) -> str:
    """A sentence or two, or none if the numbers point to nothing."""
    errors = _errors(finest, truth, time)
    if np.abs(np.abs(errors.mean()) - _ZERO_CELSIUS) + errors.std() < 0.02 * _ZERO_CELSIUS:
        ours, theirs = ("°C", "kelvin") if errors.mean() > 0 else ("kelvin", "°C")
        return (
            f"The error is nearly a constant 273.15: the results seem to be in {theirs}, and the "
            f"reference in {ours}. Use one scale for both."
        )
    if truth.transient and time == 0:
        return "It was compared with the initial state. For a steady result, give --time inf."
    fits = [(_rms(found), advice) for found, advice in _retries(finest, truth, reading, time)]
    if fits and min(fits)[0] < _EXPLAINED * _rms(errors):
        return min(fits)[1]
    if order is not None and order < _STALLED_ORDER:
        unrefined = "the time step" if truth.transient and time < np.inf else "a solver's tolerance"
        return (
            "The error stalls, so a different problem was probably solved: compare the data, the "
            f"source and the conditions. Or something that was not refined, such as {unrefined}, "
            "holds it up."
        )
    return ""


def not_finite(results: Sequence[Placed]) -> str:
    """Which result has values that are no numbers, if one has."""
    for result in (each.result for each in results):
        if count := int((~np.isfinite(result.values)).sum()):
            return (
                f"The field '{result.field}' in {result.name} is not finite (NaN or infinite) at "
                f"{count} of its {len(result.values)} places. The solver diverged, or did not "
                "write all of the field."
            )
    return ""


def _retries(
    placed: Placed, truth: Truth, reading: Reading, time: float
) -> Iterator[tuple[Array, str]]:
    """The errors under each other reading that puts the result in the body, and its advice."""
    for axisymmetric in (reading.axisymmetric, not reading.axisymmetric):
        for symbol, (unit, metres) in _UNITS.items():
            advice = []
            if not np.isclose(metres, reading.metres_per_unit, atol=0):
                advice.append(f"The coordinates seem to be in {unit}: give --length-unit {symbol}.")
            if axisymmetric and not reading.axisymmetric:
                advice.append("It seems to be axisymmetric, not plane: give --axisymmetric.")
            if reading.axisymmetric and not axisymmetric:
                advice.append("It seems not to be axisymmetric: leave out --axisymmetric.")
            with suppress(HeatproofError):
                other = replace(reading, axisymmetric=axisymmetric, metres_per_unit=metres)
                retry = place(placed.source, truth, other)
                if advice and farthest_outside(retry, truth) is None:
                    errors = _errors(retry, truth, time)
                    if errors.size and np.isfinite(errors).all():
                        yield errors, " ".join(advice)


def _errors(placed: Placed, truth: Truth, time: float) -> Array:
    x, values = probes(placed, truth, time)
    return values - truth.exact(placed.frame)(x, time).temperature if values.size else values


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))
