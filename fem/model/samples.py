"""Tables and formulas as plain numbers, for solvers that cannot evaluate them."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from fem.model.data import AXES, Datum, Varying, value_at, variables_of
from problems.arrays import Array
from problems.curves import Curve
from problems.errors import NotApplicableError

_MOST_SAMPLES = 20_000_000  # of one load: about 400 MB of text
# Straight lines between this many points stay within about 1e-6 of a smooth property.
_TEMPERATURES = 401


class Sampling(Protocol):
    """The part of a Model that says where its data are sampled."""

    @property
    def time_steps(self) -> Sequence[float]: ...

    @property
    def temperature_range(self) -> tuple[float, float] | None: ...


def sample_times(model: Sampling) -> Array:
    """Return the start and the end of each time step, or just inf for the steady state."""
    return np.array([0.0, *model.time_steps] if model.time_steps else [np.inf])


def load_samples(model: Sampling, datum: Datum, x: Array) -> Array:
    """Return a load with a row for each sample time and a column for each of the positions x.

    A load that is constant in time has one row, and one that is uniform in space has one column.
    """
    variables, times = variables_of(datum), sample_times(model)
    x = x if variables & set(AXES) else x[:, :1]
    times = times if "t" in variables else times[:1]
    if len(times) * x.shape[1] > _MOST_SAMPLES:
        raise NotApplicableError(
            f"a load at {len(times):,} times and {x.shape[1]:,} places has over {_MOST_SAMPLES:,} "
            "values: take a coarser level, or an earlier --time"
        )
    return np.array([value_at(datum, x, time) for time in times])


def property_table(model: Sampling, function: Varying) -> Array:
    """Return a function of T as rows of a temperature and a value, to be joined by lines."""
    if isinstance(function, Curve):
        return np.array(function.points, dtype=float)
    if function.used != ("T",):
        raise NotApplicableError(
            "another solver cannot be told a property that depends on position, or on T and more: "
            "give it in T alone, or cut the body into several materials"
        )
    if model.temperature_range is None:
        raise ValueError("a Model with a formula in T needs its temperature_range")
    temperatures = np.linspace(*model.temperature_range, _TEMPERATURES)
    values = function(T=temperatures)
    # The range has a margin, in which a formula need not be a physical property.
    return np.column_stack([temperatures, values])[np.isfinite(values) & (values >= 0)]


def plain_load(model: Sampling, datum: Datum, x: Array) -> float | dict[str, Any]:
    """Return a load as model.json has it, with its values at the positions x, or a table in T."""
    if not callable(datum) or "T" in datum.used:
        return plain_property(model, datum)
    return _as_given(datum) | {"values": load_samples(model, datum, x).tolist()}


def plain_property(model: Sampling, datum: Datum) -> float | dict[str, Any]:
    """Return a property as model.json has it."""
    if not callable(datum):
        return datum
    return _as_given(datum) | {"table": property_table(model, datum).tolist()}


def _as_given(function: Varying) -> dict[str, Any]:
    given: dict[str, Any] = {"variables": list(function.used)}
    if text := getattr(function, "text", ""):
        given["formula"] = text
    if isinstance(function, Curve):
        given["table"] = [list(point) for point in function.points]
    return given
