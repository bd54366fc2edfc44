import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose
from scipy import special

from analytic.laser import kernel as fast
from analytic.laser import series as paper
from analytic.laser.harmonics import amplitudes, radial_factors
from analytic.laser.kernel import kernel
from analytic.laser.series import series
from problems.cases.laser import Laser
from problems.errors import HeatproofWarning

B = Laser().radius
WIDE = Laser(concentration=4e4, flux=1.5e7, end_time=4.0)
NARROW = Laser(concentration=4e6, flux=1.6e8, end_time=0.5)
FALLING = Laser(conductivity=(50, 40, 30, 27), absorptivity=(0.3, 0.3, 0.5, 0.5), flux=6e7)
pytestmark = pytest.mark.filterwarnings("error::problems.errors.HeatproofWarning")


def unit_laser(beta):
    """Its temperature is the step response W, and its time the Fourier number."""
    ones = {"radius": 1, "diffusivity": 1, "flux": 1, "conductivity": [1], "absorptivity": [1]}
    return Laser(concentration=beta, thresholds=[], **ones)


def at(laser, r, phi, z, t, method=kernel, **options):
    points = np.broadcast_arrays(*(np.atleast_1d(c).astype(float) for c in (r, phi, z, t)))
    return method(laser, *(coordinate.ravel() for coordinate in points), **options)


def at_centre(laser, t, **options):
    return at(laser, laser.radius, 0, 0, t, **options)


def gauss(start, stop, count):
    x, weights = leggauss(count)
    return start + (stop - start) * (1 + x) / 2, (stop - start) * weights / 2


def by_three_transforms(beta, rho, phi, zeta, time):
    """W from Fourier in φ and z and Laplace in time, with library Bessel functions throughout."""
    j = np.arange(60)[:, None, None]
    angle, widths = gauss(0, np.pi / 2, 120)
    beam = np.cos(angle) * np.exp(-beta * np.sin(angle) ** 2) * widths
    a = np.where(j == 0, 1, 2) / np.pi * (np.cos(j[..., None] * angle) @ beam)

    eta, weights = gauss(0, 11 * np.sqrt(beta), 48)
    # The trapezoidal rule on the parabola s = μ(1 + iu)².
    u, step, mu = np.arange(17)[:, None] * 3 / 16, 3 / 16, np.pi * 16 / 12 / time
    s = mu * (1 + 1j * u) ** 2
    k = np.sqrt(s + eta**2)
    at_surface = special.ive(np.arange(-1, 61)[:, None, None], k)
    slope = (at_surface[:-2] + at_surface[2:]) / 2
    inside = at_surface[1:-1] if rho == 1 else special.ive(j, k * rho) * np.exp(k.real * (rho - 1))
    radial = inside / (k * slope)
    terms = np.exp(s * time) * (a * np.cos(j * phi) * radial).sum(axis=0) / s * mu * (1 + 1j * u)
    in_time = step / np.pi * (np.where(u == 0, 1, 2) * terms.real).sum(axis=0)
    along = np.exp(-(eta**2) / (4 * beta)) * np.cos(eta * zeta) / np.sqrt(np.pi * beta)
    return in_time @ (along * weights)


@pytest.mark.parametrize(
    ("beta", "point"),
    [
        (1.0, (0.7, 0.4, 0.5, 0.1)),
        (1.0, (0.0, 0.0, 0.0, 0.5)),
        (6.25, (0.75, 2.5, 0.2, 0.2)),
        (25.0, (1.0, 0.0, 0.0, 1e-6)),
        (25.0, (1.0, -0.2, 0.3, 0.02)),
        (25.0, (0.999, 0.1, 0.1, 1e-4)),
    ],
)
def test_the_kernel_is_within_its_estimate_of_an_independent_inversion(beta, point):
    found = at(unit_laser(beta), *point)
    error = abs(found.temperature - by_three_transforms(beta, *point))
    centre = at_centre(unit_laser(beta), point[-1]).temperature
    assert error <= found.error_estimate + 1e-11 * centre
    assert found.error_estimate <= 1e-8 * centre


