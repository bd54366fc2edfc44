import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from analytic.plate import biot, front_tracking, limits
from analytic.plate.scaling import Scaled
from problems.bands import Bands
from problems.cases.plate import Plate
from problems.errors import HeatproofWarning, UnsolvedError

STEEL = Plate()
LINEAR = Plate(thresholds=[], conductivity=[40], heat_capacity=[4e6], ambient_temperature=20)
FACES = np.array([0, STEEL.thickness])


def at(method, plate, z, time, **options):
    return method(plate, z, np.full_like(z, time), **options)


def stored_heat(method, plate, time):
    z = np.linspace(0, plate.thickness, 4001)
    enthalpy = Bands(plate.thresholds, plate.heat_capacity, plate.initial_temperature)
    return np.trapezoid(enthalpy.integral(at(method, plate, z, time).temperature), z)


@pytest.mark.parametrize("time", [0.01, 0.5, 20])
def test_the_linear_slab_is_the_classical_series(time):
    d, x, z = LINEAR.thickness, LINEAR.cooling * LINEAR.thickness, np.linspace(0, 0.004, 7)
    mu = np.array(
        [
            brentq(
                lambda m: m * np.sin(m) - x * np.cos(m), n * np.pi, (n + 0.5) * np.pi, xtol=1e-14
            )
            for n in range(80)
        ]
    )[:, None]
    modes = np.cos(mu * z / d) * np.exp(-(mu**2) * 1e-5 * time / d**2)
    modes /= 0.5 + np.sin(2 * mu) / (4 * mu)
    heating = LINEAR.flux * d / 40 * (1 - z / d + 1 / x - (modes / mu**2).sum(axis=0))
    cooling = (20 - 100) * (1 - (modes * np.sin(mu) / mu).sum(axis=0))

    found = at(limits.linear_slab, LINEAR, z, time).temperature
    assert found == pytest.approx(100 + heating + cooling, abs=1e-8)


def test_the_back_face_is_within_a_tenth_of_the_tolerance_just_after_the_cooling_jumps():
    """The face then changes as the root of time, which magnifies an error in the event's time."""
    plate = STEEL.replace(heat_capacity=1.2e5 * np.array(STEEL.conductivity))
    jumps = [time for event, time in front_tracking.event_times(plate) if "back" in event]
    t = np.add.outer(jumps, [1e-5, 1e-4, 1e-3, 1e-2]).ravel()
    z = np.full_like(t, plate.thickness)
    found = front_tracking.front_tracking(plate, z, t)
    exact = limits.constant_diffusivity(plate, z, t)
    assert len(jumps) == 2
    assert found.temperature == pytest.approx(exact.temperature, abs=1e-4, rel=0)


def test_the_slab_starts_as_a_half_space():
    z = np.linspace(0, 0.001, 6)
    slab, half_space = (
        at(each, STEEL, z, 0.01) for each in (limits.linear_slab, limits.half_space)
    )
    assert slab.temperature == pytest.approx(half_space.temperature, abs=1e-9)


def test_the_similarity_solution_has_its_edges_where_they_were_computed_apart():
    edges, _, _ = limits.similarity_profile(STEEL, 1400.0)
    unit = STEEL.thickness / np.sqrt(Scaled.of(STEEL).time_unit)
    assert edges * unit == pytest.approx([1.179933661e-3, 6.372909865e-4], rel=1e-8)


def test_of_two_steady_states_heating_reaches_the_lower():
    plate = Plate(flux=6.5e6)
    back = at(front_tracking.front_tracking, plate, FACES, np.inf).temperature[1]
    assert back == pytest.approx(100 + plate.flux / (plate.cooling * plate.conductivity[0]))


