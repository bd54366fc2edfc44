"""Values typed with units ("4 mm"), turned into plain SI numbers."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, TypeVar

from problems.arrays import Array
from problems.errors import InputError
from problems.text import ambiguous_number, may_be_thousands, read_number

# The unit of a temperature level, which is a plain number on the user's own scale.
DEGREES = "°C or K"
# The unit of a rise in temperature, of which 1 °C is 1 K and 9 °F are 5 K.
DIFFERENCE = "K"

_MOST_CHARACTERS = 60

_Number = TypeVar("_Number", float, Array)

_NUMBER_AND_UNIT = re.compile(
    r"([-+]?[.,]?\d(?:[\d.,']|\s(?=\d{3}))*(?:[ed][-+]?\d+)?)\s*(.*)", re.IGNORECASE
)
_SCALES = {
    "K": re.compile(r"([°º]|deg(ree)?s?)?[ _]?(k|kelvin)", re.IGNORECASE),
    "°C": re.compile(r"([°º]|deg(ree)?s?|grad)?[ _]?(c|celsius)|℃", re.IGNORECASE),
}
# pint evaluates powers, so only single-digit ones may reach it: m**9**9**9 would never finish.
_POWER = re.compile(r"(\*\*|\^)\s*-?\d(?![\d.]|[\s)]*(\*\*|\^|[²³⁻¹]))")
_PLAIN_UNIT = re.compile(r"(1\s*/)?([^\W\d_]|[_°%·*/()\s⁻])+")
# Symbols that mean one thing here in any letter case. mW and MW do not.
_SYMBOLS = {
    symbol.lower(): symbol
    for symbol in re.split(" ", "m mm cm km um in ft s ms us min h rad deg rpm W kW J kJ K kg")
}
# Heat-transfer tables mean the International Table calorie (4.1868 J) and Btu, unlike pint.
_SYMBOLS |= {
    **{f"{prefix}cal".lower(): f"{prefix}cal_it" for prefix in ("", "k", "M", "G")},
    **dict.fromkeys(["calorie", "calories"], "cal_it"),
    **dict.fromkeys(["kilocalorie", "kilocalories"], "kcal_it"),
    **{"btu": "Btu_it", "hr": "h", "sec": "s"},
}
# Units of time and length that are spelt out, in small letters, with their symbols.
UNIT_WORDS = {
    word: symbol
    for symbol, words in {
        "s": "sec secs second seconds sek sekunden secondes segundos сек",
        "ms": "msec millisecond milliseconds",
        "us": "µs μs microsecond microseconds",
        "min": "mins minute minutes minuten minutos minuti мин",
        "h": "hr hrs hour hours std stunden heures horas ч",
        "day": "day days tage jours",
        "week": "week weeks",
        "year": "yr year years",
        "m": "meter meters metre metres",
        "cm": "centimeter centimeters centimetre centimetres",
        "mm": "millimeter millimeters millimetre millimetres мм",
        "um": "µm μm micron microns",
        "ft": "feet",
    }.items()
    for word in words.split()
}
_DEGREE_SIGN = r"(?:[°º]\s?|\bdeg\s?|(?<![^\W\d]))"


def to_si(text: str, unit: str) -> float:
    """Return the number that `text` stands for, in `unit`. A bare number is taken as SI already."""
    digits, given = _split(text)
    number = read_number(digits)
    if number is None:
        raise InputError(f"'{text}' is not a number. Write one like 0.004, or with a unit: '4 mm'")
    if may_be_thousands(digits):
        raise InputError(f"{ambiguous_number(digits)}: write the one that you mean")
    return converted(number, given, unit) if given else number


def converted(values: _Number, given: str, unit: str) -> _Number:
    """Convert values from the unit `given` to `unit`."""
    factor = conversion_factor(given, unit)
    # 9 × 0.001 is not the float 0.009, and 9 / 1000 is.
    divisor = round(1 / factor)
    return values / divisor if abs(divisor * factor - 1) < 1e-15 else values * factor


@lru_cache(maxsize=256)
def conversion_factor(given: str, unit: str) -> float:
    """Return how many of `unit` make one of `given`. A temperature level is never converted."""
    if unit == DEGREES:
        if temperature_scale(given) is None:
            raise InputError(f"'{given}' is not a temperature scale that can be used: give °C or K")
        return 1.0
    if unit == DIFFERENCE:
        return 1.0 if temperature_scale(given) else _factor_of_difference(given)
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


def _factor_of_difference(given: str) -> float:
    """Return the kelvins in one degree. As a rate, the degree has no offset."""
    try:
        return conversion_factor(f"{given}/s", "K/s")
    except InputError:
        raise InputError(f"cannot convert '{given}' to a temperature difference: give K") from None


def temperature_scale(unit: str) -> str | None:
    """Return "K" or "°C" if the unit is a way to write one of them, and otherwise None."""
    return next((scale for scale, ways in _SCALES.items() if ways.fullmatch(unit.strip())), None)


def require_one_scale(data: Any) -> None:
    """Raise InputError if nested parameter data give temperatures both in K and in °C."""
    if len(temperature_scales(data)) > 1:
        raise InputError(
            "temperatures are given in both K and °C. They are never converted: "
            "write them all on one scale"
        )


def temperature_scales(data: Any) -> set[str]:
    """Return the scales (K, °C) that are written out anywhere in nested parameter data."""
    if isinstance(data, str):
        scale = temperature_scale(_split(data)[1])
        return {scale} if scale else set()
    if isinstance(data, Mapping):
        data = list(data.values())
    if isinstance(data, list | tuple):
        return set().union(*map(temperature_scales, data))
    return set()


def _split(text: str) -> tuple[str, str]:
    """Split text into its number and its unit, which may be empty."""
    text = text.replace("\N{MINUS SIGN}", "-").strip()
    match = _NUMBER_AND_UNIT.fullmatch(text) if read_number(text) is None else None
    return (match[1], match[2]) if match else (text, "")


def _spellings(given: str) -> list[str]:
    """Return the unit as written, then as data sheets mean W/m2K, W/m-K or Btu/hr-ft-F.

    The dimension that is wanted decides between them.
    """
    if len(given) > _MOST_CHARACTERS:
        return []
    given = UNIT_WORDS.get(given.lower(), given)
    loose = re.sub(r"\s*\bper\b\s*", "/", given.replace("_", " "))
    loose = re.sub(r"^([kMm]?[WJ])(?=[cm]?m)", r"\1 ", loose)
    loose = re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1 ", loose)
    loose = re.sub(r"(?<=[\w²³)\s])[-–](?=\s*[^\d\s])|[.⋅∙×]", " ", loose)
    loose = re.sub(r"(?<=[m²³\d])K\b", " K", loose, flags=re.IGNORECASE)
    # Inside a unit a degree is a difference, and C and F are never coulomb and farad.
    loose = re.sub(rf"{_DEGREE_SIGN}[CK]\b|℃", " K", loose, flags=re.IGNORECASE)
    loose = re.sub(rf"{_DEGREE_SIGN}[FR]\b|℉", " degR", loose, flags=re.IGNORECASE)
    # A header such as flux_kW_m2 cannot have a slash.
    above, slash, below = loose.partition(" " if "_" in given and "/" not in loose else "/")
    spellings = [given, loose, f"{above}/({below})"] if slash else [given, loose]
    if "/" in below:  # W/m2/K divides by both
        spellings.append(f"{above}/({below.replace('/', ' ')})")
    return [
        re.sub(r"[A-Za-z_]+", lambda word: _SYMBOLS.get(word[0].lower(), word[0]), spelling)
        for spelling in spellings
    ]


def _is_plain(unit: str) -> bool:
    bare = _POWER.sub("", unit)
    return "**" not in bare and _PLAIN_UNIT.fullmatch(bare) is not None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