@pytest.mark.parametrize("k", [1e-3, 2 + 5j, 300 + 900j, 3e7 + 1e7j])
@pytest.mark.parametrize("j", [0, 1, 200])
def test_the_bessel_ratios_have_their_digits_where_the_functions_overflow(j, k):
    depth = 2.0 ** np.floor(np.log2(min(0.25, 1 / abs(k))))
    with mpmath.workdps(30):
        z = mpmath.mpc(k)
        slope = j * mpmath.besseli(j, z) + z * mpmath.besseli(j + 1, z)
        exact = complex(mpmath.besseli(j, z * (1 - depth)) / slope)
    (factors,) = radial_factors(np.array([complex(k)]), np.array([depth]), range(201))
    assert factors[j].item() == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("k", [100.0, 150 + 400j, 3e5 + 1e5j])
def test_skipped_harmonics_are_those_of_the_recurrence(k):
    k, depth = np.array([complex(k)]), np.array([0, 0.01, 1, 25]) / abs(k)
    every, some = (radial_factors(k, depth, range(0, 601, n), gradient=True) for n in (1, 50))
    for expected, found in zip(every, some, strict=True):
        assert_allclose(found, expected[::50], rtol=1e-11)


@pytest.mark.parametrize("beta", [2.5e5, 1e10])
def test_a_small_spot_heats_a_half_space_with_the_known_correction_for_curvature(beta):
    s = np.array([1e-3, 4, 100])
    flat = np.arctan(np.sqrt(s)) / np.sqrt(np.pi * beta)
    curved = flat + (np.log1p(s) + s / (1 + s)) / (16 * beta)
    found = at_centre(unit_laser(beta), s / (4 * beta))
    assert (np.abs(found.temperature - curved) <= found.error_estimate + flat / beta).all()
    assert (found.error_estimate < 2e-8 * flat).all()


def test_a_small_spot_stores_the_heat_that_it_absorbs():
    beta, time = 2.5e5, 3e-6
    spread = np.sqrt(1 / beta + 4 * time)
    depth, across = gauss(0, 6 * spread, 60), gauss(0, 6 * spread, 24)
    points = np.meshgrid(1 - depth[0], across[0], across[0], indexing="ij")
    w = at(unit_laser(beta), *points, time).temperature.reshape(60, 24, 24)
    stored = 4 * (w @ across[1] @ across[1]) @ (depth[1] * (1 - depth[0]))
    assert stored == pytest.approx(time * np.pi / beta, rel=1e-7)
    # Only every so many harmonics are summed, which must not put more spots on the cylinder.
    round_the_back = at(unit_laser(beta), 1, np.linspace(0.1, np.pi, 2000), 0, time)
    assert (round_the_back.temperature <= round_the_back.error_estimate).all()


@pytest.mark.parametrize("beta", [1e-3, 6.25, 41.0, 900.0])
def test_the_harmonics_are_those_of_the_beam(beta):
    angle, widths = gauss(0, np.pi / 2, 400)
    beam = np.cos(angle) * np.exp(-beta * np.sin(angle) ** 2) * widths
    j = np.arange(100)
    exact = np.where(j == 0, 1, 2) / np.pi * (np.cos(np.outer(j, angle)) @ beam)
    assert_allclose(amplitudes(beta, range(100)), exact, rtol=0, atol=1e-11 * exact[0])


