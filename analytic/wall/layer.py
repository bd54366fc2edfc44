"""The transfer matrix of one layer, to full relative precision however thin or thick it is.

The transformed rise θ obeys x⁻ᵐ (xᵐ θ')' = k² θ, and f = −xᵐ θ' is its flow at conductivity 1.
Between x = a and x = b further out,

    θ(a) = A θ(b) + B f(b),    f(a) = C θ(b) + D f(b).

For a slab A = D = cosh kd, B = sinh(kd)/k and C = k sinh kd, where d = b − a.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from problems.arrays import Array

# The values of (kd)² from which the power series are found. The first term left out is 4¹²/25!.
_CIRCLE = 4 * np.exp(2j * np.pi * np.arange(12) / 12)
# From here on, 18 terms of Hankel's series are exact to round-off.
_LARGE_ARGUMENT = 30
_HANKEL_TERMS = np.arange(1, 18)


class Transfer(NamedTuple):
    """The matrix, in the parts that do not cancel as k → 0. All are multiplied by `scale`."""

    scale: Array  # exp(−kd) in a thick layer, so that nothing overflows; 1 in a thin one
    a_excess: Array  # (A − 1)/k²
    b: Array
    volume: Array  # C/k², which tends to ∫xᵐ dx
    d_excess: Array  # (D − 1)/k²

    def reversed(self) -> "Transfer":
        """Return the matrix of the same layer, crossed from the outside in."""
        return self._replace(a_excess=self.d_excess, d_excess=self.a_excess)


def transfer(m: int, k: Array, start: Array, depth: Array) -> Transfer:
    """Return the matrix from `start` out by `depth`, of shape (n,), for k of shape (nodes, n)."""
    parts = np.zeros((5, *k.shape), dtype=complex)
    parts[0] = 1
    thick = np.abs(k * depth) > 1
    thin = ~thick & (depth > 0)

    column = np.nonzero(thick)[1]
    parts[:, thick] = _closed_form(m, k[thick], start[column], depth[column])

    some = thin.any(axis=0)
    argument = np.where(thin, k * depth, 0)[:, some] ** 2
    series = polyval(argument, _power_series(m, start[some], depth[some])[:, :, None], tensor=False)
    parts[1:, thin] = series[:, thin[:, some]]
    return Transfer(*parts)


def _closed_form(m: int, k: Array, start: Array, depth: Array) -> Array:
    stop = start + depth
    scale = np.exp(-k * depth)
    far = np.abs(k * start) > _LARGE_ARGUMENT
    i0_a, i1_a, k0_a, k1_a = _amplitudes(m, k * start, far)
    i0_b, i1_b, k0_b, k1_b = _amplitudes(m, k * stop, far)
    root_a, root_b = start ** (m / 2), stop ** (m / 2)

    a = (i1_b * k0_a + k1_b * i0_a * scale**2) * root_b / (2 * root_a)
    b = (i0_b * k0_a - k0_b * i0_a * scale**2) / (2 * k * root_a * root_b)
    c = (i1_b * k1_a - k1_b * i1_a * scale**2) * k * root_a * root_b / 2
    d = (i0_b * k1_a + k0_b * i1_a * scale**2) * root_a / (2 * root_b)
    return np.array([scale, (a - scale) / k**2, b, c / k**2, (d - scale) / k**2])


def _power_series(m: int, start: Array, depth: Array) -> Array:
    """Return the coefficients in (kd)², of shape (power, part, n).

    The closed form cancels where kd is small. Each part is an entire function of (kd)², so its
    series follows by Cauchy's formula from a circle on which the closed form is sound.
    """
    k, start, depth = np.broadcast_arrays(np.sqrt(_CIRCLE)[:, None] / depth, start, depth)
    on_circle = _closed_form(m, k, start, depth)
    spectrum = np.fft.fft(on_circle[1:] / on_circle[0], axis=1, norm="forward").real
    return spectrum.swapaxes(0, 1) / abs(_CIRCLE[0]) ** np.arange(len(_CIRCLE))[:, None, None]


def _amplitudes(m: int, z: Array, far: Array) -> Array:
    """Return the growing solution and its slope, then the decaying one and minus its slope.

    Each is divided by exp(±z)/z^(m/2), so that it tends to 1. For a cylinder they are I₀, I₁, K₀
    and K₁. Where the whole layer is `far` from the axis, the growing one leaves out the multiple of
    K that I holds: any two solutions give the same matrix, and that one's phase is imprecise.
    """
    amplitudes = np.ones((4, *z.shape), dtype=complex)
    if m == 2:
        amplitudes[1], amplitudes[3] = 1 - 1 / z, 1 + 1 / z
    if m == 1:
        large = far | (z.real > _LARGE_ARGUMENT)
        small, inverse = z[~large], 1 / z[large]
        root = np.sqrt(2 * np.pi * small)
        for order in (0, 1):
            ratios = (4 * order**2 - (2 * _HANKEL_TERMS - 1) ** 2) / (8 * _HANKEL_TERMS)
            hankel = np.cumprod([1.0, *ratios])
            amplitudes[order, large] = polyval(-inverse, hankel)
            amplitudes[2 + order, large] = polyval(inverse, hankel)
            amplitudes[order, ~large] = root * special.ive(order, small) * np.exp(-1j * small.imag)
            amplitudes[2 + order, ~large] = root / np.pi * special.kve(order, small)
    return amplitudes
