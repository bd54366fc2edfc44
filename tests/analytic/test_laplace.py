import numpy as np
import pytest
from scipy.special import erfc

from analytic.laplace import invert

TIMES = np.geomspace(1e-8, 1e8, 33)


@pytest.mark.parametrize(
    ("transform", "original"),
    [
        (lambda s: 1 / s, np.ones_like),
        (lambda s: 1 / (s + 1), lambda t: np.exp(-t)),
        (lambda s: np.exp(-np.sqrt(s)) / s, lambda t: erfc(0.5 / np.sqrt(t))),
        (lambda s: 1 / (s * (1 + s) ** 2), lambda t: 1 - (1 + t) * np.exp(-t)),
    ],
)
def test_known_pairs_come_back_within_the_estimate(transform, original):
    value, estimate = invert(transform, TIMES)
    assert (np.abs(value - original(TIMES)) <= estimate + 1e-15).all()
    assert estimate.max() < 1e-10
