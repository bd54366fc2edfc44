import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.bands import Bands

STEPS = Bands((300.0, 700.0), (40.0, 20.0, 30.0), origin=100.0)


def test_the_integral_adds_up_band_by_band():
    assert STEPS.integral(np.array([0, 100, 300, 500, 800])) == pytest.approx(
        [-4000, 0, 8000, 12000, 19000]
    )


def test_a_threshold_belongs_to_the_band_below():
    assert STEPS.at([300, 300.001, 700]).tolist() == [40, 20, 20]


@given(st.floats(-1e4, 1e4))
def test_the_temperature_comes_back_from_its_integral(temperature):
    assert STEPS.temperature(STEPS.integral(temperature)) == pytest.approx(temperature, abs=1e-9)
