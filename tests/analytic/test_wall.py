import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose
from scipy import special
from scipy.optimize import brentq

from analytic.wall.laplace import laplace
from analytic.wall.layer import transfer
from problems.cases.wall import SHAPES, Wall
from problems.errors import HeatproofWarning

UNIT_LAYER = {"thickness": 1.0, "conductivity": 1.0, "heat_capacity": 1.0}
INSULATED = {"flux": 0.0}


def at(wall, x, t, **options):
    x, t = np.broadcast_arrays(np.atleast_1d(x).astype(float), float(t))
    return laplace(wall, x, t, **options)


def unit_body(shape, outer, start=0.0, **layer):
    inner = {"inner": INSULATED} if shape == "slab" else {}
    layers = [UNIT_LAYER | layer]
    return Wall(shape=shape, layers=layers, initial_temperature=start, outer=outer, **inner)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


layers = st.fixed_dictionaries(
    {
        "thickness": decades(-4, 0),
        "conductivity": decades(-1, 2),
        "heat_capacity": decades(4, 7),
        "source": st.just(0.0) | decades(2, 6),
        "contact_resistance": st.just(0.0) | decades(-5, -1),
    }
)


@st.composite
def walls(draw, inner, outer):
    *first, last = draw(st.lists(layers, min_size=1, max_size=4))
    return Wall(
        shape=draw(st.sampled_from(SHAPES)),
        inner_position=draw(decades(-3, 0)),
        initial_temperature=0.0,
        layers=[*first, last | {"contact_resistance": 0.0}],
        inner=inner,
        outer=outer,
    )


