import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

from analytic.wall.laplace import laplace
from analytic.wall.spectral.reference import spectral
from problems.cases.wall import SHAPES, Wall
from problems.errors import InputError
from problems.surfaces import STEFAN_BOLTZMANN

STEEL = {"thickness": 0.01, "conductivity": 40.0, "heat_capacity": 4e6}
INSULATED = {"flux": 0.0}


def slab(inner=INSULATED, outer=INSULATED, start=0.0, **layer):
    return Wall(
        layers=[STEEL | layer], inner=inner, outer=outer, initial_temperature=start, absolute_zero=0
    )


def at(wall, x, t):
    x, t = np.broadcast_arrays(*np.atleast_1d(np.asarray(x, float), np.asarray(t, float)))
    return spectral(wall, x, t)


def assert_within_estimate(values, exact, promised):
    assert (np.abs(values.temperature - exact) <= values.error_estimate).all()
    assert values.error_estimate.max() <= promised


@pytest.mark.parametrize("seed", range(6))
def test_the_estimate_covers_the_error_against_kirchhoffs_transform(seed):
    """If λ and C share the factor exp(βT), then (exp(βT) − 1)/β obeys the linear equation."""
    random = np.random.default_rng(seed)
    beta, held = random.uniform(-2e-3, 2e-3), random.uniform(100, 900)
    thickness, conductivity = 10 ** random.uniform([-3, -1], [0, 2])
    layer = {"thickness": thickness, "source": 100 * conductivity / thickness**2}
    shared = {"shape": SHAPES[seed % 3], "inner_position": thickness, "initial_temperature": 0}
    factor = f"exp({beta}*T)"
    wall = Wall(
        layers=[
            layer | {"conductivity": f"{conductivity}*{factor}", "heat_capacity": f"2e6*{factor}"}
        ],
        inner={"temperature": held},
        outer={"flux": -50 * conductivity / thickness},
        **shared,
    )
    linear = wall.replace(
        layers=[layer | {"conductivity": conductivity, "heat_capacity": 2e6}],
        inner={"temperature": np.expm1(beta * held) / beta},
    )
    x = thickness * (1 + random.random(60) ** 3)
    t = np.append(wall.diffusion_time * 10 ** random.uniform(-4, 1, 55), [np.inf] * 5)

    found, exact = spectral(wall, x, t), laplace(linear, x, t)

    assert_within_estimate(found, np.log1p(beta * exact.temperature) / beta, 1e-8 * 1000)
    flux = exact.extras["heat_flux"]
    assert_allclose(found.extras["heat_flux"], flux, rtol=0, atol=1e-7 * np.abs(flux).max())


def test_the_estimate_covers_the_error_at_the_kinks_of_a_table():
    knots, factors = np.array([0, 100, 250, 500]), np.array([1, 2, 0.8, 1.5])
    table = np.column_stack([knots, factors])
    wall = slab({"temperature": 500}, conductivity=table * [1, 40], heat_capacity=table * [1, 4e6])
    fine = np.linspace(0, 500, 500_001)
    kirchhoff = integrate.cumulative_trapezoid(np.interp(fine, knots, factors), fine, initial=0)
    x, t = np.tile(np.linspace(0, 0.01, 30), 2), np.repeat([0.5, 4.0], 30)
    exact = laplace(slab({"temperature": kirchhoff[-1]}), x, t).temperature
    assert_within_estimate(spectral(wall, x, t), np.interp(exact, kirchhoff, fine), 1e-6 * 500)


def test_a_ramp_in_a_table_is_the_classical_solution_of_the_half_space():
    wall = slab({"temperature": [[0, 0], [1, 100], [2, 100]]}, thickness=1.0)
    x = np.linspace(0, 0.01, 11)

    def ramp(t):
        z = x / (2 * np.sqrt(1e-5 * t))
        return 100 * t * ((1 + 2 * z**2) * special.erfc(z) - 2 * z * np.exp(-(z**2)) / np.pi**0.5)

    assert_within_estimate(at(wall, x, 1.001), ramp(1.001) - ramp(0.001), 1e-6)


@pytest.mark.parametrize(
    ("flux", "heat"),
    [
        ("1e6*exp(-((t - 61)/0.2)^2)", 2e5 * np.pi**0.5),
        ("1e6*exp(-((t - 133.3)/0.003)^2)", 3e3 * np.pi**0.5),
        ("1e4*(sign(t - 20) - sign(t - 23))", 6e4),
        ([[61, 0], [61.001, 1e6], [61.002, 0]], 1e3),
    ],
)
def test_a_short_pulse_is_not_stepped_over(flux, heat):
    assert_allclose(at(slab({"flux": flux}), 0.005, 200).temperature, heat / 4e4, rtol=1e-8)


