import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comparisons.accuracy.convergence import observed_orders, richardson
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import LevelErrors, judge, overall
from comparisons.studies.outcome import within

SECOND = Orders.exactly(2)


def judged(orders, expected=SECOND, tolerance=None, **options):
    """Levels that halve the cells, with these orders from each to the next."""
    errors = 2.0 ** -np.cumsum([0, *orders])
    sizes = 0.5 ** np.arange(len(errors))
    return judge(
        LevelErrors(sizes, errors, **{"largest": errors[-1]} | options), expected, tolerance
    )


@pytest.mark.parametrize(
    ("orders", "verdict", "words"),
    [
        ([2, 2], "pass", "cannot be seen"),
        ([1, 1.76], "pass", "cannot be seen"),
        ([3, 2.24], "pass", "cannot be seen"),
        ([3, 3.09], "pass", "superconvergent"),
        ([2.1, 2.6], "inconclusive", "drifting"),
        ([1.3, 1.6], "fail", "does not fall"),
        ([0.2, 2.4], "inconclusive", "drifting"),
        ([1.6, 1.74], "inconclusive", "Add a finer level"),
        ([2, 0], "fail", "does not fall"),
        ([2, -1], "fail", "does not fall"),
        ([2], "inconclusive", "three levels"),
        ([0.5], "fail", "does not fall"),
        ([], "measured", "One level"),
    ],
)
def test_the_rule(orders, verdict, words):
    judgement = judged(orders)
    assert judgement.verdict == verdict
    assert words in judgement.reason


@pytest.mark.parametrize(
    ("order", "verdict"),
    [(1.8, "fail"), (2.2, "inconclusive"), (2.3, "pass"), (2.8, "pass"), (3.2, "pass")],
)
def test_a_singularity_lowers_only_the_bottom_of_the_range(order, verdict):
    assert judged([order, order], Orders.of_degree(2, limit=2.52)).verdict == verdict


def test_errors_at_the_floor_need_a_tolerance():
    assert judged([0, 0], floor=2).verdict == "inconclusive"
    assert judged([0, 0], floor=2, tolerance=1.5).verdict == "pass"
    assert judged([0, 0], floor=2, tolerance=0.5).verdict == "fail"


def test_a_tolerance_and_the_order_must_both_hold():
    assert judged([2, 2], tolerance=0.01).verdict == "fail"
    assert judged([1, 1], tolerance=100).verdict == "fail"
    assert judged([2, 2], tolerance=0.1).verdict == "pass"


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_what_is_not_finite_never_passes(bad):
    for place in range(3):
        errors = [1, 0.25, 0.0625]
        errors[place] = bad
        assert judge(LevelErrors([4, 2, 1], errors, 0.1), SECOND, 1e9).verdict == "fail"
    assert judged([2, 2], largest=bad).verdict == "fail"
    assert judged([2, 2], floor=bad, tolerance=1e9).verdict == "fail"
    assert within(pd.DataFrame(), pd.Series([0.0, bad]), 1e9, "It").verdict == "fail"


def test_no_errors_at_all_do_not_pass():
    assert within(pd.DataFrame(), np.zeros(0), 1.0, "It").verdict == "fail"


def test_the_worst_verdict_counts():
    assert overall(["pass", "inconclusive", "fail"]) == "fail"
    assert overall(["pass", "inconclusive", "measured"]) == "inconclusive"
    assert overall(["measured", "skipped"]) == "measured"
    assert overall([]) == "skipped"


@given(st.floats(0.5, 5), st.floats(1.2, 3), st.floats(1.2, 3), st.sampled_from([-2.0, 0.3]))
def test_a_power_law_is_recovered_on_uneven_levels(order, first_ratio, second_ratio, constant):
    sizes = np.array([first_ratio * second_ratio, second_ratio, 1])
    errors = constant * sizes**order
    assert observed_orders(sizes, np.abs(errors))[1:] == pytest.approx([order, order])
    finest = richardson(sizes, 7 + errors).iloc[-1]
    assert finest.tolist() == pytest.approx([order, 7, 1.25 * abs(constant)])


def test_values_that_oscillate_are_not_extrapolated():
    assert richardson([4, 2, 1], [1.0, 1.2, 1.1]).isna().all(axis=None)
