import pytest

from problems.cases.laser import Laser
from problems.errors import InputError
from problems.units import DEGREES, DIFFERENCE, to_si

BTU = 1055.05585262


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
        ("15e6 kcal/(m2 h)", "W/m²", 15e6 * 1.163),
        ("10 kcal/m h °C", "W/(m K)", 11.63),
        ("1 Gcal/h", "W", 1.163e6),
        ("1 cal/cm-s-C", "W/(m K)", 418.68),
        ("1 cal_th/s", "W", 4.184),
        ("40 W/m-K", "W/(m K)", 40),
        ("40 W/m-°C", "W/(m K)", 40),
        ("40 W/(m⋅K)", "W/(m K)", 40),
        ("40 W/m/K", "W/(m K)", 40),
        ("40 W/m^2-K", "W/(m² K)", 40),
        ("40 W/m2-K", "W/(m² K)", 40),
        ("40 W/m²-K", "W/(m² K)", 40),
        ("40 W/m2/C", "W/(m² K)", 40),
        ("40 W·m^-2·K^-1", "W/(m² K)", 40),
        ("2 m2-K/W", "m² K/W", 2),
        ("1 Btu/hr-ft-F", "W/(m K)", BTU / 3600 / 0.3048 * 1.8),
        ("1 BTU/(h ft2 °F)", "W/(m² K)", BTU / 3600 / 0.3048**2 * 1.8),
        ("12 Btu-in/hr-ft²-°F", "W/(m K)", BTU / 3600 / 0.3048 * 1.8),
        ("1 hr-ft^2-degF/Btu", "m² K/W", 3600 * 0.3048**2 / 1.8 / BTU),
        ("360 °C", DIFFERENCE, 360),
        ("360 degF", DIFFERENCE, 200),
        ("360 F", DIFFERENCE, 200),
        ("5 mK", DIFFERENCE, 0.005),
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
        ("4 kg", DIFFERENCE, "temperature difference"),
        ("4 W/m-K", "W/(m² K)", "cannot convert"),
        ("4 kg", "m", "cannot convert"),
        ("70 °F", DEGREES, "give °C or K"),
        ("2 m**9**9**9", "m", "cannot read the unit"),
        ("2 5 mm", "m", "cannot read the unit"),
    ],
)
def test_what_is_not_clear_is_refused(text, unit, words):
    with pytest.raises(InputError, match=words):
        to_si(text, unit)


def test_the_lasers_thresholds_are_rises_on_any_scale():
    laser = Laser(thresholds=["360 degF", "360 °C", "900 K"])
    assert laser.thresholds == pytest.approx((200, 360, 900))
