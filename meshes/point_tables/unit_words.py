"""Units that a header writes without brackets, as in "Zeit/min" or "load in kW/m²".

pint knows too many units to search with: it would find a femto-inch in "fin".
"""

import re
from collections.abc import Iterable

from problems.units import UNIT_WORDS


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W_])", re.VERBOSE)


def _spelt(*symbols: str) -> str:
    return "|".join([*symbols, *(word for word, unit in UNIT_WORDS.items() if unit in symbols)])


_DEGREES = r"(?i: (?:[°º]|deg(?:ree)?s?|grad)[\ _]?[CFKR] | celsius|fahrenheit|kelvin|rankine )"
_FACTOR = r"(?: (?:10\^|1[eE])\d+ | [x×]\ ?10+ ) [\ _*]*"
_HEAT = r"(?i: [kmg]?[wj] | k?cal | btu | (?:milli|kilo|mega)?(?:watt|joule)s? )"
_DIVISOR = rf"""
    [\ _/*·⋅.(-]* (?:per[\ _])? (?:(?:sq(?:uare)?|cubic)[\ _]?)?
    (?: {_DEGREES} | (?i: [cm]?m(?:et(?:er|re))? | ft | in(?=\^?[23²³]) | hr? | kg | lb | [skcf] ) )
    (?: \^?-?[123] | ⁻?[¹²³] )?
"""
# By the SI unit of their kind. "W" stands for all units of heat, and a bare w or j is a subscript.
_KINDS = {
    "W": _word(rf"(?:{_FACTOR})? (?![wj](?![\ _/]?[cm]?m)) {_HEAT} (?:{_DIVISOR}){{0,4}}"),
    "K": _word(rf"{_DEGREES} | [℃℉] | [CFK]$ | (?:(?<=[tT]emp_)|(?<=erature_))[cfk]$"),
    "s": _word(rf"(?i:{_spelt('ms', 'us', 'min', 'h', 'day', 'week', 'year')}|{_spelt('s')}|d$)"),
    "m": _word(rf"(?i:{_spelt('m', 'mm', 'cm', 'km', 'um', 'nm', 'ft')}|inch(?:es)?|in$)"),
    "rad": _word(r"(?i:deg(?:rees)?|rad(?:ians)?)"),
}
_RUN_TOGETHER = re.compile(r"([Tt]emp(?:eratur)?e?|[Tt]ime|Zeit)(?=[A-Z][a-z]*$)")  # as in TempF
_BEFORE_A_UNIT = re.compile(r"(?i)(?:[\W_](?:in|en))?[\W_]*$")


def name_and_unit(text: str, kind: str) -> tuple[str, str]:
    """Split a header at its last unit of one kind, such as "s". The unit may be empty."""
    text = _RUN_TOGETHER.sub(r"\1 ", text)
    found = list(_KINDS[kind].finditer(text))
    if not found:
        return text, ""
    unit = found[-1][0] + ")" * found[-1][0].count("(")
    return _BEFORE_A_UNIT.sub("", text[: found[-1].start()]), unit


def kind_of(unit: str) -> str | None:
    """Return "W", "K", "s", "m" or "rad" if the whole text is a unit of that kind."""
    return next((kind for kind, words in _KINDS.items() if words.fullmatch(unit)), None)


def units_in(remarks: str, kinds: Iterable[str]) -> list[str]:
    """Return the units of these kinds that a text names, except SI units and those of a number."""
    return [
        found[0]
        for kind in kinds
        for found in _KINDS[kind].finditer(remarks[:2000])
        if not re.search(r"\d\s*$", remarks[: found.start()])
        and UNIT_WORDS.get(found[0].lower(), found[0]) != kind
        and len(found[0]) > 1
    ]
