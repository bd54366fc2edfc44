import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heatproof
from heatproof import InputError, fit_bands
from problems.bands import Bands

ROWS = [(20, 15.0), (400, 20.0), (800, 26.0), (1500, 33.0)]
tables = st.lists(st.floats(1, 5), min_size=2, max_size=6).map(
    lambda values: np.column_stack([np.linspace(0, 1000, len(values)), values])
)


def misfit(bands, name, curve, start, stop):
    temperature = np.linspace(start, stop, 20_011)
    stepped = Bands(bands["thresholds"], bands[name]).at(temperature)
    return np.abs(stepped / curve(temperature) - 1).max()


@given(tables, tables, st.floats(0.01, 0.5))
def test_every_property_is_within_the_tolerance_everywhere(first, second, tolerance):
    properties = {"first": first, "second": second}
    bands = fit_bands(properties, 10, 990, tolerance=tolerance)
    assert (np.diff([10, *bands["thresholds"], 990]) > 0).all()
    for name, table in properties.items():
        error = misfit(bands, name, lambda T, table=table: np.interp(T, *table.T), 10, 990)
        assert error <= tolerance * (1 + 1e-9)


@pytest.mark.parametrize("tolerance", [0.2, 0.01])
def test_a_function_gets_about_the_fewest_bands_that_will_do(tolerance):
    def curve(temperature):
        return np.exp(temperature / 500)

    bands = fit_bands({"k": curve}, 0, 1000, tolerance=tolerance)
    fewest = 2 / np.log((1 + tolerance) / (1 - tolerance))
    assert fewest <= len(bands["k"]) <= 1.03 * fewest + 1
    assert misfit(bands, "k", curve, 0, 1000) <= tolerance * (1 + 1e-9)


def test_a_jump_is_found_and_a_constant_is_kept():
    bands = fit_bands({"k": lambda T: 40 if T < 727.3 else 27, "c": 0.3}, 20, 1000, as_rise=True)
    assert bands == {"thresholds": [pytest.approx(707.3)], "k": [40, 27], "c": [0.3, 0.3]}
    assert fit_bands({"k": 5}, 0, 1) == {"thresholds": [], "k": [5]}


@pytest.mark.parametrize(
    "form", [dict, lambda rows: pd.Series(dict(rows)), pd.DataFrame, np.flipud]
)
def test_a_table_may_come_in_any_usual_form(form):
    assert fit_bands({"k": form(ROWS)}, 20, 1500) == fit_bands({"k": ROWS}, 20, 1500)


def test_the_laser_on_fitted_bands_nears_the_smooth_material():
    """With λ = 15 + 0.012 T and one absorptivity, 15 T + 0.006 T² is that of a linear material."""
    centre = {"r": [0.005], "phi": [0], "z": [0], "t": [1.0]}

    def rise(conductivity, tolerance):
        properties = {"conductivity": conductivity, "absorptivity": 0.3}
        bands = fit_bands(properties, 20, 1500, tolerance=tolerance, as_rise=True)
        return heatproof.evaluate("laser", centre, parameters=bands)["temperature"].item()

    exact = np.roots([0.006, 15, -rise(1.0, 0.1)]).max()
    for tolerance in (0.05, 0.002):
        found = rise(lambda T: 15 + 0.012 * (T - 20), tolerance)
        assert found == pytest.approx(exact, rel=tolerance / 4)


def test_the_plate_on_fitted_bands_nears_the_smooth_material():
    """In the steady state ∫λ dT across the plate is the flux times the thickness."""
    properties = {"conductivity": lambda T: 50 - 0.02 * T, "heat_capacity": 4e6}
    data = fit_bands(properties, 100, 1000, tolerance=0.02) | {"flux": 4e6}
    faces = {"z": [0, 0.004], "t": [np.inf, np.inf]}
    hot, cold = heatproof.evaluate("plate", faces, parameters=data)["temperature"]
    assert 50 * (hot - cold) - 0.01 * (hot**2 - cold**2) == pytest.approx(4e6 * 0.004, rel=0.005)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"properties": ROWS}, "must name each property"),
        ({"properties": {"k": "15 + T"}}, "rows of two finite numbers"),
        ({"properties": {"k": [(20, 1), (1000, np.nan)]}}, "rows of two finite numbers"),
        ({"properties": {"k": [*ROWS, (400, 21)]}}, "two rows at the temperature 400"),
        ({"properties": {"k": lambda T: 500 - T}}, "must be positive"),
        ({"properties": {"k": lambda T: None}}, "one number"),
        ({"properties": {"k": lambda T: 2 + np.sin(T)}}, "over 1000 bands"),
        ({"stop": 2000}, "does not cover"),
        ({"stop": 20}, "higher temperature"),
        ({"start": np.nan}, "finite number"),
        ({"tolerance": 5}, "0.05 for 5 %"),
    ],
)
def test_bad_data_get_a_clear_message(changes, words):
    with pytest.raises(InputError, match=words):
        fit_bands(**{"properties": {"k": ROWS}, "start": 20, "stop": 1000} | changes)
