"""Values typed with units, such as "4 mm", turned into plain SI numbers."""

import re
from functools import cache
from typing import Any

from problems.errors import InputError

# The unit of a temperature, which is a plain number on the user's own scale.
DEGREES = "°C or K"

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_SCALES = {
    **dict.fromkeys(["k", "kelvin"], "K"),
    **dict.fromkeys(["c", "°c", "℃", "degc", "deg c", "celsius"], "°C"),
}
# pint evaluates powers, so only single-digit ones may reach it: m**9**9**9 would never finish.
_POWER = re.compile(r"(\*\*|\^)\s*-?\d(?![\d.]|[\s)]*(\*\*|\^|[²³⁻¹]))")
_PLAIN_UNIT = re.compile(r"(1\s*/)?([^\W\d_]|[_°%·*/()\s⁻])+")


def to_si(text: str, unit: str) -> float:
    """The number that `text` stands for, in `unit`. A bare number is taken as SI already."""
    try:
        return float(text)
    except ValueError:
        match = _NUMBER_AND_UNIT.fullmatch(text)
    if match is None:
        raise InputError(f"'{text}' is not a number. Write one like 0.004, or with a unit: '4 mm'")
    return float(match[1]) * conversion_factor(match[2], unit)


def conversion_factor(given: str, unit: str) -> float:
    """How many of `unit` make one of `given`. Temperatures are never shifted or rescaled."""
    if unit == DEGREES:
        if given.lower() not in _SCALES:
            raise InputError(f"'{given}' is not a temperature scale that can be used: give °C or K")
        return 1.0

    bare = _POWER.sub("", given)
    if len(given) > 60 or "**" in bare or not _PLAIN_UNIT.fullmatch(bare):
        raise InputError(f"cannot read the unit '{given}'. Write it like '{unit}'")
    registry = _registry()
    try:
        one = registry.Quantity(1.0, registry.parse_units(re.sub(r"^/", "1/", given)))
        return float(one.to(registry.parse_units(unit)).magnitude)
    except Exception as error:  # pint's parser raises a wide range of built-in errors
        raise InputError(f"cannot convert '{given}' to {unit or 'a pure number'}") from error


def temperature_scales(data: Any) -> set[str]:
    """The scales (K, °C) that are written out anywhere in nested parameter data."""
    if isinstance(data, str):
        match = _NUMBER_AND_UNIT.fullmatch(data)
        return {_SCALES[match[2].lower()]} if match and match[2].lower() in _SCALES else set()
    if isinstance(data, dict):
        data = list(data.values())
    if isinstance(data, list | tuple):
        return set().union(*map(temperature_scales, data))
    return set()


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
