"""A latent heat as a peak in the heat capacity of a wall."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import heatproof
from analytic.wall.spectral.reference import spectral
from comparisons.accuracy.orders import Discretisation
from comparisons.cases.lookup import load
from comparisons.cases.wall import CASE, elements
from comparisons.cases.wall.references import melts
from problems.cases.wall import Wall
from problems.peaks import steep_peaks
from problems.varying import evaluate, read_varying

TABLE = [[-1.5, 1.9e6], [0, 2.2e8], [1.5, 1.9e6]]
BELL = "1.9e6 + 1e8*exp(-(T - 5)^2)"


def wall_with(capacity, start=-8, **inner):
    layers = [{"thickness": 0.04, "conductivity": 1.5, "heat_capacity": capacity}]
    inner = inner or {"temperature": 35}
    return Wall(layers=layers, initial_temperature=start, inner=inner, outer={"flux": 0})


def by_similarity(wall, x, t):
    """Shoot for T(x/√t) of the half-space, which holds until the heat feels the far side."""
    (layer,) = wall.layers

    def shot(slope):
        def rates(eta, y):
            return y[1], -evaluate(layer.heat_capacity, y[0]) * eta * y[1] / (2 * 1.5)

        first = [wall.inner.temperature, slope]
        return solve_ivp(rates, [0, 0.008], first, rtol=1e-6, max_step=5e-5, dense_output=True)

    slope = brentq(lambda s: shot(s).y[0, -1] - wall.initial_temperature, -2e5, 2e5, rtol=1e-7)
    return shot(slope).sol(x / t**0.5)[0]


@pytest.mark.parametrize(
    ("capacity", "peaks"),
    [
        (TABLE, [(-0.75, 0.75)]),
        (BELL, [(4.16, 5.84)]),
        (
            [[0, 1], [0.01, 50], [2, 50], [2.01, 1], [9, 1], [10, 81], [11, 1]],
            [(0, 2), (9.5, 10.5)],
        ),
        ([[0, 1], [1, 100]], []),
        ("1e6 + 4000*T - T^2", []),
        ("5*(T + 273)^3", []),
        (load("steel-in-fire").problem.model_dump()["layers"][0]["heat_capacity"], []),
    ],
)
def test_only_a_steep_peak_is_a_latent_heat(capacity, peaks):
    found = steep_peaks(read_varying(capacity, "T", "J/(m³ K)"), -8.0)
    assert np.ravel(found) == pytest.approx(np.ravel(peaks), abs=0.15)


def test_a_peak_makes_no_front_in_a_thin_body_or_out_of_reach():
    assert melts(wall_with(TABLE))
    assert not melts(wall_with(TABLE, start=10))
    assert not melts(wall_with(TABLE, film=0.5, ambient=35))
    assert CASE.orders_for(wall_with(TABLE), Discretisation(1, 1e-3, (100.0,))).lowest == 1


@pytest.mark.parametrize("wall", [wall_with(TABLE), wall_with(BELL, 20, temperature=-20)])
def test_the_elements_follow_a_front(wall):
    x = np.linspace(0, 0.02, 101)
    found = elements.evaluate(wall, x, np.full_like(x, 50.0), level=4, degree=4).temperature
    assert np.abs(found - by_similarity(wall, x, 50.0)).max() < 3e-3 * np.ptp(found)


def test_the_reference_follows_a_front_within_its_estimate():
    x, wall = np.linspace(0, 0.02, 101), wall_with(TABLE)
    with pytest.warns(heatproof.HeatproofWarning, match="may err"):
        found = spectral(wall, x, np.full_like(x, 100.0))
    error = np.abs(found.temperature - by_similarity(wall, x, 100.0))
    assert error.max() < found.error_estimate.min() < 0.1


def test_the_elements_agree_with_finite_volumes_after_an_hour():
    x, t = np.array([0.005]), np.array([3600.0])
    found = elements.evaluate(wall_with(TABLE), x, t, level=3, degree=4).temperature
    assert found == pytest.approx([29.353], abs=0.01)
