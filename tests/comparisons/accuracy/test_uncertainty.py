import numpy as np
import pytest

from comparisons.accuracy.uncertainty import band_of_rounded, error_band

SIZES = np.array([4.0, 2.0, 1.0])


@pytest.mark.parametrize("seed", range(12))
def test_a_power_law_is_recovered_from_any_number_of_uneven_levels(seed):
    random = np.random.default_rng(seed)
    sizes = 1 / np.cumprod(random.uniform(1.2, 2.2, 3 + seed % 3))
    order, constant = random.uniform(0.8, 3.5), random.normal()
    band = error_band(sizes, 7 + constant * sizes**order, None)
    assert (band.order, band.extrapolated) == pytest.approx((order, 7), rel=1e-5)
    error = abs(constant) * sizes[-1] ** order
    if len(sizes) == 3 and order > 2.1:  # three levels cannot tell such an order from chance
        assert band.uncertainty > 3 * error
        band = error_band(sizes, 7 + constant * sizes**order, order)
    assert band.uncertainty == pytest.approx(1.25 * error, rel=1e-3)


@pytest.mark.parametrize("ratio", [1.25, 1.5, 2])
@pytest.mark.parametrize("count", [3, 4])
def test_two_terms_that_cancel_do_not_pass_for_a_high_order(ratio, count):
    sizes = ratio ** np.arange(count)[::-1]
    for slope in np.linspace(0.5, 2.2, 12):
        values = sizes**2 - slope * sizes
        assert error_band(sizes, values, None).uncertainty >= abs(values[-1])


def test_the_band_of_rounded_values_holds():
    random = np.random.default_rng(0)
    for _ in range(100):
        sizes = random.uniform(1.3, 2) ** np.arange(3.0)[::-1]
        truth = random.random()
        written = (truth + 10 ** random.uniform(-2, 0.5) * sizes**2).round(1)
        assert band_of_rounded(sizes, written, None, 0.05).uncertainty >= abs(written[-1] - truth)


@pytest.mark.parametrize(
    ("values", "convergence"),
    [
        ([1, 2, 1.999], "oscillating"),
        ([1, 1.1, 2], "diverging"),
        ([1, 1.5, 2], "diverging"),
        ([1, 2, 2], "monotonic"),
        ([1, 2, 2.001], "monotonic"),
        ([1, 2, 2 + 1e-9], "monotonic"),
    ],
)
@pytest.mark.parametrize("expected", [None, 2])
def test_a_doubtful_sequence_never_gets_a_small_band(values, convergence, expected):
    band = error_band(SIZES, np.array(values), expected)
    assert band.convergence == convergence
    assert band.uncertainty >= 0.2
    assert band.note


def test_two_levels_take_the_factor_three():
    band = error_band(SIZES[1:], 5 + SIZES[1:] ** 2, 2)
    assert (band.extrapolated, band.uncertainty) == pytest.approx((5, 3))


def test_an_order_far_below_the_expected_one_takes_the_factor_three():
    assert error_band(SIZES, 5 + SIZES, 2).uncertainty == pytest.approx(3)


def test_scatter_widens_the_band_of_a_fit():
    sizes = np.array([8, 6, 4, 2, 1.0])
    values = sizes**2 + np.array([0, 2, -2, 0, 0])
    band = error_band(sizes, values, None)
    assert band.uncertainty > 1.25 * abs(band.extrapolated - values[-1]) + 0.3
