import numpy as np
import pytest

import heatproof
from analytic.values import Values
from comparisons.studies.case import Method
from comparisons.studies.estimates import with_error_estimate
from problems.cases.shell import Shell
from problems.errors import HeatproofWarning


def estimate_of(errors):
    """Return the estimate and the warning of a method that has these errors on its levels."""

    def solve(shell, r, level, degree):
        return Values(np.full_like(r, 100 + errors[level]))

    method = Method("fem", "", solve, levels=tuple(range(len(errors))), degrees=(1,))
    values, unresolved = with_error_estimate(method, Shell(), {"r": np.ones(1)}, len(errors) - 1)
    return values.error_estimate.item(), unresolved.item()


@pytest.mark.parametrize(
    "errors",
    [(0.16, 0.04, 0.01), (0.1, 0.06, 0.036), (0.16, 0.01, 0.01), (0.04, 0.01)],
    ids=["order 2", "slow", "two levels agree by chance", "two levels"],
)
def test_the_estimate_covers_the_error_of_converging_levels(errors):
    estimate, is_unresolved = estimate_of(errors)
    assert errors[-1] <= estimate <= 10 * errors[-1]
    assert not is_unresolved


@pytest.mark.parametrize(
    "errors", [(5.0, 4.9, 4.7), (40.0, 10.0, 2.5)], ids=["diverging", "coarse"]
)
def test_levels_that_have_not_converged_are_told(errors):
    assert estimate_of(errors)[1]


def test_a_point_in_a_very_thin_layer_is_covered_and_warned_of():
    at = {"r": [0.0005], "z": [-0.003996], "t": [2e-7]}
    with pytest.warns(HeatproofWarning, match="not converged at 1 of 1 points"):
        found = heatproof.evaluate("rod", at, method="fem").iloc[0]
    assert abs(found["temperature"] - 0.317189) < found["error_estimate"] < 0.1


def test_a_point_that_no_level_moves_is_trusted_no_more_than_the_others():
    def solve(shell, r, level, degree):
        return Values(100 + np.where(r == 1, 0.01, 0.16 / 4**level))

    method = Method("fem", "", solve, levels=(0, 1, 2), degrees=(1,))
    values, _ = with_error_estimate(method, Shell(), {"r": np.array([1, 1.05, 1.1])}, 2)
    assert (values.error_estimate >= 0.01).all()