@given(
    st.sampled_from([Laser(), FALLING]),
    st.floats(0.5, 0.98),
    st.floats(-1, 1),
    st.floats(-0.6, 0.6),
    st.floats(0.8, 2),
)
def test_the_equation_holds(laser, rho, phi, zeta, t):
    """In the form (1/a) ∂/∂t ∫λ dT = div(λ grad T), which holds across the edge of a band too."""
    steps = 2e-5 * np.array([B, 1, B, 1])
    shifts = np.hstack([np.zeros((4, 1)), np.diag(steps), -np.diag(steps)])
    r, *others = np.array([rho * B, phi, zeta * B, t])[:, None] + shifts
    found = at(laser, r, *others, gradient=True)
    integral = laser.kirchhoff.integral(found.temperature)
    flow = laser.kirchhoff.at(found.temperature) * found.gradient

    def slopes(values):
        return (values[1:5] - values[5:]) / (2 * steps)

    terms = [
        slopes(r * flow[0])[0] / r[0],
        slopes(flow[1])[1] / r[0],
        slopes(flow[2])[2],
        -slopes(integral)[3] / laser.diffusivity,
    ]
    assert abs(sum(terms)) < 1e-5 * np.abs(terms).sum()
    differences = slopes(integral)[:3] / [1, r[0], 1]
    assert_allclose(flow[:, 0], differences, rtol=0, atol=1e-5 * np.abs(differences).max())


@pytest.mark.parametrize("laser", [Laser(), WIDE, FALLING])
def test_the_surface_takes_the_flux_that_the_centre_temperature_allows(laser):
    phi, z, t = (
        coordinate.ravel()
        for coordinate in np.meshgrid(
            [0, -0.5, 1.5, 1.7, np.pi], [0, -0.4 * B], laser.end_time * np.geomspace(1e-6, 1, 9)
        )
    )
    found = at(laser, B, phi, z, t, gradient=True)
    absorptivity = np.take(
        laser.absorptivity, laser.kirchhoff.band(at_centre(laser, t).temperature)
    )
    beam = np.exp(-laser.concentration * ((B * np.sin(phi)) ** 2 + z**2))
    absorbed = laser.flux * absorptivity * np.cos(phi) * beam * (np.abs(phi) < np.pi / 2)
    conducted = laser.kirchhoff.at(found.temperature) * found.gradient[0]
    assert_allclose(conducted, absorbed, rtol=0, atol=2e-5 * laser.flux)
    assert len(set(absorptivity)) > 1


def test_the_centre_follows_its_early_and_late_laws():
    early = np.geomspace(1e-30, 1e-10, 11)
    law = 2 * np.sqrt(early / np.pi) + early / 2
    assert_allclose(at_centre(unit_laser(1.0), early).temperature, law, rtol=1e-8)
    # By then the cylinder is a rod, heated at one place.
    late = 1e20
    rod = special.erf(1) / np.sqrt(np.pi) * np.sqrt(late)
    assert at_centre(unit_laser(1.0), late).temperature == pytest.approx(rod, rel=1e-8)


@pytest.mark.parametrize(
    ("laser", "times"),
    [
        (Laser(), [0.0292208502, 0.156428595, 0.599238175]),
        (WIDE, [0.191053214, 0.952006432, 3.12831961]),
        (NARROW, [0.00192084911, 0.0111065808, 0.0521646514]),
    ],
)
def test_the_switching_times_are_those_of_an_independent_solution(laser, times):
    found = fast.switching_times(laser)
    assert_allclose(found, times, rtol=1e-8)
    assert_allclose(at_centre(laser, found * (1 - 1e-10)).temperature, laser.thresholds, rtol=1e-9)
    assert_allclose(paper.switching_times(laser, terms=12_000), times, rtol=1e-8)


def test_the_end_time_limits_the_list_of_switches_and_not_the_temperature():
    brief = Laser(end_time=0.1)
    assert len(fast.switching_times(brief)) == len(paper.switching_times(brief)) == 1
    for method in (kernel, series):
        assert at_centre(brief, 2.0, method=method).temperature == pytest.approx(1151.35216)


def test_a_band_that_is_not_reached_leaves_the_estimate_at_eight_digits():
    found = at_centre(Laser(conductivity=(17, 22, 26, 1e-3)), [1e-6, 0.1, 0.5])
    assert (found.error_estimate < 1e-8 * found.temperature).all()


def test_a_band_cut_into_many_is_the_same_band():
    thresholds = np.arange(20.0, 1300.0, 20.0)
    band = Laser().kirchhoff.band(np.append(thresholds, np.inf))
    cut = Laser(
        thresholds=thresholds,
        conductivity=np.take(Laser().conductivity, band),
        absorptivity=np.take(Laser().absorptivity, band),
    )
    points = ([B, 0.9 * B], [0, 0.3], 0, [[0.1], [2.0]])
    assert_allclose(at(cut, *points).temperature, at(Laser(), *points).temperature, rtol=1e-11)


