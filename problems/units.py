"""Values typed with units ("4 mm"), turned into plain SI numbers."""

import re
from functools import cache, lru_cache
from typing import Any, TypeVar

from problems.arrays import Array
from problems.errors import InputError
from problems.text import ambiguous_number, may_be_thousands, read_number

# The unit of a temperature, which is a plain number on the user's own scale.
DEGREES = "°C or K"

_Number = TypeVar("_Number", float, Array)

_NUMBER_AND_UNIT = re.compile(
    r"([-+]?[.,]?\d(?:[\d.,']|\s(?=\d{3}))*(?:[ed][-+]?\d+)?)\s*(.*)", re.IGNORECASE
)
_SCALES = {
    **dict.fromkeys(["k", "°k", "degk", "kelvin"], "K"),
    **dict.fromkeys(["c", "°c", "° c", "ºc", "℃", "degc", "deg c", "celsius"], "°C"),
}
# pint evaluates powers, so only single-digit ones may reach it: m**9**9**9 would never finish.
_POWER = re.compile(r"(\*\*|\^)\s*-?\d(?![\d.]|[\s)]*(\*\*|\^|[²³⁻¹]))")
_PLAIN_UNIT = re.compile(r"(1\s*/)?([^\W\d_]|[_°%·*/()\s⁻])+")
# Symbols that mean one thing here in any letter case. mW and MW do not.
_SYMBOLS = {
    symbol.lower(): symbol
    for symbol in re.split(" ", "m mm cm km um in ft s ms us min h rad deg rpm W kW J kJ K kg")
}


def to_si(text: str, unit: str) -> float:
    """The number that `text` stands for, in `unit`. A bare number is taken as SI already."""
    digits, given = _split(text)
    number = read_number(digits)
    if number is None:
        raise InputError(f"'{text}' is not a number. Write one like 0.004, or with a unit: '4 mm'")
    if may_be_thousands(digits):
        raise InputError(f"{ambiguous_number(digits)}: write the one that you mean")
    return converted(number, given, unit) if given else number


def converted(values: _Number, given: str, unit: str) -> _Number:
    """Values in the unit `given`, expressed in `unit`."""
    factor = conversion_factor(given, unit)
    # 9 × 0.001 is not the float 0.009, and 9 / 1000 is.
    divisor = round(1 / factor)
    return values / divisor if abs(divisor * factor - 1) < 1e-15 else values * factor


@lru_cache(maxsize=256)
def conversion_factor(given: str, unit: str) -> float:
    """How many of `unit` make one of `given`. Temperatures are never shifted or rescaled."""
    if unit == DEGREES:
        if temperature_scale(given) is None:
            raise InputError(f"'{given}' is not a temperature scale that can be used: give °C or K")
        return 1.0
    if given == unit:
        return 1.0

    spellings = [spelling for spelling in _spellings(given) if _is_plain(spelling)]
    if not spellings:
        raise InputError(f"cannot read the unit '{given}'. Write it like '{unit}'")
    registry = _registry()
    for spelling in spellings:
        try:
            one = registry.Quantity(1.0, registry.parse_units(re.sub(r"^/", "1/", spelling)))
            return float(one.to(registry.parse_units(unit)).magnitude)
        except Exception:  # pint's parser raises a wide range of built-in errors
            continue
    raise InputError(f"cannot convert '{given}' to {unit or 'a pure number'}")


def temperature_scale(unit: str) -> str | None:
    """K or °C, if the unit is a way to write one of them."""
    return _SCALES.get(unit.strip().lower())


def temperature_scales(data: Any) -> set[str]:
    """The scales (K, °C) that are written out anywhere in nested parameter data."""
    if isinstance(data, str):
        scale = temperature_scale(_split(data)[1])
        return {scale} if scale else set()
    if isinstance(data, dict):
        data = list(data.values())
    if isinstance(data, list | tuple):
        return set().union(*map(temperature_scales, data))
    return set()


def _split(text: str) -> tuple[str, str]:
    """The number and the unit, which may be empty."""
    text = text.replace("\N{MINUS SIGN}", "-").strip()
    match = _NUMBER_AND_UNIT.fullmatch(text) if read_number(text) is None else None
    return (match[1], match[2]) if match else (text, "")


def _spellings(given: str) -> list[str]:
    """The unit as written, then as engineers mean W/m2K. Its dimension decides between them."""
    if len(given) > 60:
        return []
    written = re.sub(r"[A-Za-z]+", lambda word: _SYMBOLS.get(word[0].lower(), word[0]), given)
    loose = re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1 ", given)
    loose = re.sub(r"(?i)(°\s?C|(?<=[m²³\d])K)\b", " K", loose).replace(".", " ")
    loose = re.sub(r"[A-Za-z]+", lambda word: _SYMBOLS.get(word[0].lower(), word[0]), loose)
    above, slash, below = loose.partition("/")
    return [written, loose, f"{above}/({below})"] if slash else [written, loose]


def _is_plain(unit: str) -> bool:
    bare = _POWER.sub("", unit)
    return "**" not in bare and _PLAIN_UNIT.fullmatch(bare) is not None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
