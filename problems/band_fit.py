"""Measured properties turned into bands, as step (5) of Makhorkin and Senyk asks."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from problems.arrays import Array
from problems.errors import InputError

_SAMPLES = 2000
_MOST_BANDS = 1000
_FINEST_TOLERANCE = 1e-4

# Gives a property at an array of temperatures.
_Property = Callable[[Array], Array]


def fit_bands(
    properties: Mapping[str, Any],
    start: float,
    stop: float,
    *,
    tolerance: float = 0.05,
    as_rise: bool = False,
) -> dict[str, list[float]]:
    """Fit bands of constant properties to properties that vary with temperature.

    The bands are as wide as the tolerance allows.

    Parameters
    ----------
    properties : dict
        By name, each a constant, a function of one temperature, or a table that is read in straight
        lines: rows of (temperature, value), a mapping or a Series. A function is sampled at 2000
        temperatures, and more where it is steep.
    start, stop : float
        The range of temperature to cover.
    tolerance : float
        How far a band's value may be from the property, relative to that.
    as_rise : bool
        Count the thresholds from `start`, as `laser` wants them. `plate` wants temperatures.

    Returns
    -------
    dict
        The shared `thresholds`, and each property's value in each band, ready for `parameters=`.

    Examples
    --------
    >>> import heatproof
    >>> bands = heatproof.fit_bands({"conductivity": [(0, 50), (800, 30)]}, 0, 800, tolerance=0.1)
    >>> len(bands["thresholds"]), len(bands["conductivity"])
    (2, 3)
    """
    _check_request(properties, start, stop, tolerance)
    curves: dict[str, _Property] = {}
    samples = [np.linspace(start, stop, _SAMPLES + 1)]
    for name, given in properties.items():
        if callable(given) or isinstance(given, Real):
            curves[name] = _from_function(name, given)
        else:
            known, curves[name] = _from_table(name, given, start, stop)
            samples.append(known[(known > start) & (known < stop)])

    temperatures, values = _sampled(curves, np.unique(np.concatenate(samples)), tolerance)
    floors, levels = _widest_bands(temperatures, values, tolerance)
    thresholds = floors[1:] - (start if as_rise else 0)
    return {"thresholds": thresholds.tolist()} | dict(zip(curves, levels.T.tolist(), strict=True))


def _check_request(properties: Any, start: Any, stop: Any, tolerance: Any) -> None:
    if not isinstance(properties, Mapping) or not properties or "thresholds" in properties:
        raise InputError('properties must name each property, as in {"conductivity": table}')
    for name, number in {"start": start, "stop": stop, "tolerance": tolerance}.items():
        if not (isinstance(number, Real) and np.isfinite(float(number))):
            raise InputError(f"{name} must be a finite number, not {number!r}")
    if stop <= start:
        raise InputError(f"stop ({stop:g}) must be a higher temperature than start ({start:g})")
    if not _FINEST_TOLERANCE <= tolerance < 1:
        raise InputError(
            f"tolerance is a fraction, such as 0.05 for 5 %: give one from {_FINEST_TOLERANCE:g} "
            f"to under 1, not {tolerance:g}"
        )


def _from_function(name: str, given: Any) -> _Property:
    def value(temperature: float) -> float:
        found = given(temperature) if callable(given) else given
        try:
            return float(found)
        except (TypeError, ValueError):
            raise InputError(
                f"{name} must give one number for a temperature, not {found!r} at {temperature:g}"
            ) from None

    return lambda temperatures: np.array(list(map(value, temperatures.tolist())))


def _from_table(name: str, given: Any, start: float, stop: float) -> tuple[Array, _Property]:
    """Return the temperatures of a table's rows, and its linear interpolant."""
    is_keyed = hasattr(given, "items") and not hasattr(given, "columns")
    try:
        rows = np.array(list(given.items()) if is_keyed else given, dtype=float)
    except (TypeError, ValueError):
        rows = np.zeros(0)
    if rows.ndim != 2 or rows.shape[1] != 2 or not rows.size or not np.isfinite(rows).all():
        raise InputError(
            f"{name} must be a function, a number, or rows of two finite numbers: "
            "[(temperature, value), …]"
        )
    known, values = rows[np.argsort(rows[:, 0])].T
    if (repeated := known[1:][np.diff(known) == 0]).size:
        raise InputError(
            f"{name} has two rows at the temperature {repeated[0]:g}: for a jump, set them a "
            "little apart"
        )
    if known[0] > start or known[-1] < stop:
        raise InputError(
            f"{name} is known from {known[0]:g} to {known[-1]:g}, which does not cover {start:g} "
            f"to {stop:g}: add rows, or move start and stop"
        )
    return known, lambda temperatures: np.interp(temperatures, known, values)


def _sampled(
    curves: Mapping[str, _Property], temperatures: Array, tolerance: float
) -> tuple[Array, Array]:
    """Add temperatures until the values (temperature, property) hardly change between them."""
    values = _values(curves, temperatures)
    # A property that is still steep over this span is taken to jump there.
    shortest = 1e-9 * np.abs(temperatures).max()
    while True:
        steep = np.abs(np.diff(np.log(values), axis=0)).max(axis=1) > tolerance / 20
        gaps = np.flatnonzero(steep & (np.diff(temperatures) > shortest))
        if not len(gaps):
            return temperatures, values
        if len(temperatures) > 100 * _MOST_BANDS:
            raise _too_many_bands(tolerance)
        middles = (temperatures[gaps] + temperatures[gaps + 1]) / 2
        temperatures = np.insert(temperatures, gaps + 1, middles)
        values = np.insert(values, gaps + 1, _values(curves, middles), axis=0)


def _values(curves: Mapping[str, _Property], temperatures: Array) -> Array:
    values = np.array([curve(temperatures) for curve in curves.values()]).T
    for row, column in np.argwhere(~(np.isfinite(values) & (values > 0)))[:1]:
        raise InputError(
            f"{list(curves)[column]} must be positive and finite, and is "
            f"{values[row, column]:g} at the temperature {temperatures[row]:g}"
        )
    return values


def _widest_bands(temperatures: Array, values: Array, tolerance: float) -> tuple[Array, Array]:
    """Return the temperature at which each band starts, and its values (band, property)."""
    floors: list[float] = []
    levels: list[Array] = []
    first = 0
    while first < len(temperatures) - 1:
        low, high = np.minimum.accumulate(values[first:]), np.maximum.accumulate(values[first:])
        width = int((high - low <= tolerance * (high + low)).all(axis=1).sum()) - 1
        if width:  # else the next sample lies beyond a jump
            floors.append(temperatures[first])
            # The harmonic mean is as far, in relative terms, from the lowest as from the highest.
            mean = 2 / (1 / low[width] + 1 / high[width])
            levels.append(np.clip(mean, low[width], high[width]))
        if len(floors) > _MOST_BANDS:
            raise _too_many_bands(tolerance)
        first += max(width, 1)
    return np.array(floors), np.array(levels)


def _too_many_bands(tolerance: float) -> InputError:
    return InputError(
        f"a tolerance of {tolerance:g} needs over {_MOST_BANDS} bands: raise it, or smooth the data"
    )