@pytest.mark.parametrize("laser", [Laser(), WIDE])
def test_the_estimate_covers_the_error_near_the_shadow_line_and_just_after_a_switch(laser):
    random = np.random.default_rng(0)
    r = B * (1 - random.choice([0, 1e-4, 1e-2], 300))
    phi = random.choice([0, np.pi / 2], 300) + random.normal(0, 0.01, 300)
    start = random.choice([0, *fast.switching_times(laser)], 300)
    t = start + 10 ** random.uniform(-12, 0, 300)
    found, finer = (at(laser, r, phi, 0, t, tolerance=tolerance) for tolerance in (1e-4, 1e-9))
    assert (np.abs(found.temperature - finer.temperature) <= found.error_estimate).all()


@pytest.mark.parametrize("method", [kernel, series])
def test_the_axis_the_shadow_line_and_the_start_have_values(method):
    on_axis = at(WIDE, [0, 0, 1e-300], [0, 2, -1], 1e-3, 2.0, method).temperature
    assert on_axis == pytest.approx(np.full(3, on_axis[0]), rel=1e-9)
    assert on_axis[0] > 1
    on_the_line = at(unit_laser(1.0), 1, np.pi * np.array([0.5, -0.5, 2.5]), 0.2, 0.1, method)
    assert_allclose(on_the_line.temperature, 0.017184611, rtol=0, atol=3e-9)
    assert not at(WIDE, [0, B, B], [0, 0, np.pi / 2], 0, 0.0, method).temperature.any()
    assert not at(WIDE, B, 0, [1.0, -1e300], 1.0, method).temperature.any()


def test_the_gradient_is_one_vector_on_the_axis_and_finite_at_the_start():
    phi = np.array([0, 1, np.pi / 2, -2])
    along_r, along_phi, _ = at(Laser(), 0, phi, 0, 2.0, gradient=True).gradient
    assert_allclose(along_r, along_r[0] * np.cos(phi), atol=1e-7 * along_r[0])
    assert_allclose(along_phi, -along_r[0] * np.sin(phi), atol=1e-7 * along_r[0])
    start = at(Laser(), [[0], [B]], np.pi / 2, 0, [0, 1e-320], gradient=True)
    assert np.isfinite([start.temperature, start.error_estimate, *start.gradient]).all()


@pytest.mark.parametrize("laser", [Laser(), WIDE, FALLING])
def test_the_series_agrees_with_the_kernel(laser):
    random = np.random.default_rng(1)
    r = B * np.minimum(random.uniform(0, 1.5, 12), 1)
    points = r, random.normal(0, 1, 12), random.normal(0, B, 12), [[0.02], [laser.end_time]]
    found = at(laser, *points, method=series).temperature
    assert_allclose(found, at(laser, *points).temperature, rtol=0, atol=1e-5)


def test_the_series_asks_for_as_many_modes_as_it_needs():
    laser = unit_laser(6.25)
    with pytest.warns(HeatproofWarning, match="too few modes .100.*Set terms to 4000"):
        few = at_centre(laser, 1e-3, method=series, terms=100).temperature
    enough = at_centre(laser, 1e-3, method=series, terms=4000).temperature
    exact = at_centre(laser, 1e-3).temperature
    assert enough == pytest.approx(exact, rel=1e-8)
    assert few != pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("laser", "t"),
    [
        (Laser(), 1e-320),
        (Laser(), 0.0293),
        # Its later switches follow the first so closely that the series cannot tell them apart.
        (Laser(absorptivity=(0.001, 0.5, 0.9, 1), flux=4e9), 2.0),
    ],
)
def test_the_series_warns_of_any_time_too_soon_after_a_step(laser, t):
    with pytest.warns(HeatproofWarning, match="too few modes"):
        at_centre(laser, t, method=series)
