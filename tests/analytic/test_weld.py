import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special

from analytic.weld import hantush
from problems.cases.weld import Weld


def unit_weld(rate, on_time):
    """Its diffusivity is 1, and its rise is the well function itself."""
    ones = dict.fromkeys(["half_thickness", "conductivity", "heat_capacity"], 1.0)
    return Weld(power=8 * np.pi, film=rate, on_time=on_time, **ones)


def at(weld, r, t, **options):
    r, t = np.broadcast_arrays(np.atleast_1d(r).astype(float), np.asarray(t, dtype=float))
    return hantush(weld, r, t, gradient=True, **options)


def well_function(r, t, rate):
    """Its series in exponential integrals, in many digits."""
    u, v = r**2 / (4 * t), rate * t
    return sum((-v) ** n / mpmath.factorial(n) * mpmath.expint(n + 1, u) for n in range(70))


@pytest.mark.parametrize("r", [1e-8, 0.1, 8.0])
@pytest.mark.parametrize("on_time", [1e-9, 0.3, 1 - 1e-9, 2.0])
@pytest.mark.parametrize("rate", [1e-12, 5.0])
def test_the_error_estimate_covers_the_error(r, on_time, rate):
    with mpmath.workdps(50):
        radius, now, loss = map(mpmath.mpf, (r, 1, rate))
        exact = well_function(radius, now, loss)
        exact = float(exact - (well_function(radius, now - on_time, loss) if on_time < 1 else 0))

    found = at(unit_weld(rate, on_time), r, 1.0)

    assert abs(found.temperature[0] - exact) <= found.error_estimate[0] <= 2e-12 * exact


def test_the_known_limits():
    r = np.geomspace(1e-6, 30, 12)
    heating, lossless = unit_weld(1.0, 1e9), unit_weld(0.0, 1e9)
    steady = at(heating, r, 1e8)
    assert_allclose(steady.temperature, 2 * special.k0(r), rtol=1e-12)
    assert_allclose(steady.slope, -2 * special.k1(r), rtol=1e-12)
    assert_allclose(at(heating, r, r / 2).temperature, special.k0(r), rtol=1e-12)
    assert_allclose(at(lossless, r, 2.0).temperature, special.exp1(r**2 / 8), rtol=1e-12)


def test_the_centre_is_infinite_only_while_the_source_is_on():
    found = at(unit_weld(0.5, 1.0), 0.0, [0.0, 1.0, 3.0, np.inf])
    assert_allclose(found.temperature, [0, np.inf, special.exp1(1) - special.exp1(1.5), 0])
    assert found.slope[2] == 0
    assert at(unit_weld(0.0, 1.0), 0.0, 3.0).temperature == pytest.approx(np.log(1.5))


def test_far_and_late_points_are_cold():
    assert not at(Weld(), [1e200, 0.01, 0.01], [1.0, 1e-300, 1e12]).temperature.any()


def test_the_rise_is_logarithmic_however_near_the_source():
    exact = 400 * np.log(10) + np.log(4) - np.euler_gamma
    assert at(unit_weld(0.0, 2.0), 1e-200, 1.0).temperature == pytest.approx(exact, rel=1e-12)


def test_the_source_gives_its_whole_power():
    weld, r = Weld(), 1e-9
    flux = at(weld, r, 1.0).extras["heat_flux"]
    assert flux * 2 * np.pi * r * 2 * weld.half_thickness == pytest.approx(weld.power, rel=1e-10)


@given(st.floats(0.2, 3), st.floats(0.2, 0.9) | st.floats(1.1, 5), st.floats(0, 4))
def test_the_equation_holds(r, t, rate):
    step = 1e-4
    found = at(
        unit_weld(rate, 1.0),
        r + step * np.array([0, 1, -1, 0, 0]),
        t + step * np.array([0, 0, 0, 1, -1]),
    )
    rise, slope = found.temperature, found.slope
    terms = [
        (slope[1] - slope[2]) / (2 * step),
        slope[0] / r,
        -rate * rise[0],
        -(rise[3] - rise[4]) / (2 * step),
    ]
    assert abs(sum(terms)) < 1e-5 * np.abs(terms).sum()
    assert slope[0] == pytest.approx((rise[1] - rise[2]) / (2 * step), rel=1e-5)
