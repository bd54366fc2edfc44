import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special

from analytic.rod.bessel import bessel, heat_flow
from analytic.rod.fin import fin
from analytic.rod.modes import roots
from problems.cases.rod import Rod

INSULATED = {"flux": 0.0}

temperatures = st.floats(-100, 100).map(lambda value: round(value, 3))
films = st.fixed_dictionaries(
    {"film": st.floats(0, 5).map(lambda power: 10**power), "ambient": temperatures}
)
ends = st.one_of(
    films,
    st.fixed_dictionaries({"temperature": temperatures}),
    st.fixed_dictionaries({"flux": temperatures.map(lambda value: 1e3 * value)}),
)
rods = st.builds(
    Rod,
    half_length=st.floats(5e-4, 1e-2),
    initial_temperature=temperatures,
    side=films,
    bottom=ends,
    top=ends,
)


def at(method, rod, r, z, t, **options):
    arrays = np.broadcast_arrays(*(np.asarray(axis, dtype=float) for axis in (r, z, t)))
    return method(rod, *(array.ravel() for array in arrays), **options)


def assert_meets(surface, rod, temperature, outward_slope):
    given, inflow = dict(surface), rod.conductivity * outward_slope
    if "temperature" in given:
        assert_allclose(temperature, given["temperature"], rtol=0, atol=1e-8)
    elif "flux" in given:
        assert_allclose(inflow, given["flux"], rtol=1e-7, atol=1e-3)
    else:
        assert_allclose(inflow, given["film"] * (given["ambient"] - temperature), 1e-7, 1e-3)


@given(rods, st.sampled_from([0.1, 1.0, np.inf]))
def test_the_series_meets_its_surface_conditions(rod, share):
    time, inside = share * rod.time_scale, np.array([0.0, 0.5, 0.99])
    side = at(bessel, rod, rod.radius, inside * rod.half_length, time, gradient=True)
    assert_meets(rod.side, rod, side.temperature, side.gradient[0])
    for surface, outward in ((rod.bottom, -1), (rod.top, 1)):
        end = at(bessel, rod, inside * rod.radius, outward * rod.half_length, time, gradient=True)
        assert_meets(surface, rod, end.temperature, outward * end.gradient[1])


@given(rods)
def test_the_series_meets_the_heat_equation(rod):
    r, z, t = 0.6 * rod.radius, 0.3 * rod.half_length, 0.4 * rod.time_scale
    steps = np.array([-1, 1])
    dx, dt = 1e-3 * rod.size, 1e-3 * t
    by_r = at(bessel, rod, r + dx * steps, z, t, gradient=True).gradient[0]
    by_z = at(bessel, rod, r, z + dx * steps, t, gradient=True).gradient[1]
    in_time = at(bessel, rod, r, z, t + dt * steps).temperature
    terms = [
        steps @ by_r / (2 * dx) + by_r.mean() / r,
        steps @ by_z / (2 * dx),
        -steps @ in_time / (2 * dt * rod.diffusivity),
    ]
    assert abs(sum(terms)) <= 1e-4 * np.abs(terms).max() + 1e-7 / rod.size**2


@given(rods)
def test_what_enters_by_the_ends_leaves_by_the_side(rod):
    def excess(z):
        side = at(bessel, rod, rod.radius, z, np.inf).temperature
        return side.reshape(z.shape) - rod.side.ambient

    length = rod.half_length
    mean = integrate.tanhsinh(excess, -length, length, atol=1e-12, maxlevel=5).integral
    entering, leaving = heat_flow(rod, np.array([-length, length]), np.full(2, np.inf))
    lost = 2 * np.pi * rod.radius * rod.side.film * mean
    assert entering - leaving == pytest.approx(lost, rel=1e-6, abs=1e-8)


