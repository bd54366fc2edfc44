import tracemalloc

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analytic.spiral.fourier import regularity, systems
from analytic.spiral.fourier.rectangle import Data, Rectangle
from analytic.spiral.fourier.series import fourier, truncated_series
from analytic.spiral.rational import rational
from problems.cases.spiral import SIDES, Spiral, on_side
from problems.errors import HeatproofWarning, InputError, UnsolvedError

pytestmark = pytest.mark.filterwarnings("error::problems.errors.HeatproofWarning")

SPECIAL = {
    "radial ends": {"omega2": 0.0},
    "wound twice": {"omega1": 0.15, "omega2": 0.0, "angle": 13.0},
    "circular sides": {"omega1": 0.0},
    "annular sector": {"omega1": 0.0, "omega2": 0.0},
    "orthogonal": {"omega1": 0.3, "omega2": -0.3},
    "negative skew": {"omega1": -0.4, "omega2": -0.3},
    "negative determinant": {"omega1": 1.5, "omega2": 2.0},
    "slender": {"outer_radius": 1.02},
    "millimetres": {"inner_radius": 1e-3, "outer_radius": 3e-3, "source": 1e8, "conductivity": 40},
}


@st.composite
def shapes(draw):
    omega1, omega2 = draw(st.floats(-1.5, 1.5)), draw(st.floats(-2.5, 2.5))
    assume(abs(omega1 + omega2) < 0.95 * np.hypot(1, omega1) * np.hypot(1, omega2))
    sizes = {"outer_radius": draw(st.floats(1.2, 3)), "angle": draw(st.floats(0.2, 1.3))}
    return Spiral(omega1=omega1, omega2=omega2, **sizes)


def held_at(formula):
    return {f"{side}_temperature": formula for side in SIDES}


def spread(spiral, fractions=(0.02, 0.3, 0.5, 0.9)):
    return spiral.place(*(axis.ravel() for axis in np.meshgrid(fractions, fractions)))


def cartesian(points):
    return points["r"] * np.exp(1j * points["phi"])


def assert_encloses(series, truth, doubt):
    assert (series.extras["lower"] - doubt <= truth).all()
    assert (truth <= series.extras["upper"] + doubt).all()


@given(shapes(), st.sampled_from([2, 8, 32]))
def test_the_bounds_enclose_the_reference(spiral, terms):
    points = spread(spiral)
    exact = rational(spiral, **points)
    assert_encloses(fourier(spiral, **points, terms=terms), exact.temperature, exact.error_estimate)


@pytest.mark.parametrize(
    "shape",
    [
        {"omega1": 0.684, "omega2": 0.244, "outer_radius": 4.666, "angle": 0.256},
        {"omega1": -0.713, "omega2": -1.073, "outer_radius": 1.21, "angle": 0.09},
        {"omega1": 0.8, "omega2": 0.9, "outer_radius": 1.3, "angle": 0.6},
    ],
)
def test_the_bounds_hold_right_up_to_the_corners(shape):
    spiral = Spiral(**shape)
    points = spread(spiral, (1e-9, 1e-5, 1 - 1e-5, 1 - 1e-8))
    exact = rational(spiral, **points)
    assert_encloses(fourier(spiral, **points, terms=32), exact.temperature, exact.error_estimate)


@given(shapes(), st.integers(1, 4), st.floats(0, 6))
def test_harmonic_polynomials_come_back(shape, degree, phase):
    def polynomial(x, y):
        return (np.exp(1j * phase) * (x + 1j * y) ** degree).real

    spiral = shape.replace(source=0.0, **held_at(polynomial))
    points = spread(spiral)
    z = cartesian(points)
    exact, scale = polynomial(z.real, z.imag), np.abs(z).max() ** degree
    assert_allclose(rational(spiral, **points).temperature, exact, rtol=0, atol=1e-10 * scale)
    series = fourier(spiral, **points)
    assert_allclose(series.temperature, exact, rtol=0, atol=1e-8 * scale)
    assert_encloses(series, exact, 1e-14 * scale)


