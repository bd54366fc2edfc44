import numpy as np
import pytest

from analytic.values import Values
from comparisons.accuracy.measured import Measured
from comparisons.studies.fields import samples_of
from fem.cases.shell import along_radius, on_annulus
from problems.cases.shell import Shell

AT_REST = Shell(outer_radius=2, source=0, inner_temperature=5, outer_temperature=5)


def five_plus_r_squared(x, time):
    return Values(5 + (x**2).sum(axis=0), gradient=2 * x)


@pytest.mark.parametrize("solve", [along_radius, on_annulus])
def test_the_norms_of_a_known_error_carry_the_weight_of_the_ring(solve):
    norms = Measured.of(samples_of([solve(AT_REST, 2, 2)]), five_plus_r_squared).norms
    assert norms.rms == pytest.approx(np.sqrt((2**6 - 1) / 6 / 1.5), rel=1e-5)
    assert norms.h1 / norms.l2 == pytest.approx(np.sqrt((2**4 - 1) / ((2**6 - 1) / 6)), rel=1e-5)
    assert (norms.max, norms.mean) == pytest.approx((4, 5))
