import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from analytic.shell import criteria
from analytic.shell.bessel import bessel
from analytic.shell.closed_form import closed_form
from analytic.shell.series import series, term_ratio
from problems.cases.shell import Shell, first_eigenvalue
from problems.errors import HeatproofWarning, InputError


@st.composite
def shells(draw, lowest=-3, highest=0.9):
    """The limits are those of p over its value at runaway."""
    nearness = draw(st.floats(lowest, highest))
    inner = draw(st.floats(0.01, 10))
    outer = inner * draw(st.floats(1.01, 6))
    source = draw(st.sampled_from([-300.0, 1e3, 1e6]))
    return Shell(
        inner_radius=inner,
        outer_radius=outer,
        source=source,
        source_slope=nearness * first_eigenvalue(inner, outer) * 47.4 / source,
        inner_temperature=draw(st.integers(-100, 500)),
        outer_temperature=draw(st.integers(-100, 500)),
    )


def radii(shell, count=9):
    return np.linspace(shell.inner_radius, shell.outer_radius, count)


def by_mpmath(shell, r):
    """Formula (14) as it stands, with digits enough to outlast its cancellation."""
    with mpmath.workdps(80):
        b = mpmath.mpf(shell.source_slope)
        k = mpmath.sqrt(abs(shell.source * b / shell.conductivity))
        pair = (mpmath.besselj, mpmath.bessely) if shell.p > 0 else (mpmath.besseli, mpmath.besselk)
        (f1, g1), (f2, g2) = ([each(0, k * x) for each in pair] for x in radii(shell, 2))
        t1, t2 = shell.inner_temperature + 1 / b, shell.outer_temperature + 1 / b
        weights = (
            (t1 * g2 - t2 * g1) / (f1 * g2 - f2 * g1),
            (t2 * f1 - t1 * f2) / (f1 * g2 - f2 * g1),
        )
        return [float(mpmath.fdot(weights, [each(0, k * x) for each in pair]) - 1 / b) for x in r]


@given(shells())
def test_the_error_estimate_covers_the_error(shell):
    assume(abs(shell.source_slope) > 1e-30)
    r = radii(shell, 4)
    values = bessel(shell, r)
    assert (np.abs(values.temperature - by_mpmath(shell, r)) <= values.error_estimate).all()
    assert values.error_estimate.max() <= 1e-8 * np.abs(values.temperature).max()


@given(shells())
def test_the_heat_generated_leaves_by_the_walls(shell):
    nodes, weights = np.polynomial.legendre.leggauss(40)
    r = shell.inner_radius + shell.size * (nodes + 1) / 2
    source = shell.source * (1 + shell.source_slope * bessel(shell, r).temperature)
    generated = weights @ (source * r) * shell.size / 2
    inner, outer = radii(shell, 2) * bessel(shell, radii(shell, 2)).extras["heat_flux"]
    assert outer - inner == pytest.approx(generated, abs=1e-8 * (abs(inner) + abs(outer)))


@pytest.mark.parametrize("slope", [0, 1e-12, -1e-12, 1e-300])
def test_a_vanishing_slope_gives_the_uniform_source(slope):
    shell, r = Shell(source_slope=slope), np.array([1.0, 1.03, 1.1])
    uniform = 100 - shell.q * (r**2 - 1) / 4
    uniform += (10 - uniform[-1]) * np.log(r) / np.log(1.1)
    assert bessel(shell, r).temperature == pytest.approx(uniform, abs=1e-10)


def test_a_steeply_falling_source_holds_the_middle_where_it_vanishes():
    shell = Shell(source=1e12, source_slope=-0.02)
    assert bessel(shell, radii(shell, 3)).temperature == pytest.approx([100, 50, 10])


@pytest.mark.parametrize("algorithm", [1, 2])
@pytest.mark.parametrize("outer_radius", [1.1, 1.6])
def test_order_30_is_the_exact_solution(algorithm, outer_radius):
    shell = Shell(outer_radius=outer_radius)
    found = series(shell, radii(shell), algorithm=algorithm, terms=30)
    exact = bessel(shell, radii(shell), gradient=True)
    assert found.temperature == pytest.approx(exact.temperature, abs=1e-10)
    assert found.slope == pytest.approx(exact.slope, abs=1e-8)


@pytest.mark.parametrize("algorithm", [1, 2])
@pytest.mark.parametrize("order", [0, 3, 12])
def test_the_closed_form_is_the_same_series(algorithm, order):
    shell = Shell(outer_radius=2.4)
    form = closed_form(shell, algorithm, order)
    found = series(shell, radii(shell, 4), algorithm=algorithm, terms=order).temperature
    assert found == pytest.approx([float(form(r)) for r in radii(shell, 4)], rel=1e-11)


def test_the_closed_form_of_order_1():
    expected = {(4, 0): 0.695446, (2, 1): 491.911567, (2, 0): -552.710228}
    expected |= {(0, 1): -325.080346, (0, 0): 652.014782}
    found = {powers: float(c) for powers, c in closed_form(Shell(), 2, 1).coefficients.items()}
    assert found == pytest.approx(expected, abs=1e-6)


@given(shells(-0.3, 0.3))
def test_the_criteria_are_sufficient(shell):
    data = shell.p, shell.inner_radius, shell.outer_radius
    assert term_ratio(shell, 2) <= criteria.phi(*data) + 1e-12
    assert criteria.psi(*data) >= 1 or term_ratio(shell, 1) < 1


@given(shells(-0.2, 0.2), st.integers(1, 3))
def test_the_bounds_hold(shell, order):
    r = radii(shell, 101)
    exact = bessel(shell, r, gradient=True)
    of_value, of_slope = criteria.solution_bounds(shell)
    assert np.abs(exact.temperature).max() <= of_value * (1 + 1e-9)
    assert np.abs(exact.slope).max() <= of_slope * (1 + 1e-9)

    of_value, of_slope = criteria.error_bounds(shell, order)
    if np.isfinite(of_value):
        found = series(shell, r, algorithm=1, terms=order)
        round_off = exact.error_estimate.max()
        assert np.abs(found.temperature - exact.temperature).max() <= of_value + round_off
        assert np.abs(found.slope - exact.slope).max() <= of_slope + round_off / shell.size


def test_the_critical_radii():
    shell = Shell()
    assert criteria.runaway_radius(shell) == pytest.approx(3.129916, abs=1e-6)
    assert criteria.cooling_radius(shell) == pytest.approx(2.09156, abs=1e-5)
    radii = list(criteria.criterion_radii(shell.p, 1).values())
    assert radii == pytest.approx([1.299, 1.752, 2.218], abs=5e-4)
    assert criteria.runaway_radius(Shell(source_slope=-1)) == np.inf


@pytest.mark.parametrize("algorithm", [1, 2])
def test_a_series_that_diverges_says_so(algorithm):
    shell = Shell(outer_radius=3, source_slope=-0.5)
    with pytest.warns(HeatproofWarning, match="diverges"):
        found = series(shell, np.array([2.0]), algorithm=algorithm, terms=10)
    assert abs(found.temperature[0]) > 1e3


def test_a_negative_order_is_refused():
    with pytest.raises(InputError, match="terms"):
        series(Shell(), np.ones(1), algorithm=1, terms=-1)
