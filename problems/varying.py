"""Parameters that are a number, a table or a formula, in the time t or the temperature T."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainSerializer, SkipValidation

from problems.arrays import Array
from problems.curves import Curve, breaks_of
from problems.errors import InputError, UnsolvedError
from problems.formulas import Formula, parse_formula
from problems.intervals import Survey, survey
from problems.parameters import as_number, is_list
from problems.text import read_number
from problems.units import DEGREES, to_si

MOST_PAIRS = 10_000
# Formulas in T are examined up to this far (K) from the initial temperature.
FURTHEST = 2.0**24

Variable = Literal["t", "T"]
Varying = float | Curve | Formula

_TIMES = 10_000  # evenly spaced samples, and as many again that crowd towards t = 0
_UNITS = {"t": "s", "T": DEGREES}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
_NUMBER_AND_WORD = re.compile(r"\s*[-+]?[\d.,]+(?:e[-+]?\d+)?\s*[^\W\d_][^+]*|.*°.*", re.I)


def as_written(value: Varying | None) -> Any:
    """Return a datum as a case file has it."""
    if isinstance(value, Curve):
        return value.points
    return value.text if isinstance(value, Formula) else value


# The type of such a parameter. Its class validates it, with `read_varying`.
VaryingParameter = Annotated[Varying, SkipValidation, PlainSerializer(as_written)]


def read_varying(
    value: Any, variable: Variable, unit: str, others: tuple[str, ...] = ()
) -> Varying:
    """Validate a number, a table of [variable, value] pairs, or the text of a formula.

    A formula may use the `others` too.
    """
    value = as_written(value)
    if is_list(value):
        return _read_table(value, variable, unit)
    if isinstance(value, str) and read_number(value) is None:
        value = _read_text(value, (*others, variable), unit)
    if isinstance(value, Formula):
        return value
    if isinstance(value, Mapping) or (number := _finite(value, unit)) is None:
        raise InputError(
            f"must be a finite number, a formula in {variable}, or a table of "
            f"[{variable}, value] pairs, not {value!r}"
        )
    return number


def evaluate(datum: Varying, at: ArrayLike) -> Array:
    """Return the datum at these values of its variable."""
    if not callable(datum):
        return np.full(np.shape(at), datum)
    return datum(**{datum.used[0]: at})


def listed_values(datum: Varying) -> list[float]:
    """Return the values that a number or a table states. A formula states none."""
    if isinstance(datum, Curve):
        return [value for _, value in datum.points]
    return [] if callable(datum) else [datum]


def breaks_between(datum: Varying, start: float, end: float) -> Array:
    """Return where a datum may have a kink or a jump, strictly inside a range.

    A break of a formula is given as the two numbers on either side of it, like a very short ramp.
    """
    if isinstance(datum, Formula):
        pairs = survey(datum, start, end).breaks
        places = pairs[pairs[:, 0] > start].ravel()
    else:
        places = np.array(breaks_of(datum))
    return places[(start < places) & (places < end)]


def sample_times(end: float, formula: Formula) -> Array:
    """Return times up to `end` that show every feature of a formula, however brief."""
    times = np.union1d(np.linspace(0, end, _TIMES + 1), np.geomspace(1e-9 * end, end, _TIMES))
    return survey(formula, 0.0, end).points(also=times)


@lru_cache(maxsize=64)
def survey_around(formula: Formula, start: float) -> Survey:
    """Survey a formula in T on both sides of `start`, as far as its swings can be followed."""
    for reach in FURTHEST / 16.0 ** np.arange(5):
        with suppress(UnsolvedError):
            return survey(formula, start - reach, start + reach)
    return survey(formula, start - 1, start + 1)


@lru_cache(maxsize=4096)
def valid_range(datum: Varying, start: float) -> tuple[float, float]:
    """Return the temperatures round `start` between which a property is positive and finite."""
    if not isinstance(datum, Formula):
        return -np.inf, np.inf
    surveyed = survey_around(datum, start)
    distances = np.geomspace(1e-6, surveyed.edges[-1] - start, 30_000)
    points = surveyed.points(also=np.concatenate([start - distances, start + distances]))

    def limit(outwards: Array) -> float:
        temperatures = np.append(start, outwards)
        values = datum(T=temperatures)
        # End the range where the value has grown or shrunk by 1e12, well before it overflows.
        is_valid = (values > 1e-12 * values[0]) & (values < 1e12 * values[0])
        return float(temperatures[-1 if is_valid.all() else max(is_valid.argmin() - 1, 0)])

    return limit(points[points < start][::-1]), limit(points[points > start])


def _read_text(text: str, variables: tuple[str, ...], unit: str) -> Formula | float:
    """Read a formula, or else a value with a unit. As units, "2*t" would be tonnes."""
    if text.lower().endswith(_TABLE_SUFFIXES):
        raise InputError(f'to read a table from a file, write {{ file = "{text}" }}')
    try:
        formula = parse_formula(text, variables)
    except InputError as formula_error:
        try:
            return to_si(text, unit)
        except InputError:
            if _NUMBER_AND_WORD.fullmatch(text):
                raise
            raise formula_error from None
    return formula if formula.used else float(formula())


def _read_table(rows: Any, variable: Variable, unit: str) -> Curve:
    if not 2 <= len(rows) <= MOST_PAIRS:
        raise InputError(
            f"a table needs 2 to {MOST_PAIRS:,} pairs of [{variable}, value], not {len(rows):,}"
        )
    points: list[tuple[float, float]] = []
    for number, row in enumerate(rows, start=1):
        is_pair = is_list(row) and len(row) == 2
        place, value = map(_finite, row, (_UNITS[variable], unit)) if is_pair else (None, None)
        if place is None or value is None:
            raise InputError(
                f"row {number} of the table must be a pair of finite numbers [{variable}, value], "
                f"not {str(row)[:60]}"
            )
        if points and place <= points[-1][0]:
            raise InputError(
                f"{variable} must rise from row to row of the table, but row {number} has "
                f"{place:g} after {points[-1][0]:g}. Write a step as a short ramp"
            )
        points.append((place, value))
    return Curve(variable, tuple(points))


def _finite(value: Any, unit: str) -> float | None:
    number = as_number(value, unit)
    is_number = isinstance(number, int | float | np.integer | np.floating)
    return float(number) if is_number and abs(number) < 1e308 else None
