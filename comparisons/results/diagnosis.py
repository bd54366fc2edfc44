"""The likely cause of a failure, found by trying what else the user could have meant."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from comparisons.results.errors import probes, rms
from comparisons.results.options import Reading
from comparisons.results.placement import Placed, farthest_outside, place
from comparisons.results.truth import Truth
from meshes.results.result import Result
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
STALLED_ORDER = 0.5


def why_outside(placed: Placed, truth: Truth, reading: Reading, time: float) -> str:
    """Advice on a result that does not lie in the body."""
    with np.errstate(over="ignore", invalid="ignore"):
        # A constant error is a mistake of its own, which must not hide this one.
        retries = _retries(placed, truth, reading, time)
        fits = [(rms(errors - errors.mean()), advice) for errors, advice in retries]
        close = 3 * _EXPLAINED * np.std(placed.result.values)
    if advice := _simplest(fits, close):
        return advice
    return "Check the case's dimensions, --length-unit, --axisymmetric and where the origin is."


def why_wrong(finest: Placed, truth: Truth, reading: Reading, time: float) -> str:
    """A slip that accounts for nearly all of the error, or nothing if there is none."""
    with np.errstate(over="ignore", invalid="ignore"):
        errors = _errors(finest, truth, time)
        offset, scatter, close = errors.mean(), errors.std(), _EXPLAINED * rms(errors)
        if scatter < close and abs(abs(offset) - _ZERO_CELSIUS) < 1 + scatter:
            ours, theirs = ("°C", "kelvin") if offset > 0 else ("kelvin", "°C")
            return (
                f"The error is nearly a constant 273.15: the results seem to be in {theirs}, and "
                f"the reference in {ours}. Use one scale for both."
            )
        if truth.transient and time < np.inf:
            with suppress(HeatproofError):
                truth.require_time(np.inf)
                if rms(_errors(finest, truth, np.inf)) < close:
                    return "The results seem to be the steady state: give --time inf."
        fits = [(rms(found), advice) for found, advice in _retries(finest, truth, reading, time)]
    return _simplest(fits, close)


def why_slow(finest: Placed, truth: Truth, time: float, order: float) -> str:
    """What usually keeps an error from falling as fast as the cells allow."""
    in_time = truth.transient and time < np.inf
    if order < STALLED_ORDER:
        with np.errstate(over="ignore", invalid="ignore"):
            errors = _errors(finest, truth, time)
            is_constant = errors.std() < _EXPLAINED * rms(errors)
        level = f" at a nearly constant {errors.mean():.3g}" if is_constant else ""
        return (
            f"The error stalls{level}, so a different problem was probably solved: compare the "
            "data, the source and the conditions. Or something that was not refined, such as "
            + ("the time step" if in_time else "a solver's tolerance")
            + ", holds it up."
        )
    if _is_linear_on_quadratic_cells(finest.result):
        return "The cells are quadratic, but the field on them is linear: give --order 2."
    suspects = ["a boundary condition of lower order", "a mistake near the size of the mesh error"]
    if truth.kirchhoff is not None and len(truth.kirchhoff.values) > 1:
        suspects.insert(0, "solving for T, which has kinks, and not for ∫λ dT")
    if in_time:
        suspects.insert(0, "time steps whose error falls more slowly than the mesh's")
    return f"The usual causes are {'; '.join(suspects[:-1])}; or {suspects[-1]}."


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


def _simplest(fits: Sequence[tuple[float, str]], close: float) -> str:
    """The first advice that fits about as well as the best, if that is close enough."""
    best = min((misfit for misfit, _ in fits), default=np.inf)
    if not best < close:
        return ""
    return next(advice for misfit, advice in fits if misfit <= min(2 * best, close))


def _retries(
    placed: Placed, truth: Truth, reading: Reading, time: float
) -> Iterator[tuple[Array, str]]:
    """The errors under each other reading that puts the result in the body, and its advice."""
    for source, other, advice in _other_readings(placed.source, reading):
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
    """Each unit of length, then each exchange of two axes, both as plane and as axisymmetric."""
    ways = reading, replace(reading, axisymmetric=not reading.axisymmetric)
    for way, (symbol, (unit, metres)) in product(ways, _UNITS.items()):
        is_given = np.isclose(metres, reading.metres_per_unit, atol=0)
        advice = f"The coordinates seem to be in {unit}: give --length-unit {symbol}."
        yield source, replace(way, metres_per_unit=metres), "" if is_given else advice

    for way, (first, second) in product(ways, combinations(range(len(source.axes)), 2)):
        exchanged = source.x.copy()
        exchanged[[first, second]] = source.x[[second, first]]
        advice = (
            f"The model seems to lie with {source.axes[first]} and {source.axes[second]} "
            "exchanged: write it out with them the other way round."
        )
        yield replace(source, x=exchanged), way, advice


def _is_linear_on_quadratic_cells(result: Result) -> bool:
    """As when linear elements are solved on a curved mesh, or are written out as quadratic."""
    if not result.interpolated or any(block.kind.degree == 1 for block in result.blocks):
        return False
    for block in result.blocks:
        linear, values = block.kind.linear, result.values[block.nodes[:1000]]
        from_corners = values[:, : linear.size] @ linear.values(block.kind.nodes).T
        if np.abs(values - from_corners).max() > 1e-9 * np.abs(values).max():
            return False
    return True


def _errors(placed: Placed, truth: Truth, time: float) -> Array:
    x, values = probes(placed, truth, time)
    return values - truth.exact(placed.frame)(x, time).temperature if values.size else values
