"""Data that vary over the plane: a number, a formula, or a Python function of r, phi, x, y."""

import inspect
import math
from collections.abc import Callable
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from problems.arrays import Array, Points
from problems.errors import InputError
from problems.formulas import Formula, parse_formula
from problems.intervals import enclose
from problems.units import to_si

VARIABLES = ("r", "phi", "x", "y")

Data = float | str | Callable[..., Any]

# The methods' own samples see any feature that is as wide as one of this many cells along a side.
_COARSEST_CELLS = 16
# At each halving, the cells with the tallest features are kept, and the first of them are sampled.
_KEPT_CELLS, _SAMPLED_CELLS = 2048, 24
_HALVINGS = 40


def checked_data(value: Any, unit: str) -> Data:
    """Return a float, the text of a formula that varies, or a function of all the variables."""
    if isinstance(value, str | Formula):
        value = _number_or_formula(str(value), unit)
    if isinstance(value, str | _UsersFunction):
        return value
    if callable(value):
        return _UsersFunction(value)
    if isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < math.inf:
        return float(value)
    raise InputError(f"must be a finite number or a formula in r, phi, x, y, not {value!r}")


def values_of(data: Data, r: Array, phi: Array) -> Array:
    if isinstance(data, float):
        return np.full(np.shape(r), data)
    function = _formula(data) if isinstance(data, str) else data
    return function(r=r, phi=phi, x=r * np.cos(phi), y=r * np.sin(phi))


def find_pole(data: Data, place: Callable[[Array, Array], Points]) -> Points | None:
    """Find a point at which the data grow without limit, on the image of the unit square.

    A grid almost always misses a pole, so this zooms in on the most extreme value that it sees.
    """
    centre, reach, count = np.array([0.5, 0.5]), 0.5, 65
    peaks: list[float] = []
    typical = 0.0
    for _ in range(18):
        axes = np.clip(centre[:, None] + np.linspace(-reach, reach, count), 0, 1)
        u, v = (axis.ravel() for axis in np.meshgrid(*axes))
        points = place(u, v)
        values = values_of(data, **points)
        if not np.isfinite(values).all():
            return {name: axis[np.argmin(np.isfinite(values))] for name, axis in points.items()}
        typical = typical if peaks else float(np.median(values))
        extreme = np.argmax(np.abs(values - typical))
        peaks.append(abs(values[extreme] - typical))
        centre, reach, count = np.array([u[extreme], v[extreme]]), 2 * reach / (count - 1), 9
    # Over the last eight zooms a smooth peak settles, whereas even a logarithm grows by over 5 %.
    still_growing = peaks[-1] > 1.05 * peaks[9] + 1e-9 * (1 + abs(typical))
    return {name: axis[extreme] for name, axis in points.items()} if still_growing else None


def narrow_features(data: Data, place: Callable[[Array, Array], Points], dimension: int) -> Array:
    """Return points of the unit interval or square, (dimension, point), on a formula's peaks.

    Cells are halved for as long as the bounds of the formula on them leave room for a narrow one.
    """
    found = [np.empty((dimension, 0))]
    if not isinstance(data, str):
        return found[0]
    corners = np.indices((2,) * dimension).reshape(dimension, -1, 1)
    size = 1 / _COARSEST_CELLS
    starts = size * np.indices((_COARSEST_CELLS,) * dimension).reshape(dimension, -1)
    centres = starts + size / 2
    typical = np.median(np.abs(values_of(data, **place(centres[0], centres[-1]))))
    for _ in range(_HALVINGS):
        at = starts[:, None] + size * corners
        polar = {name: (each.min(0), each.max(0)) for name, each in place(at[0], at[-1]).items()}
        x, y = (enclose(_formula(text), **polar) for text in ("r*cos(phi)", "r*sin(phi)"))
        heights = enclose(_formula(data), **polar, x=(x.low, x.high), y=(y.low, y.high)).unresolved
        tallest = np.argsort(-heights)[: min(np.sum(heights > 1e-13 * typical), _KEPT_CELLS)]
        if not len(tallest):
            break
        size /= 2
        halves = starts[:, None, tallest] + size * corners
        found.append(halves[..., :_SAMPLED_CELLS].reshape(dimension, -1) + size / 2)
        starts = halves.reshape(dimension, -1)
    return np.hstack(found)


@lru_cache(maxsize=64)
def _formula(text: str) -> Formula:
    return parse_formula(text, VARIABLES)


def _number_or_formula(text: str, unit: str) -> float | str:
    try:
        formula = _formula(text)
    except InputError as complaint:
        try:
            return to_si(text, unit)
        except InputError:
            raise complaint from None
    return formula.text if formula.used else float(formula())


class _UsersFunction:
    """Passes a function the variables that it names.

    It equals only itself, so nothing computed for one problem is reused for the next: in between,
    the function may have come to mean something else.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.__name__ = getattr(function, "__name__", type(function).__name__)
        try:
            arguments = inspect.signature(function).parameters
        except ValueError:
            arguments = inspect.Signature().parameters
        self._names = [name for name in VARIABLES if name in arguments]
        if not self._names:
            raise InputError(
                "a function must name its arguments from r, phi, x, y, as in lambda x, y: x * y"
            )

    def __call__(self, **variables: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                values = self._function(**{name: variables[name].copy() for name in self._names})
            return np.zeros(variables["r"].shape) + np.asarray(values).astype(
                float, casting="same_kind"
            )
        except (TypeError, ValueError) as error:
            raise InputError(
                f"the function {self.__name__} must take arrays of {', '.join(self._names)} and "
                f"return a real number for each point: {error}"
            ) from error