@pytest.mark.parametrize("shape", SPECIAL.values(), ids=SPECIAL)
def test_the_two_methods_agree_in_the_special_cases(shape):
    spiral = Spiral(**shape)
    points = spread(spiral, (0.3, 0.5, 0.8))
    exact, series = rational(spiral, **points), fourier(spiral, **points)
    scale = exact.temperature.max()
    assert exact.error_estimate.max() < 2e-10 * scale
    assert series.error_estimate.max() < 1e-4 * scale
    assert_encloses(series, exact.temperature, exact.error_estimate)


@pytest.mark.parametrize("method", [rational, fourier])
def test_a_source_that_varies_gives_its_manufactured_solution(method):
    spiral = Spiral(conductivity=2.5, source="-5*r^2 + 2.5*sin(x)", **held_at("x^2*y^2 + sin(x)"))
    points = spread(spiral)
    z = cartesian(points)
    exact, found = (z.real * z.imag) ** 2 + np.sin(z.real), method(spiral, **points)
    assert (np.abs(found.temperature - exact) <= found.error_estimate + 1e-14).all()
    assert found.error_estimate.max() < 1e-7


@pytest.mark.parametrize("source", [3.0, "1 + x*y"])
def test_the_reference_meets_its_equation_and_its_sides(source):
    spiral = Spiral(source=source, conductivity=2.0, start_temperature="(r-1)*(r-2^(1/0.94))")
    (r, phi), step = spread(spiral, (0.2, 0.5, 0.8)).values(), 1e-3
    centre = rational(spiral, r, phi, gradient=True)
    inner, outer, before, after = (
        rational(spiral, r * np.exp(ds), phi + dphi).temperature
        for ds, dphi in ((-step, 0), (step, 0), (0, -step), (0, step))
    )
    laplacian = (inner + outer + before + after - 4 * centre.temperature) / (r * step) ** 2
    assert_allclose(-2.0 * laplacian, spiral.data_at("source", {"r": r, "phi": phi}), rtol=1e-4)
    slopes = np.array([outer - inner, after - before]) / (2 * step * r)
    assert_allclose(centre.gradient, slopes, atol=1e-5)

    along = np.random.default_rng(0).random(200) ** 6
    for side in SIDES:
        found = rational(spiral, **spiral.place(*on_side(side, along)))
        misfit = found.temperature - spiral.side_temperature(side, along)
        assert (np.abs(misfit) <= found.error_estimate).all()


def test_the_middle_of_a_long_ring_has_the_temperature_of_a_tube():
    spiral = Spiral(omega1=0.0, omega2=0.0, outer_radius=1.2, angle=6.0)
    r = np.linspace(1, 1.2, 9)
    tube = (1 - r**2 + (1.2**2 - 1) * np.log(r) / np.log(1.2)) / 4
    assert_allclose(rational(spiral, r, np.full(9, 3.0)).temperature, tube, atol=1e-12)


def test_a_large_constant_temperature_costs_no_digits_beyond_its_own():
    points = spread(Spiral())
    shifted = rational(Spiral(**held_at(1e4)), **points).temperature
    assert_allclose(shifted - 1e4, rational(Spiral(), **points).temperature, rtol=0, atol=1e-10)


@pytest.mark.parametrize("method", [fourier, truncated_series])
def test_the_series_converges_at_its_rate(method):
    spiral = Spiral()
    centre = spread(spiral, [0.5])
    exact = rational(spiral, **centre).temperature
    coarse, fine = (method(spiral, **centre, terms=n).temperature - exact for n in (64, 128))
    rate = 2 * spiral.corner_exponent if method is fourier else 2
    assert np.log2(coarse / fine) == pytest.approx(rate, abs=0.05)


def test_the_systems_have_the_independently_derived_values():
    data, first = Data.of(Spiral()), np.array([1])
    odd, even = (systems.right_hand_sides(data, p, first + (p == 1), first) for p in (-1, 1))
    assert_allclose(np.ravel(odd), [4.49801022, 0.41612148], atol=1e-8)
    assert_allclose(np.ravel(even), [-1.61527837, -0.90526403], atol=1e-8)
    leading = [systems.solve_set(data, parity, 512).excess[0] for parity in (-1, 1)]
    assert_allclose(leading, [4.718625, -1.447472], atol=1e-6)


