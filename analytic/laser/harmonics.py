"""The beam as a cosine series in φ, and the radial shape of each harmonic in the cylinder."""

from functools import cache, lru_cache

import numpy as np
from scipy import special

from problems.arrays import Array

# A quantity that has fallen by exp(−FADED) is below round-off.
FADED = 40
# Perron's continued fraction reaches round-off in this many terms, from this order up.
_PERRON_TERMS, _PERRON_LOWEST_ORDER = 40, 48


def harmonics_of_the_spot(beta: float) -> int:
    """Return the highest harmonic that the Gaussian needs. Higher ones come from the kink alone."""
    return int(np.ceil(12 * np.sqrt(beta)))


@lru_cache(maxsize=32)
def amplitudes(beta: float, harmonics: range) -> Array:
    """Return εⱼaⱼ of (14): the cosine series of the flux exp(−β sin²φ) max(cos φ, 0)."""
    j = np.array(harmonics)
    a = _narrow_beam(beta, j) if beta > FADED else _wide_beam(beta, harmonics[-1])[j]
    return np.where(j == 0, a / 2, a)


def _wide_beam(beta: float, top: int) -> Array:
    """Return a₀…a_top by multiplying the series of the Gaussian by that of max(cos φ, 0)."""
    reach = 2 * int(6.5 * np.sqrt(beta) + 20)
    gaussian = np.zeros(2 * reach + 1)
    gaussian[::2] = special.ive(np.abs(np.arange(-reach, reach + 1, 2)) // 2, beta / 2)

    k = np.arange(-reach, top + reach + 1)
    even = k % 2 == 0
    lit_half = np.where(np.abs(k) == 1, 0.5, 0.0)
    lit_half[even] = 2 / np.pi * (-1.0) ** (k[even] // 2) / (1 - k[even] ** 2)
    return np.convolve(lit_half, gaussian, mode="valid")


def _narrow_beam(beta: float, j: Array) -> Array:
    """Return aⱼ by the midpoint rule, which is exact for a flux that fades before the kink."""
    edge = np.arcsin(np.sqrt(FADED / beta))
    fastest_wave = j[-1] + 13 * np.sqrt(beta) + FADED
    count = int(edge * fastest_wave / (2 * np.pi)) + 1
    phi = (np.arange(count) + 0.5) * edge / count
    flux = np.cos(phi) * np.exp(-beta * np.sin(phi) ** 2)
    return 2 / np.pi * edge / count * (np.cos(np.outer(j, phi)) @ flux)


def radial_factors(k: Array, depth: Array, harmonics: range, gradient: bool = False) -> list[Array]:
    """Return Iⱼ(kρ)/(k Iⱼ′(k)) and, with `gradient`, its slope by ρ, each as (j, depth, k).

    Re k must be positive. The Bessel functions overflow and underflow, so only their ratios are
    formed. Harmonics that skip numbers cannot use the recurrence in j, and need |kρ| ≥ 70.
    """
    method = _by_recurrence if harmonics.step == 1 else _by_debye_expansion
    return method(k, depth, np.array(harmonics)[:, None, None], gradient)


def _by_recurrence(k: Array, depth: Array, j: Array, gradient: bool) -> list[Array]:
    w = np.outer(1 - np.append(depth, 0.0), k)
    ratios, scaled = _successive_ratios(w, len(j) - 1), _scaled_i0(w)
    inside, surface = ratios[:, :-1], ratios[:, -1:]

    factors = np.empty_like(inside)
    factors[0] = np.exp(-np.outer(depth, k)) * scaled[:-1] / scaled[-1]
    np.multiply(inside[:-1], 1 / surface[:-1], out=factors[1:])
    np.cumprod(factors, axis=0, out=factors)
    factors *= 1 / (j + k * surface)
    return [factors, factors * (j / (1 - depth[:, None]) + k * inside)] if gradient else [factors]


def _successive_ratios(w: Array, top: int) -> Array:
    """Return Iⱼ₊₁(w)/Iⱼ(w) for j = 0…top, by a recurrence that is stable only downwards."""
    start = max(top, _PERRON_LOWEST_ORDER)
    rest, twice_w = np.zeros_like(w), 2 * w
    for n in range(_PERRON_TERMS, 0, -1):
        rest = (2 * start + 2 * n + 1) * w / (2 * start + 2 + n + twice_w - rest)

    ratios = np.empty((start + 1, *w.shape), dtype=w.dtype)
    ratios[start] = w / (2 * start + 2 + w - rest)
    for j in range(start, 0, -1):
        ratios[j - 1] = w / (2 * j + w * ratios[j])
    return ratios[: top + 1]


def _scaled_i0(w: Array) -> Array:
    """Return exp(−w) I₀(w). SciPy's scaling leaves the phase in, and fails for very large w."""
    large = w.real > 1e4
    near, far = np.where(large, 0, w), np.where(large, w, 1)
    asymptotic = np.polyval([75 / 1024, 9 / 128, 1 / 8, 1], 1 / far) / np.sqrt(2 * np.pi * far)
    return np.where(large, asymptotic, special.ive(0, near) * np.exp(near.real - near))


def _by_debye_expansion(k: Array, depth: Array, j: Array, gradient: bool) -> list[Array]:
    """Use Iⱼ(w) ≈ exp(z) (w/(j + z))ʲ/√(2πz), with z = √(j² + w²), and its series in 1/z."""
    depth = depth[:, None]
    rho = 1 - depth
    z, at_surface = np.sqrt(j**2 + (k * rho) ** 2), np.sqrt(j**2 + k**2)
    # The difference of the two z, in a form that does not cancel just below the surface.
    change = -(k**2) * depth * (1 + rho) / (z + at_surface)
    exponent = change + j * (np.log1p(-depth) - _log1p(change / (j + at_surface)))

    terms = int(16 / np.log10(np.abs(k).min() * rho.min())) + 1
    of_value, of_slope = _debye_coefficients(terms)
    common = np.exp(exponent) / (np.sqrt(z * at_surface) * _debye_sum(of_slope, j, at_surface))
    factors = common * _debye_sum(of_value, j, z)
    return [factors, common * z / rho * _debye_sum(of_slope, j, z)] if gradient else [factors]


def _log1p(x: Array) -> Array:
    """Return ln(1 + x) for a small complex x. NumPy's loses digits, and SciPy's is slow."""
    return np.log1p(x.real * (2 + x.real) + x.imag**2) / 2 + 1j * np.arctan2(x.imag, 1 + x.real)


@cache
def _debye_coefficients(terms: int) -> tuple[Array, Array]:
    """Return the coefficients [n, m] of pⁿ⁺²ᵐ in Debye's polynomials Uₙ(p) and Vₙ(p)."""
    powers = np.add.outer(np.arange(terms), 2 * np.arange(terms))
    of_value = np.zeros((terms, terms))
    of_value[0, 0] = 1
    for n, power in enumerate(powers[:-1]):
        of_value[n + 1] = of_value[n] * (power / 2 + 1 / (8 * (power + 1)))
        of_value[n + 1, 1:] -= (of_value[n] * (power / 2 + 5 / (8 * (power + 3))))[:-1]
    return of_value, of_value * (1 + 2 * powers) / (1 - 2 * powers)


def _debye_sum(coefficients: Array, j: Array, z: Array) -> Array:
    """Return Σ Uₙ(j/z)/jⁿ, or the same sum of Vₙ, in a form that holds for j = 0 too."""
    inverse = 1 / z
    p_squared = (j * inverse) ** 2
    terms = len(coefficients)
    powers = np.ones((terms, *z.shape), dtype=complex)
    for m in range(1, terms):
        np.multiply(powers[m - 1], p_squared, out=powers[m])
    polynomials = np.tensordot(coefficients, powers.view(float), 1).view(complex)
    total = polynomials[-1]
    for polynomial in polynomials[-2::-1]:
        total = total * inverse + polynomial
    return total
