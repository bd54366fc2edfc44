"""Modified Bessel functions without their exponential factor, for any x with Re x ≥ 0."""

import numpy as np
from scipy import special

from problems.arrays import Array

# SciPy's complex routines fail near 1e9. From here on, three asymptotic terms are exact.
_LARGE = 1e6


def scaled_i(order: int, x: Array) -> Array:
    """Return I(x)·exp(−x). A large x must not be near the imaginary axis."""
    large = np.abs(x) > _LARGE
    near, far = np.where(large, 1, x), np.where(large, x, 1)
    value = special.ive(order, near)
    if np.iscomplexobj(x):
        value = value * np.exp(-1j * near.imag)  # SciPy scales by the real part alone
    return np.where(large, _asymptotic(order, -far) / np.sqrt(2 * np.pi * far), value)


def scaled_k(order: int, x: Array) -> Array:
    """Return K(x)·exp(x)."""
    large = np.abs(x) > _LARGE
    near, far = np.where(large, 1, x), np.where(large, x, 1)
    limit = _asymptotic(order, far) * np.sqrt(np.pi / (2 * far))
    return np.where(large, limit, special.kve(order, near))


def _asymptotic(order: int, x: Array) -> Array:
    m = 4 * order**2
    return 1 + (m - 1) / (8 * x) * (1 + (m - 9) / (16 * x))
