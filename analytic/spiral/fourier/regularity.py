"""The row sums (18) of the infinite systems, and the test of their regularity."""

from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from analytic.spiral.fourier.rectangle import Rectangle, decayed
from problems.arrays import Array

# The paper's sufficient condition is |α| below this.
PRINTED_THRESHOLD = 2 / np.sqrt(5)


def hyperbolic_ratio(parity: int, x: Array, alpha: float, nu: float) -> Array:
    """Return Z = (cosh νx − parity·cos αx)/sinh νx."""
    half = np.sin(alpha * x / 2) if parity == 1 else np.cos(alpha * x / 2)
    return (decayed(nu * x) ** 2 + 4 * np.exp(-nu * x) * half**2) / decayed(2 * nu * x)


def row_sum(parity: int, x: Array, alpha: float, nu: float) -> Array:
    """Return the row sum σ of (14), at x = δd with parity +1, or of (16), at x = γc."""
    skew = abs(alpha)
    ripple = nu * np.sin(skew * x) * 2 * np.exp(-nu * x) / decayed(2 * nu * x)
    if parity == -1:
        return skew - ripple
    return skew + ripple - 4 * skew * nu * hyperbolic_ratio(1, x, alpha, nu) / x


def largest_row_sum(rectangle: Rectangle) -> float:
    """Return the largest row sum of all four systems. Below 1, they are completely regular."""
    alpha, nu, c, d = rectangle.alpha, rectangle.nu, rectangle.c, rectangle.d

    def largest(parity: int, step: float) -> float:
        # The ripple has died by νx = 40, and the sums go to |α|. Its crests fall from the first.
        count = min(int(40 / (nu * step)) + 1, 1_000_000)
        return row_sum(parity, step * np.arange(1, count + 1), alpha, nu).max()

    sums = largest(1, np.pi * d / c), largest(1, 2 * np.pi * c / d), largest(-1, 2 * np.pi * c / d)
    return float(max(abs(alpha), *sums))


def worst_row_sum(parity: int, alpha: float) -> float:
    """Return the supremum of σ over all shapes d/c of this skew."""
    nu = np.sqrt(1 - alpha**2)
    x = np.linspace(0.01, 40, 4000)
    crest = x[np.argmax(row_sum(parity, x, alpha, nu))]
    peak = minimize_scalar(
        lambda x: -row_sum(parity, x, alpha, nu),
        bounds=(crest - 0.009, crest + 0.009),
        options={"xatol": 1e-9},
    )
    return float(max(abs(alpha), -peak.fun))


@cache
def regularity_threshold() -> float:
    """Return the |α| below which the systems are completely regular for any ratio of the sides."""
    return brentq(
        lambda alpha: max(worst_row_sum(1, alpha), worst_row_sum(-1, alpha)) - 1, 0.5, 0.999
    )
