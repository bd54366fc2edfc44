"""The likely cause of a failure, found by trying what else the user could have meant."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from comparisons.results.causes.mistakes.properties import ZERO_CELSIUS
from comparisons.results.errors import probes, rms
from comparisons.results.options import LENGTH_UNITS, Reading
from comparisons.results.placement import Placed, farthest_outside, place
from comparisons.results.truth import Truth
from meshes.results.result import Result
from problems.arrays import Array
from problems.errors import HeatproofError

# An explanation has to remove nine tenths of the error.
_EXPLAINED = 0.1
# Other readings are tried on a sample of a large result.
_MOST_CELLS = 2000


def why_outside(placed: Placed, truth: Truth, reading: Reading, time: float) -> str:
    """Return advice on a result that does not lie in the body."""
    with np.errstate(over="ignore", invalid="ignore"):
        # Ignore a constant offset, such as kelvin for °C, so that it cannot hide a wrong unit.
        retries = _retries(placed, truth, reading, time)
        fits = [(rms(errors - errors.mean()), advice) for errors, advice in retries]
        # There is no error to compare with yet, so allow 30 % of the spread of the values.
        close = 3 * _EXPLAINED * np.std(placed.result.values)
    if advice := _simplest(fits, close):
        return advice
    return "Check the case's dimensions, --length-unit, --axisymmetric and where the origin is."


def why_wrong(finest: Placed, truth: Truth, reading: Reading, time: float) -> str:
    """Name a mistake that accounts for nearly all of the error, or nothing if there is none."""
    with np.errstate(over="ignore", invalid="ignore"):
        errors = _errors(finest, truth, time)
        close = _EXPLAINED * rms(errors)
        if scale := wrong_scale(errors):
            return scale
        if truth.transient and time < np.inf:
            with suppress(HeatproofError):
                truth.require_time(np.inf)
                if rms(_errors(finest, truth, np.inf)) < close:
                    return (
                        "The results seem to be the steady state. If they are meant to be, give "
                        "--time inf. If not, the heat capacity is missing or far too small."
                    )
        fits = [(rms(found), advice) for found, advice in _retries(finest, truth, reading, time)]
        # In a unit that shrinks the results to a point, any uniform field would fit.
        return _simplest(fits, min(close, 3 * _EXPLAINED * np.std(finest.result.values)))


def constant_error(finest: Placed, truth: Truth, time: float) -> float | None:
    """Return the error if it is nearly the same everywhere."""
    with np.errstate(over="ignore", invalid="ignore"):
        errors = _errors(finest, truth, time)
        return float(errors.mean()) if errors.std() < _EXPLAINED * rms(errors) else None


def wrong_scale(errors: Array) -> str:
    """Return a sentence if the error is the difference of kelvin and °C, or else nothing."""
    offset, scatter = errors.mean(), errors.std()
    if not (scatter < _EXPLAINED * rms(errors) and abs(abs(offset) - ZERO_CELSIUS) < 1 + scatter):
        return ""
    ours, theirs = ("°C", "kelvin") if offset > 0 else ("kelvin", "°C")
    return (
        f"The error is nearly a constant 273.15: the results seem to be in {theirs}, and "
        f"the reference in {ours}. Use one scale for both."
    )


def not_finite(results: Sequence[Placed]) -> str:
    """Return a sentence on the first result with a value that is no number, if there is one."""
    for result in (each.result for each in results):
        if count := int((~np.isfinite(result.values)).sum()):
            return (
                f"The field '{result.field}' in {result.name} is not finite (NaN or infinite) at "
                f"{count} of its {len(result.values)} places. The solver diverged, or did not "
                "write all of the field."
            )
    return ""


def _simplest(fits: Sequence[tuple[float, str]], close: float) -> str:
    """Return the first advice that fits about as well as the best, if that is close enough."""
    best = min((misfit for misfit, _ in fits), default=np.inf)
    if not best < close:
        return ""
    return next(advice for misfit, advice in fits if misfit <= min(2 * best, close))


def _retries(
    placed: Placed, truth: Truth, reading: Reading, time: float
) -> Iterator[tuple[Array, str]]:
    """Yield the errors and the advice of each other reading that puts the result in the body."""
    for source, other, advice in _other_readings(placed.source.thinned(_MOST_CELLS), reading):
        if other.axisymmetric and not reading.axisymmetric:
            advice += " It seems to be axisymmetric, not plane: give --axisymmetric."
        if reading.axisymmetric and not other.axisymmetric:
            advice += " It seems not to be axisymmetric: leave out --axisymmetric."
        with suppress(HeatproofError):
            retry = place(source, truth, other)
            if advice and farthest_outside(retry, truth) is None:
                errors = _errors(retry, truth, time)
                if errors.size and np.isfinite(errors).all():
                    yield errors, advice.strip()


def _other_readings(source: Result, reading: Reading) -> Iterator[tuple[Result, Reading, str]]:
    """Yield each unit of length, then each exchange of two axes, as plane and as axisymmetric."""
    ways = reading, reading.changed(axisymmetric=not reading.axisymmetric)
    for way, (symbol, (unit, metres)) in product(ways, LENGTH_UNITS.items()):
        is_given = np.isclose(metres, reading.metres_per_unit, atol=0)
        advice = f"The coordinates seem to be in {unit}: give --length-unit {symbol}."
        yield source, way.changed(length_unit=symbol), "" if is_given else advice

    for way, (first, second) in product(ways, combinations(range(len(source.axes)), 2)):
        exchanged = source.x.copy()
        exchanged[[first, second]] = source.x[[second, first]]
        advice = (
            f"The model seems to lie with {source.axes[first]} and {source.axes[second]} "
            "exchanged: write it out with them the other way round."
        )
        yield replace(source, x=exchanged), way, advice


def _errors(placed: Placed, truth: Truth, time: float) -> Array:
    x, values = probes(placed, truth, time)
    return values - truth.exact(placed.frame)(x, time).temperature if values.size else values