@given(shapes(), st.sampled_from([1, -1]))
def test_the_row_sums_are_the_sums_of_the_rows(spiral, parity):
    rectangle, k = Rectangle.of(spiral), np.arange(1, 20_001)
    j = 2 * k - (parity == -1)
    added = [
        systems.first_matrix(rectangle, j[:3], k).sum(axis=1),
        systems.second_matrix(rectangle, parity, j, k[:3]).sum(axis=1),
    ]
    assert_allclose(systems.row_sums(rectangle, parity, j[:3], k[:3]), added, atol=1e-6)
    assert np.max(added) <= regularity.largest_row_sum(rectangle) + 1e-12


def test_the_papers_condition_of_regularity_is_sufficient_and_nearly_sharp():
    assert regularity.regularity_threshold() == pytest.approx(0.89929, abs=1e-5)
    worst = regularity.worst_row_sum(-1, regularity.PRINTED_THRESHOLD)
    assert worst == pytest.approx(0.99143, abs=1e-5)


def test_no_bounds_are_given_where_the_systems_are_far_from_regular():
    spiral = Spiral(omega1=-0.95, omega2=-1.081, outer_radius=1.157, angle=0.171)
    with pytest.warns(HeatproofWarning, match="no bounds"):
        series = fourier(spiral, **spread(spiral), terms=2)
    assert series.error_estimate is None
    assert np.isnan([*series.extras.values()]).all()


def test_on_the_boundary_the_series_returns_the_data():
    spiral = Spiral(**held_at("x*y"))
    points = spread(spiral, [0.0, 1.0])
    assert_allclose(fourier(spiral, **points).temperature, (cartesian(points) ** 2).imag / 2)


def test_a_rough_source_gives_a_warning_and_an_honest_estimate():
    spiral = Spiral(source="-6*abs(x-1.3)", **held_at("abs(x-1.3)^3"))
    points = spread(spiral)
    exact = np.abs(cartesian(points).real - 1.3) ** 3
    for method in (rational, fourier):
        with pytest.warns(HeatproofWarning, match="not smooth"):
            found = method(spiral, **points)
        assert (np.abs(found.temperature - exact) <= found.error_estimate).all()
        assert found.error_estimate.max() < 0.02


def test_the_reference_refuses_a_source_with_a_jump():
    spiral = Spiral(source="sign(x-1.3)")
    with pytest.raises(UnsolvedError, match="too rough"):
        rational(spiral, **spread(spiral))


@pytest.mark.parametrize(
    ("method", "knob"),
    [(fourier, {"terms": 0}), (fourier, {"terms": 513}), (rational, {"tolerance": 0.0})],
)
def test_a_knob_out_of_range_is_refused(method, knob):
    with pytest.raises(InputError, match=next(iter(knob))):
        method(Spiral(), **spread(Spiral()), **knob)


def test_many_points_take_little_memory():
    spiral = Spiral()
    points = spiral.place(*np.random.default_rng(0).random((2, 100_000)))
    tracemalloc.start()
    rational(spiral, **points)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 30e6


def peak_at(point, height, width):
    return f"{height}*exp(-((r - {point['r']})^2 + (phi - {point['phi']})^2)/{width}^2)"


@pytest.mark.parametrize("side", SIDES)
def test_a_peak_between_the_samples_of_a_side_is_within_the_estimate(side):
    point = Spiral().place(*on_side(side, np.array(0.37)))
    spiral = Spiral(**{f"{side}_temperature": peak_at(point, 1e-4, 1e-6)})
    with pytest.warns(HeatproofWarning, match="good only to"):
        found = rational(spiral, point["r"][None], point["phi"][None])
    assert abs(found.temperature - 1e-4) <= found.error_estimate


def test_a_source_that_is_all_between_the_samples_is_refused():
    point = Spiral().place(0.37, 0.61)
    with pytest.raises(UnsolvedError, match="too rough"):
        rational(Spiral(source=f"1 + {peak_at(point, 1e10, 1e-5)}"), np.array([1.5]), np.ones(1))