def test_front_tracking_meets_both_face_conditions_and_the_true_event_times():
    for time in (0.3, 1.0, 2.5, 5.0):
        values = at(front_tracking.front_tracking, STEEL, FACES, time, gradient=True)
        assert values.extras["heat_flux"][0] == pytest.approx(STEEL.flux, rel=1e-6)
        film = -STEEL.cooling * (values.temperature[1] - STEEL.ambient_temperature)
        assert values.slope[1] == pytest.approx(film, rel=1e-6)
        assert values.error_estimate.max() <= 1e-3
    times = [time for _, time in front_tracking.event_times(STEEL)]
    assert times == pytest.approx([0.2016569, 0.4129811, 2.063951, 2.737680], abs=1e-6)


@settings(max_examples=4)
@given(st.lists(st.floats(15, 60), min_size=2, max_size=2), st.floats(3e6, 9e6))
def test_without_cooling_front_tracking_stores_all_the_heat(conductivity, capacity):
    plate = Plate(
        thresholds=[400],
        conductivity=conductivity,
        heat_capacity=[5e6, capacity],
        cooling=0,
        end_time=0.6,
    )
    stored = stored_heat(front_tracking.front_tracking, plate, 0.6)
    assert stored == pytest.approx(0.6 * plate.flux, rel=1e-6)


def test_front_tracking_gives_no_number_for_a_coolant_that_heats():
    with pytest.raises(UnsolvedError, match="fem"):
        at(front_tracking.front_tracking, Plate(ambient_temperature=9000, flux=1e5), FACES, 5.0)


def test_the_schemes_events():
    times = [time for _, time in biot.event_times(STEEL)]
    assert times == pytest.approx([0.1467204, 0.5473496, 2.1259867, 2.7802412], abs=1e-7)


def test_stage_one_stores_seven_sixths_of_the_heat():
    assert stored_heat(biot.biot, STEEL, 0.1) == pytest.approx(7 / 6 * 0.1 * STEEL.flux, rel=1e-6)


def test_stage_two_has_the_papers_coefficients():
    x, c, offset = 1.1288, 1.7, 0.3
    e = np.exp(x)
    b1 = c * e**2 / x * (x**3 / 20 - x + 2.5 - 0.5 / e**2 - 2 * (1 - 1 / e) / x)
    b5 = c * e / x * (1 - 1 / e - x**2 / 6)
    b2 = offset * (b1 - b5) + c * e / x**2 * (x / 2 - 1 - x**3 / 20 + (1 - 1 / e) / x)
    powers = x**5 / 56 - x**3 / 4 - x**2 / (3 * e) + 2 * x - 3.5
    b3 = c**2 * e**2 / x**3 * (powers + 2 / e - 0.5 / e**2 + 2 * (1 - 1 / e) / x)
    b4 = c * e / x**2 * (x**3 / 8 - x + 1 - 1 / e)
    assert biot.stage_two_coefficients(x, c, offset) == pytest.approx((b1, b2, b3, b4, b5))


def test_with_little_cooling_the_scheme_settles_on_the_true_state():
    plate = LINEAR.replace(cooling=0.025, ambient_temperature=100)
    scheme, true = (at(each, plate, FACES, np.inf) for each in (biot.biot, limits.steady_state))
    assert scheme.temperature == pytest.approx(true.temperature, rel=1e-6)


@pytest.mark.parametrize(
    ("biot_number", "words"),
    [(1.1288, "1.39 times"), (1.95, "unstable"), (2.5, "cool the back face")],
)
def test_the_scheme_warns_where_it_is_poor(biot_number, words):
    plate = LINEAR.replace(cooling=biot_number / 0.004, ambient_temperature=100)
    with pytest.warns(HeatproofWarning, match=words):
        at(biot.biot, plate, FACES, 0.5)


def test_the_scheme_gives_no_number_once_it_has_broken_down():
    plate = Plate(thresholds=[300], conductivity=[40, 40], heat_capacity=[4e6, 16e6])
    assert at(biot.biot, plate, FACES, 0.001).temperature[0] > 100
    with pytest.raises(UnsolvedError, match="breaks down"):
        at(biot.biot, plate, FACES, 1.0)
