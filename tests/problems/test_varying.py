import numpy as np
import pytest

from problems.cases.wall import Wall
from problems.curves import Curve
from problems.errors import HeatproofWarning, InputError
from problems.varying import evaluate, read_varying

LAYER = {"thickness": 1, "conductivity": 1, "heat_capacity": 1}
RADIATING = {"emissivity": 0.8, "surroundings": 20}


@pytest.mark.parametrize(
    ("text", "at_three"),
    [("2*t", 6), ("2 kW/m^2", 2000), ("1,5", 1.5), ("1D3", 1000), ("2*3", 6), ("(5.0)", -5)],
)
def test_text_is_a_number_a_formula_or_a_value_with_a_unit(text, at_three):
    assert evaluate(read_varying(text, "t", "W/m²"), 3.0) == at_three


def test_a_table_takes_units_and_keeps_its_end_values():
    table = read_varying([["1 min", "1 kW/m^2"], [120, 3000]], "t", "W/m²")
    assert table == Curve("t", ((60, 1000), (120, 3000)))
    assert evaluate(table, [0, 90, np.inf]).tolist() == [1000, 2000, 3000]


@pytest.mark.parametrize(
    ("outer", "words"),
    [
        ({}, "must be { temperature"),
        (5, "must be { temperature"),
        ({"temperature": 1, "flux": 1}, "leave out flux"),
        ({"film": 1}, "ambient is missing"),
        ({"ambient": 1}, "film is missing"),
        ({"surroundings": 1}, "emissivity is missing"),
        ({"emissivity": 0.5}, "surroundings is missing"),
        (RADIATING | {"emissivity": 1.1}, "outer.emissivity: must be from 0 to 1"),
        ({"film": [[0, 1], [1, -1]], "ambient": 1}, "outer.film: must be 0 or more"),
        (RADIATING | {"surroundings": -5}, "outer.surroundings is -5, but .* absolute_zero"),
        ({"flux": [[0, 1]]}, "outer.flux: a table needs 2"),
        ({"flux": [[0, 1], [0, 2]]}, "t must rise"),
        ({"flux": [[0, 1], [1, 2, 3]]}, "row 2"),
        ({"flux": [[0, 1], [1, np.nan]]}, "row 2"),
        ({"flux": [1, 2]}, "row 1"),
        ({"flux": np.inf}, "finite number"),
        ({"flux": "0.5*T"}, "unknown variable 'T'"),
        ({"flux": "curve.csv"}, 'write { file = "curve.csv" }'),
        ({"flux": "5 kg"}, "cannot convert 'kg'"),
        ({"flux": "1/t"}, "outer.flux is inf at t = 0"),
    ],
)
def test_a_bad_surface_is_refused(outer, words):
    with pytest.raises(InputError, match=words):
        Wall(outer=outer)


@pytest.mark.parametrize(
    ("conductivity", "words"),
    [
        (0, "greater than 0"),
        ([[0, 1], [9, 0]], "greater than 0"),
        ("2*t", "unknown variable 't'"),
        ("10 - T", "is -10 at the initial temperature"),
    ],
)
def test_a_bad_property_is_refused(conductivity, words):
    with pytest.raises(InputError, match=rf"layers\.0\.conductivity.*{words}"):
        Wall(layers=[LAYER | {"conductivity": conductivity}])


def test_radiation_from_a_likely_celsius_start_warns():
    with pytest.warns(HeatproofWarning, match="absolute_zero = -273.15"):
        Wall(outer=RADIATING)


@pytest.mark.filterwarnings("error")
def test_absolute_zero_is_no_concern_if_it_is_given_or_nothing_radiates():
    assert Wall(outer=RADIATING, absolute_zero=0).radiates
    assert Wall(initial_temperature=-40, outer=RADIATING | {"emissivity": 0}).is_linear_and_constant


@pytest.mark.parametrize(("start", "zero"), [("800 °C", {}), ("800 K", {"absolute_zero": -273.15})])
def test_a_written_scale_that_belies_absolute_zero_warns(start, zero):
    with pytest.warns(HeatproofWarning, match="absolute_zero"):
        Wall(outer=RADIATING, initial_temperature=start, **zero)