def test_a_thin_body_cools_by_radiation_as_a_lump():
    wall = slab(outer={"emissivity": 0.5, "surroundings": 0}, start=1000, conductivity=4e8)
    t = np.array([10, 1e3, 1e5])
    lump = (1000.0**-3 + 1.5 * STEFAN_BOLTZMANN * t / 4e4) ** (-1 / 3)
    assert_allclose(at(wall, 0.005, t).temperature, lump, rtol=1e-7)


def test_a_narrow_peak_in_a_formula_holds_its_heat():
    capacity = "4e6 + 1e8*exp(-((T - 50)/2)^2)"
    wall = slab({"flux": [[0, 1e5], [150, 0]]}, heat_capacity=capacity, conductivity=4e3)
    expected = (7.5e8 - 2e8 * np.pi**0.5) / 4e6
    assert_allclose(at(wall, 0.0, np.inf).temperature, expected, rtol=1e-8)


def test_a_film_that_ends_leaves_the_level_that_it_reached():
    wall = slab({"film": [[0, 100], [400, 0]], "ambient": 100}, conductivity=4e8)
    assert_allclose(at(wall, 0.0, np.inf).temperature, 100 * -np.expm1(-0.5), rtol=1e-7)


def test_a_formula_need_hold_only_where_the_temperature_gets():
    wall = slab(outer={"film": 25, "ambient": 2000}, conductivity="54 - 0.0333*T")
    assert 100 < at(wall, 0.01, 100).temperature[0] < 150
    with pytest.raises(InputError, match=r"layers\.0\.conductivity .* T = 162\d"):
        at(wall, 0.01, 1e5)


RADIATING = {"emissivity": 1, "surroundings": 300}


@pytest.mark.parametrize(
    ("wall", "t", "words"),
    [
        (slab({"flux": "1/(t - 5.123)"}), 9, r"inner\.flux .* t = 5\.12"),
        (slab({"flux": "sqrt(5 - t)"}), 9, r"inner\.flux is nan at t = 5"),
        (slab({"film": "5 - t", "ambient": 1}), 9, r"inner\.film .* 0 or more"),
        (slab(RADIATING | {"emissivity": "t/5"}, start=300), 9, "from 0 to 1"),
        (slab({"flux": "t"}), np.inf, "is a formula in t"),
        (slab({"flux": [[0, 0], [1, 1]]}), np.inf, "gains a net 1 W/m²"),
        (slab({"flux": -500}, RADIATING, start=300), np.inf, "no steady state"),
        (slab({"flux": -1e5}, RADIATING, start=300), 1e3, "falls below absolute_zero"),
        (
            slab({"temperature": 0}, source=1e10, conductivity="40*exp(-T/500)"),
            np.inf,
            "conductivity",
        ),
        (slab({"temperature": 0}, source=1e10, conductivity="40 - T/50"), np.inf, "conductivity"),
    ],
)
def test_data_that_fail_on_the_way_are_refused(wall, t, words):
    with pytest.raises(InputError, match=words):
        at(wall, 0.0, t)


def test_a_body_that_radiates_into_absolute_zero_ends_there():
    wall = slab(outer={"emissivity": 1, "surroundings": 0}, start=300)
    assert at(wall, 0.0, np.inf).temperature[0] == 0


@pytest.mark.parametrize(
    "surfaces",
    [
        lambda table: {"inner": {"temperature": table}},
        lambda table: {"inner": {"flux": table}, "outer": {"flux": 0}},
        lambda table: {"shape": "sphere", "outer": {"film": 30, "ambient": table}},
    ],
    ids=["held", "floating", "film"],
)
def test_a_long_table_is_the_sum_of_its_ramps(surfaces, monkeypatch):
    """A ramp's response is the integral in time of that to a step, which `laplace` gives."""
    monkeypatch.setattr("analytic.wall.spectral.reference.march", None)
    random = np.random.default_rng(1)
    rows, values = np.cumsum(random.uniform(20, 60, 1200)), random.normal(20, 5, 1200)
    values[0] = 0
    data = {"initial_temperature": 0, "outer": {"film": 12, "ambient": 0}}
    wall = Wall(**data | surfaces(np.column_stack([rows, values]).tolist()))
    end, x = rows[-1] + 100, 0.14
    found = spectral(wall, np.array([x]), np.array([end]))

    nodes, weights = np.polynomial.legendre.leggauss(6)
    ages = end - rows[:-1] - np.outer(1 + nodes, np.diff(rows) / 2)
    step = laplace(Wall(**data | surfaces(1.0)), np.full(ages.size, x), ages.ravel()).temperature
    exact = weights / 2 @ step.reshape(ages.shape) @ np.diff(values)
    assert abs(found.temperature - exact) <= found.error_estimate < 1e-6
