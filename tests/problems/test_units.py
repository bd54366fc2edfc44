import pytest

from problems.errors import InputError
from problems.units import DEGREES, to_si


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("9 mm", "m", 0.009),
        ("4,5MM", "m", 0.0045),
        ("0,125", "m", 0.125),
        ("1.5D-3", "m", 0.0015),
        ("2d", "s", 172800),
        ("1 500 W", "W", 1500),
        ("2 mW", "W", 0.002),
        ("2 MW", "W", 2e6),
        ("−12,5 °C", DEGREES, -12.5),
        ("40 W/mK", "W/(m K)", 40),
        ("40 w/(m k)", "W/(m K)", 40),
        ("40 W/m°C", "W/(m K)", 40),
        ("40 W m-1 K-1", "W/(m K)", 40),
        ("2 kW/m2K", "W/(m² K)", 2000),
        ("3 MJ/m^3 K", "J/(m³ K)", 3e6),
        ("1 cm2K/W", "m² K/W", 1e-4),
        ("0.1 1/K", "1/K", 0.1),
        ("0.1/°C", "1/K", 0.1),
    ],
)
def test_values_as_people_type_them(text, unit, value):
    assert to_si(text, unit) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("1,500 W", "W", "could be 1500 or 1.500"),
        ("thick", "m", "not a number"),
        ("1.2.3 mm", "m", "not a number"),
        ("4 kg", "m", "cannot convert"),
        ("70 °F", DEGREES, "give °C or K"),
        ("2 m**9**9**9", "m", "cannot read the unit"),
        ("2 5 mm", "m", "cannot read the unit"),
    ],
)
def test_what_is_not_clear_is_refused(text, unit, words):
    with pytest.raises(InputError, match=words):
        to_si(text, unit)