def test_the_mean_temperature_is_the_mean_over_the_section():
    rod, (nodes, weights) = Rod(), np.polynomial.legendre.leggauss(20)
    found = at(bessel, rod, rod.radius * np.sqrt((nodes + 1) / 2), -0.003, 0.5)
    assert_allclose(found.extras["mean_temperature"], weights @ found.temperature / 2, atol=1e-9)


def test_with_insulated_ends_the_rod_cools_as_an_endless_cylinder():
    rod = Rod(initial_temperature=70.0, bottom=INSULATED, top=INSULATED)
    rho, time, b = np.linspace(0, 1, 5), 0.02, rod.biot / 2
    mu = roots(b, 30)[:, None]
    assert_allclose(mu * special.j1(mu), b * special.j0(mu), atol=1e-12)
    terms = 2 * b * special.j0(mu * rho) / ((mu**2 + b**2) * special.j0(mu))
    exact = 20 + 50 * (terms * np.exp(-(mu**2) * rod.diffusivity * time / rod.radius**2)).sum(0)
    assert_allclose(at(bessel, rod, rho * rod.radius, 0.001, time).temperature, exact, atol=1e-9)


@pytest.mark.parametrize("time", [1e-12, 1e-6, 1e-3])
def test_early_on_the_axis_heats_like_a_half_space(time):
    rod, depths = Rod(), np.array([0.1, 1.0, 3.0])
    z = -rod.half_length + 2 * np.sqrt(rod.diffusivity * time) * depths
    assert_allclose(at(bessel, rod, 0, z, time).temperature, 100 * special.erfc(depths), atol=1e-7)


@pytest.mark.parametrize("refined", [False, True])
def test_the_rod_equations_give_the_textbook_fin(refined):
    rod, z = Rod(top=INSULATED), np.linspace(-0.004, 0.004, 5)
    m = np.sqrt(rod.biot / (1 + refined * rod.biot / 8)) / rod.radius
    exact = 20 + 80 * np.cosh(m * (0.004 - z)) / np.cosh(m * 0.008)
    assert_allclose(at(fin, rod, 0, z, np.inf, refined=refined).temperature, exact, rtol=1e-13)


@pytest.mark.parametrize("side", [INSULATED, {"film": 1e-4, "ambient": 0.0}])
def test_an_insulated_rod_keeps_all_the_heat_that_enters(side):
    rod, time = Rod(side=side, bottom={"flux": 1e4}, top=INSULATED), 50.0
    nodes, weights = np.polynomial.legendre.leggauss(12)
    mean = weights @ at(bessel, rod, 0, rod.half_length * nodes, time).temperature / 2
    assert mean * rod.heat_capacity * 2 * rod.half_length == pytest.approx(1e4 * time, rel=1e-5)


@pytest.mark.parametrize("method", [bessel, fin])
@pytest.mark.parametrize("half_length", [1e-6, 0.004, 1.0])
@pytest.mark.parametrize("film", [1e-3, 2e3, 1e8])
def test_extremes_stay_between_the_data_and_end_in_the_steady_state(method, half_length, film):
    rod = Rod(half_length=half_length, initial_temperature=7, side={"film": film, "ambient": 20})
    times = np.array([0, *np.logspace(-6, 9, 6), np.inf])[:, None, None]
    z = half_length * np.array([-1, -0.999, 0, 1])
    found = at(method, rod, np.array([[0], [rod.radius]]), z, times).temperature.reshape(8, -1)
    assert (found[0] == 7).all()
    assert found.min() > 7 - 1e-7
    assert found.max() < 100 + 1e-7
    assert_allclose(found[-2], found[-1], rtol=0, atol=1e-7)


@given(rods)
def test_the_error_estimate_covers_a_looser_tolerance(rod):
    points = rod.radius, rod.half_length * np.array([-1, -0.999, 0.3, 1]), 0.01 * rod.time_scale
    loose, tight = (at(bessel, rod, *points, tolerance=value) for value in (1e-5, 1e-13))
    assert (np.abs(loose.temperature - tight.temperature) <= loose.error_estimate).all()
