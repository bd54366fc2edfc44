"""The rule on error fields whose limit at h = 0 is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparisons.accuracy.error_fits import Basis, Moments, Polynomials
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.remainder import Remainder
from comparisons.accuracy.verdicts import LevelErrors, judge

SECOND = Orders.exactly(2)
HALVED = (1, 0.5, 0.25)


def study(error, sizes=HALVED, dimension=1, times=(1.0,), **options):
    """The errors of `error(x, h)` at random points, which differ from level to level."""
    rng = np.random.default_rng(0)
    polynomials = Polynomials.over(np.array([[0.0, 1.0]] * dimension), times)
    fields, norms = [], []
    for size in sizes:
        x, moments = rng.random((dimension, 4000)), Moments(polynomials)
        for time in times:
            moments.add(x, time, np.ones(4000), error(x, size))
            moments.values += 4000
        fields.append(moments)
        norms.append(np.sqrt(np.mean(error(x, size) ** 2)))
    return LevelErrors(sizes, norms, norms[-1], fields=fields, **options)


@settings(max_examples=15, deadline=None)
@given(st.integers(1, 3), st.floats(1.2, 2), st.floats(1.2, 2), st.sampled_from([2, 2.5, 3]))
def test_the_limit_is_recovered_on_uneven_levels(dimension, first_ratio, second_ratio, order):
    sizes = (first_ratio * second_ratio, second_ratio, 1)
    errors = study(lambda x, h: 0.3 * x[0] * x[-1] + h**order * (1 - x[0]), sizes, dimension)
    remainder = Remainder.of(sizes, errors.fields, Orders.exactly(order))
    x = np.random.default_rng(1).random((dimension, 5))
    assert remainder.basis.values(remainder.fit, x, 1.0) == pytest.approx(0.3 * x[0] * x[-1])
    assert remainder.persistence > 1e6


def test_a_range_of_orders_leaves_no_remainder_of_an_order_inside_it():
    errors = study(lambda x, h: h**2.5 * x[0])
    assert Remainder.of(HALVED, errors.fields, Orders(2, 3)).rms < 1e-12


def test_points_on_a_slanted_line_fix_only_polynomials_along_it():
    x = np.linspace(0, 1, 50) * np.ones((2, 1))
    moments = Moments(Polynomials.over(x, [1.0]))
    moments.add(x, 1.0, np.ones(50), x[0] ** 3)
    moments.values = 50
    basis = Basis.for_levels([moments])
    assert basis.values(basis.fit(moments), x, 1.0) == pytest.approx(x[0] ** 3)
    assert len(basis.fit(moments)) == 4


@pytest.mark.parametrize(
    ("error", "verdict", "words"),
    [
        (lambda x, h: h**2 * x[0], "pass", "cannot be seen"),
        (lambda x, h: h**2 * x[0] + 0.05, "fail", "0.05 K stays at h = 0"),
        # The mistake cancels part of the mesh error, so that the order alone looks too good.
        (lambda x, h: (h**2 - 0.025) * x[0], "fail", "stays at h = 0"),
        (lambda x, h: h * x[0], "fail", "does not fall"),
        # A rough middle level makes the last order too high, with nothing left at h = 0.
        (lambda x, h: h**2 * (1 + (h == 0.5) * 1.3 * np.sin(900 * x[0])), "pass", "three levels"),
        (lambda x, h: h**2 * x[0] * (1 + (h == 0.25) * 0.5), "inconclusive", "Add a finer level"),
    ],
)
def test_the_rule_on_fields(error, verdict, words):
    judgement = judge(study(error), SECOND)
    assert (judgement.verdict, judgement.needs_level) == (verdict, verdict != "pass")
    assert words in judgement.reason
    assert (judgement.persistent is not None) == ("stays" in words)


def test_possible_rounding_turns_a_fail_into_inconclusive_and_hides_no_pass():
    assert judge(study(lambda x, h: x[0], extra_round_off=1), SECOND).verdict == "inconclusive"
    assert judge(study(lambda x, h: h**2 * x[0], extra_round_off=1), SECOND).verdict == "pass"


def test_at_a_kink_only_an_error_that_stays_fails():
    kinked = Orders(2, 2, "kink")
    assert judge(study(lambda x, h: h * x[0]), kinked).verdict == "inconclusive"
    assert judge(study(lambda x, h: h**2 * x[0] + 1), kinked).verdict == "fail"


def test_a_front_at_one_time_passes_by_its_slope_and_fails_only_by_a_tolerance():
    front, sizes = Orders(1, 2, "front"), (1, 0.5, 0.25, 0.125)
    scattered = {1: 1, 0.5: 0.2, 0.25: 0.05, 0.125: 0.06}
    assert judge(study(lambda x, h: scattered[h] * x[0], sizes), front).verdict == "pass"
    assert judge(study(lambda x, h: h * x[0]), front).verdict == "inconclusive"
    stalled = study(lambda x, h: x[0], sizes)
    assert "save more times" in judge(stalled, front).reason
    assert judge(stalled, front, tolerance=0.1).verdict == "fail"
    assert judge(study(lambda x, h: x[0], times=range(1, 9)), front).verdict == "fail"


def test_at_a_jump_a_tolerance_limits_the_rms_and_the_error_clear_of_it():
    errors = LevelErrors(HALVED, HALVED, largest=0.1)
    assert judge(errors, Orders(1, 2, "jump"), tolerance=0.3).verdict == "pass"
    assert judge(errors, Orders(1, 2, "jump"), tolerance=0.2).verdict == "fail"
    one_point_off = LevelErrors(HALVED, HALVED, largest=0.4)
    assert judge(one_point_off, Orders(1, 2, "jump"), tolerance=0.3).verdict == "fail"


@pytest.mark.parametrize("roughness", ["step", "corner"])
def test_a_low_order_passes_only_with_a_small_error_and_never_fails_alone(roughness):
    def verdict(error):
        return judge(study(error, spread=1.0), Orders(1, 2, roughness)).verdict

    assert verdict(lambda x, h: 0.05 * h * x[0]) == "pass"
    assert verdict(lambda x, h: 0.05 * h**0.4 * x[0]) == "inconclusive"
    assert verdict(lambda x, h: 0.05 * h * x[0] + 0.05) == "fail"
    assert verdict(lambda x, h: 1e-3 * (h**2 + 0.2) * x[0]) == "fail"
    # Here the mesh's error hides the same mistake, and the order is still 0.8.
    assert verdict(lambda x, h: h * x[0] + 0.05 * (x[0] > 0.5)) == "inconclusive"
