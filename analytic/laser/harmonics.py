"""The beam as a cosine series in φ, and how each of its harmonics enters the cylinder."""

import numpy as np
from scipy import special

from problems.arrays import Array
from problems.errors import UnsolvedError

_NARROWEST_BETA = 1e6


def harmonics_of_the_spot(beta: float) -> int:
    """Beyond this many, only the kink at the shadow line is left in the series."""
    if beta > _NARROWEST_BETA * (1 + 1e-9):
        raise UnsolvedError(
            f"the beam is too narrow for a series in phi: concentration × radius² is {beta:.3g}, "
            f"and the limit is {_NARROWEST_BETA:g}. So small a spot hardly feels the curvature, "
            "so lower the radius"
        )
    return int(np.ceil(12 * np.sqrt(beta)))


def amplitudes(beta: float, top: int) -> Array:
    """εⱼaⱼ of (14) for j = 0…top: the series of exp(−β sin²φ) times that of max(cos φ, 0)."""
    reach = 2 * int(6.5 * np.sqrt(beta) + 20)
    gaussian = np.zeros(2 * reach + 1)
    gaussian[::2] = special.ive(np.abs(np.arange(-reach, reach + 1, 2)) // 2, beta / 2)

    k = np.arange(-reach, top + reach + 1)
    even = k % 2 == 0
    lit_half = np.where(np.abs(k) == 1, 0.5, 0.0)
    lit_half[even] = 2 / np.pi * (-1.0) ** (k[even] // 2) / (1 - k[even] ** 2)

    a = np.convolve(lit_half, gaussian, mode="valid")
    a[0] /= 2
    return a


def radial_factors(k: Array, depth: Array, top: int) -> tuple[Array, Array]:
    """Iⱼ(kρ)/(k Iⱼ′(k)) and Iⱼ₊₁(kρ)/Iⱼ(kρ), of shape (j = 0…top, depth, k), for Re k > 0.

    The functions themselves overflow and underflow, so only their ratios are ever formed.
    """
    w = np.outer(1 - np.append(depth, 0.0), k)
    ratios, scaled = _ratios(w, top), _scaled_i0(w)
    inside, surface = ratios[:, :-1], ratios[:, -1:]

    factors = np.empty_like(inside)
    factors[0] = np.exp(-np.outer(depth, k)) * scaled[:-1] / scaled[-1]
    np.multiply(inside[:-1], 1 / surface[:-1], out=factors[1:])
    np.cumprod(factors, axis=0, out=factors)
    factors *= 1 / (np.arange(top + 1)[:, None, None] + k * surface)
    return factors, inside


def _ratios(w: Array, top: int) -> Array:
    """Iⱼ₊₁(w)/Iⱼ(w) for j = 0…top. The recurrence is stable only downwards."""
    # Perron's continued fraction starts it, and needs a high order to converge in 40 terms.
    start = max(top, 48)
    rest = np.zeros_like(w)
    for n in range(40, 0, -1):
        rest = (2 * start + 2 * n + 1) * w / (2 * start + 2 + n + 2 * w - rest)

    ratios = np.empty((start + 1, *w.shape), dtype=w.dtype)
    ratios[start] = w / (2 * start + 2 + w - rest)
    for j in range(start, 0, -1):
        ratios[j - 1] = w / (2 * j + w * ratios[j])
    return ratios[: top + 1]


def _scaled_i0(w: Array) -> Array:
    """exp(−w) I₀(w). SciPy's scaling leaves the phase in, and gives up on very large w."""
    large = w.real > 1e4
    near, far = np.where(large, 0, w), np.where(large, w, 1)
    asymptotic = np.polyval([75 / 1024, 9 / 128, 1 / 8, 1], 1 / far) / np.sqrt(2 * np.pi * far)
    return np.where(large, asymptotic, special.ive(0, near) * np.exp(near.real - near))
