import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special

from analytic.laplace import invert
from analytic.pin.edge import contact, edge_condition
from analytic.pin.thin_plate import heat_flows, thin_plate
from comparisons.cases.pin.methods import probes, reduced_model
from problems.cases.pin import Pin

INSULATED = {"flux": 0.0}
SHORT = {"upper_length": 0.002, "lower_length": 0.0015, "upper_tip": {"temperature": 100.0}}


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


def pins(temperatures, fluxes):
    films = st.fixed_dictionaries({"film": powers_of_ten(0, 3.5), "ambient": temperatures})
    sides = films | st.just(INSULATED)
    held = st.fixed_dictionaries({"temperature": temperatures})
    tips = films | held | st.fixed_dictionaries({"flux": fluxes})
    return st.builds(
        Pin,
        rod_radius=powers_of_ten(-4, -2.5),
        plate_radius=st.just(np.inf) | powers_of_ten(-2.3, -1),
        upper_length=powers_of_ten(-3, -1.5),
        lower_length=powers_of_ten(-3, -1.5),
        rod_conductivity=powers_of_ten(0, 2.6),
        top_face=sides,
        bottom_face=sides,
        upper_side=films,
        lower_side=sides,
        upper_tip=tips,
        lower_tip=tips,
        ramp_time=st.sampled_from([0.0, 3.0]),
    )


WHOLE_NUMBERS = st.integers(-100, 100)
PINS = pins(WHOLE_NUMBERS, WHOLE_NUMBERS.map(lambda value: 1e3 * value))


def at_edge(pin, times, **options):
    t = np.array(times, dtype=float)
    return thin_plate(pin, np.full_like(t, pin.rod_radius), np.zeros_like(t), t, **options)


def test_the_inversion_recovers_known_functions_within_its_estimate():
    t = np.logspace(-6, 9, 31)
    found, error = invert(lambda s: np.array([1 / (s + 1), np.exp(-np.sqrt(s)) / s]), t)
    assert (np.abs(found - [np.exp(-t), special.erfc(0.5 / np.sqrt(t))]) <= error + 1e-14).all()
    assert error.max() < 1e-12


@given(PINS)
def test_elements_of_the_same_model_agree_when_steady(pin):
    points = probes(pin, (np.inf,))
    exact, found = thin_plate(pin, **points), reduced_model(pin, **points, level=2, degree=4)
    tolerance = 1e-7 * max(np.abs(exact.temperature).max(), 1)
    assert_allclose(found.temperature, exact.temperature, rtol=0, atol=tolerance)
    assert_allclose(found.extras["moment"], exact.extras["moment"], rtol=0, atol=tolerance)


@given(PINS)
def test_elements_of_the_same_model_agree_in_a_transient(pin):
    points = probes(pin, (2.0,))
    exact, found = thin_plate(pin, **points), reduced_model(pin, **points, level=2, degree=4)
    assert_allclose(found.temperature, exact.temperature, rtol=0, atol=1e-5 * pin.temperature_scale)


@given(PINS)
def test_the_heat_flows_balance(pin):
    flows = heat_flows(pin, np.array([0, 1e-3, 1, 1e3, np.inf]))
    cancelling = np.abs(flows).max() + pin.rod_conductivity * pin.rod_radius * pin.temperature_scale
    assert np.abs(flows.sum(axis=0)).max() <= 1e-11 * cancelling


@given(pins(st.just(37.0), st.just(0.0)))
def test_uniform_surroundings_give_a_uniform_steady_field(pin):
    assert_allclose(thin_plate(pin, **probes(pin, (np.inf,))).temperature, 37, rtol=1e-11)


@given(PINS)
def test_the_steady_solution_meets_its_edge_condition(pin):
    z = np.array([0, pin.half_thickness])
    edge = thin_plate(pin, np.full(2, pin.rod_radius), z, np.full(2, np.inf), gradient=True)
    u, slopes = (np.diff(values, prepend=0) for values in (edge.temperature, edge.gradient[0]))
    admittance, drive = edge_condition(pin, np.array(0.0))
    assert_allclose(contact(pin) * slopes, admittance @ u - drive, rtol=1e-9, atol=1e-9)


@given(PINS)
def test_turning_the_pin_over_mirrors_the_field(pin):
    pairs = [("top_face", "bottom_face")]
    pairs += [(f"upper_{part}", f"lower_{part}") for part in ("length", "side", "tip")]
    swapped = {one: getattr(pin, other) for pair in pairs for one, other in (pair, pair[::-1])}
    r, z, t = probes(pin, (1.0, np.inf)).values()
    mirrored = thin_plate(pin.replace(**swapped), r, -z, t).temperature
    assert_allclose(mirrored, thin_plate(pin, r, z, t).temperature, rtol=1e-9, atol=1e-9)


def test_a_ramp_is_the_step_seen_through_a_lag():
    ramped, step = at_edge(Pin(ramp_time=5.0), [9.999, 10, 10.001]), at_edge(Pin(), [10])
    before, now, after = ramped.temperature
    assert now + 5.0 * (after - before) / 0.002 == pytest.approx(step.temperature[0], rel=1e-7)


def test_the_lumped_condition_is_the_full_one_to_first_order():
    """Y and g are of the size γ²l, so a relative error (γl)² is an absolute one of l³."""
    gaps = []
    for length in (2e-4, 1e-4):
        pin = Pin(**SHORT | {"upper_length": length, "lower_length": length / 2})
        full, lumped = (edge_condition(pin, np.array(1.0), lumped=flag) for flag in (False, True))
        gaps.append(np.append(full[0] - lumped[0], full[1] - lumped[1]))
    assert_allclose(gaps[0] / gaps[1], 8, rtol=0.01)


@pytest.mark.parametrize("plate_radius", [0.000501, 5.0, np.inf])
@pytest.mark.parametrize("length", [1e-6, 0.5])
@pytest.mark.parametrize("changes", [{}, {"upper_tip": {"temperature": 100.0}, "ramp_time": 1.0}])
def test_extremes_start_at_0_and_end_in_the_steady_state(plate_radius, length, changes):
    pin = Pin(plate_radius=plate_radius, upper_length=length, lower_length=length, **changes)
    times = (0.0, *np.logspace(-6, 9, 16), np.inf)
    points = probes(pin, times)
    points["r"][points["r"] == points["r"].max()] = min(plate_radius, 1e3)
    found, t = thin_plate(pin, **points), points["t"]
    assert (found.temperature[t == 0] == 0).all()
    assert np.abs(found.temperature).max() < 101
    assert found.error_estimate.max() < 1e-9
    assert_allclose(found.temperature[t == 1e9], found.temperature[t == np.inf], atol=1e-9)
    assert np.isfinite(heat_flows(pin, np.array(times))).all()


def test_an_insulated_body_keeps_all_the_heat_that_enters():
    closed = dict.fromkeys(["top_face", "upper_side", "lower_side"], INSULATED)
    pin = Pin(plate_radius=0.003, upper_tip={"flux": 1e3}, **closed)
    rod = pin.rod_heat_capacity * pin.section * np.ptp(pin.heights)
    plate = pin.plate_heat_capacity * (np.pi * 0.003**2 - pin.section) * 2 * pin.half_thickness
    rise = np.diff(at_edge(pin, [1e8, 1e9]).temperature)[0]
    assert (rod + plate) * rise == pytest.approx(1e3 * pin.section * 9e8, rel=1e-9)