# The eigenfunction of each shape, and minus its slope.
MODES = {
    "slab": (np.cos, np.sin),
    "cylinder": (special.j0, special.j1),
    "sphere": (lambda z: special.spherical_jn(0, z), lambda z: special.spherical_jn(1, z)),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("biot", [0.01, 3.0])
@pytest.mark.parametrize("t", [0.002, 0.3, 20.0])
def test_cooling_follows_the_classical_eigenfunction_series(shape, biot, t):
    mode, falling = MODES[shape]
    m = SHAPES.index(shape)

    def mismatch(z):
        return z * falling(z) - biot * mode(z)

    z = np.linspace(1e-9, 150, 1500)
    brackets = np.flatnonzero(np.diff(np.sign(mismatch(z))))
    roots = np.array([brentq(mismatch, z[i], z[i + 1], xtol=1e-15) for i in brackets])
    weights = 2 * biot / ((roots**2 + biot**2 + (1 - m) * biot) * mode(roots))
    x = np.linspace(0, 1, 11)
    terms = weights * np.exp(-(roots**2) * t)

    found = at(unit_body(shape, {"film": biot, "ambient": 0.0}, start=1.0), x, t)

    assert_allclose(found.temperature, mode(np.outer(x, roots)) @ terms, rtol=0, atol=1e-12)
    flux = falling(np.outer(x, roots)) @ (roots * terms)
    assert_allclose(found.extras["heat_flux"], flux, rtol=0, atol=1e-11)


@pytest.mark.parametrize("shape", ["slab", "sphere"])
def test_the_first_instant_is_that_of_a_half_space(shape):
    t = 1e-10
    x = 1 - np.sqrt(t) * np.arange(8)
    exact = special.erfc((1 - x) / (2 * np.sqrt(t))) / (x if shape == "sphere" else 1)

    found = at(unit_body(shape, {"temperature": 1.0}), x, t)

    assert (np.abs(found.temperature - exact) <= found.error_estimate).all()
    assert found.error_estimate.max() < 1e-10


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("t", [1e3, 1e6, np.inf])
def test_a_source_loses_no_digits_at_late_times(shape, t):
    x, dimension = np.linspace(0, 1, 7), SHAPES.index(shape) + 1
    found = at(unit_body(shape, {"temperature": 0.0}, source=2.0 * dimension), x, t)
    assert (np.abs(found.temperature - (1 - x**2)) <= found.error_estimate).all()
    assert found.error_estimate.max() < 1e-10
    assert_allclose(found.extras["heat_flux"], 2 * x, rtol=0, atol=1e-12)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_flux_warms_the_body_for_ever(shape):
    x, t, dimension = np.linspace(0, 1, 7), 1e6, SHAPES.index(shape) + 1
    found = at(unit_body(shape, {"flux": 1.0}), x, t)
    exact = dimension * t + x**2 / 2 - dimension / (2 * dimension + 4)
    assert_allclose(found.temperature, exact, rtol=1e-11)
    assert_allclose(found.extras["heat_flux"], -x, rtol=0, atol=1e-12)


@pytest.mark.parametrize("start", [1e-9, 0.3, 50.0, 1e7])
@pytest.mark.parametrize("k", [1e-6, 0.9j + 0.3, 1.1, 10 + 35j])
def test_the_cylinders_matrix_has_every_digit(start, k):
    with mpmath.workdps(50):
        a, b, z = mpmath.mpf(start), mpmath.mpf(start) + 1, mpmath.mpc(k)
        i0_a, i0_b, i1_b = (mpmath.besseli(n, z * x) for n, x in [(0, a), (0, b), (1, b)])
        k0_a, k0_b, k1_b = (mpmath.besselk(n, z * x) for n, x in [(0, a), (0, b), (1, b)])
        a_excess = complex((z * b * (i1_b * k0_a + k1_b * i0_a) - 1) / z**2)
        resistance = complex(i0_b * k0_a - k0_b * i0_a)

    found = transfer(1, np.array([[k]], dtype=complex), np.array([start]), np.ones(1))

    assert_allclose(found.a_excess / found.scale, a_excess, rtol=1e-13)
    assert_allclose(found.b / found.scale, resistance, rtol=1e-13)


@given(walls({"flux": 3e3}, {"flux": -1e3}), decades(-2, 6))
def test_the_heat_stored_is_the_heat_supplied(wall, fourier_number):
    t, m, edges = fourier_number * wall.diffusion_time, wall.exponent, wall.edges
    nodes, weights = leggauss(16)
    stored, gains = 0.0, [3e3 * edges[0] ** m * t, -1e3 * edges[-1] ** m * t]
    for layer, start, stop in zip(wall.layers, edges, edges[1:], strict=False):
        breaks = np.geomspace(start, stop, 25)
        x = (breaks[:-1, None] + np.outer(np.diff(breaks), (1 + nodes) / 2)).ravel()
        volumes = np.outer(np.diff(breaks), weights / 2).ravel() * x**m
        stored += layer.heat_capacity * volumes @ at(wall, x, t).temperature
        gains.append(layer.source * volumes.sum() * t)
    assert abs(stored - sum(gains)) < 1e-10 * np.abs(gains).sum()


@given(walls({"temperature": 100.0}, {"film": 50.0, "ambient": -20.0}), decades(-4, 6))
def test_the_surfaces_and_the_contacts_keep_their_conditions(wall, fourier_number):
    t, interfaces = fourier_number * wall.diffusion_time, wall.edges[1:-1]
    inside = at(wall, wall.edges, t)
    temperature, flux = inside.temperature, inside.extras["heat_flux"]
    beyond = at(wall, interfaces + 1e-13 * wall.edges[-1], t)
    drops = flux[1:-1] * [layer.contact_resistance for layer in wall.layers[:-1]]
    scale = np.abs(temperature).max()

    assert temperature[0] == pytest.approx(100, abs=1e-10 * scale)
    assert flux[-1] == pytest.approx(50 * (temperature[-1] + 20), abs=1e-8 * scale)
    assert_allclose(beyond.temperature, temperature[1:-1] - drops, rtol=0, atol=1e-6 * scale)
    assert_allclose(beyond.extras["heat_flux"], flux[1:-1], atol=1e-6 * np.abs(flux).max())


@given(walls({"temperature": 100.0}, {"flux": 1e4}), decades(-10, 6))
def test_many_points_at_once_get_what_they_would_get_alone(wall, fourier_number):
    t = fourier_number * wall.diffusion_time
    near_edges = wall.edges[:, None] + wall.size * np.outer([1, -1], np.logspace(-7, 0, 8)).ravel()
    x = np.clip(np.append(near_edges, wall.edges), wall.edges[0], wall.edges[-1])

    alone, together = at(wall, x, t), at(wall, np.resize(x, 6000), t)

    difference = np.abs(together.temperature[: len(x)] - alone.temperature)
    assert (difference <= together.error_estimate[: len(x)] + alone.error_estimate).all()


def test_a_balanced_wall_settles_at_the_heat_that_it_began_with():
    wall = Wall(shape="sphere", inner_position=0.05, inner={"flux": 1600}, outer={"flux": -100})
    x = np.linspace(0.05, 0.2, 9)
    late = at(wall, x, 100 * wall.diffusion_time)
    assert_allclose(at(wall, x, np.inf).temperature, late.temperature, rtol=0, atol=1e-9)


def test_a_layer_cut_in_two_hundred_is_the_same_layer():
    whole = unit_body("cylinder", {"film": 2.0, "ambient": 1.0}, source=3.0)
    cut = whole.replace(layers=[UNIT_LAYER | {"thickness": 0.005, "source": 3.0}] * 200)
    x = [0, 0.5, 0.999]
    assert_allclose(at(cut, x, 0.1).temperature, at(whole, x, 0.1).temperature, rtol=1e-11)


def test_the_start_is_the_initial_temperature():
    assert at(Wall(), [0, 0.1, 0.15], 0).temperature.tolist() == [20, 20, 20]


def test_a_tolerance_that_cannot_be_met_is_reported():
    with pytest.warns(HeatproofWarning, match="1e-15 of the largest rise"):
        at(Wall(), 0.05, 1000, tolerance=1e-15)


@pytest.mark.filterwarnings("ignore::problems.errors.HeatproofWarning")
@pytest.mark.parametrize("t", [1e3, 1e6])
def test_the_estimate_covers_the_drift_of_a_slab_whose_gains_cancel(t):
    wall = unit_body("slab", {"flux": -768.0}, source=1024.0).replace(inner={"flux": -256.0})
    x = np.linspace(0, 1, 9)
    values = at(wall, x, t)
    exact = 256 * (x - 1 / 2) - 512 * (x**2 - 1 / 3)
    assert (np.abs(values.temperature - exact) <= values.error_estimate).all()
