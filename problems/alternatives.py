"""Data as handbooks list them: a density with a specific heat, and a surface's resistance."""

from collections.abc import Mapping
from typing import Any

from problems.curves import Curve
from problems.errors import InputError
from problems.formulas import Formula
from problems.varying import Varying, listed_values, read_varying

_REPLACES = {
    "heat_capacity": ("density", "specific_heat"),
    "density": ("heat_capacity",),
    "specific_heat": ("heat_capacity",),
    "film": ("resistance",),
    "resistance": ("film",),
}
_UNITS = {"density": "kg/m³", "specific_heat": "J/(kg K)", "resistance": "m² K/W"}


def overridden(data: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    """Return the data with a new value, which also replaces any other way of giving it."""
    return {key: data[key] for key in data if key not in _REPLACES.get(name, ())} | {name: value}


def with_heat_capacity(data: Any) -> Any:
    """Replace `density` and `specific_heat` by their product. One of the two may vary with T."""
    names = ("density", "specific_heat")
    if not isinstance(data, Mapping) or not data.keys() & names:
        return data
    if data.get("heat_capacity") is not None or not data.keys() >= set(names):
        raise InputError("give either heat_capacity, or both density and specific_heat")
    factor, datum = sorted((_positive(data, name) for name in names), key=callable)
    if callable(factor):
        raise InputError("density and specific_heat both vary: give their product, heat_capacity")
    product: Any
    if isinstance(datum, Curve):
        product = [(temperature, factor * value) for temperature, value in datum.points]
    else:
        product = f"{factor!r}*({datum})" if isinstance(datum, Formula) else factor * datum
    return {name: data[name] for name in data if name not in names} | {"heat_capacity": product}


def with_film(data: Any) -> Any:
    """Replace a surface's `resistance` by its reciprocal, the film coefficient."""
    if not isinstance(data, Mapping) or "resistance" not in data:
        return data
    if data.get("film") is not None:
        raise InputError("give either film or its reciprocal, resistance, and not both")
    resistance = _positive(data, "resistance")
    if callable(resistance):
        raise InputError("resistance must be a number: give one that varies as a film")
    return {name: data[name] for name in data if name != "resistance"} | {"film": 1 / resistance}


def _positive(data: Mapping[str, Any], name: str) -> Varying:
    try:
        datum = read_varying(data[name], "T", _UNITS[name])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if (lowest := min(listed_values(datum), default=1.0)) <= 0:
        raise InputError(f"{name} must be greater than 0, not {lowest:g}")
    return datum
