"""The data as sums of waves, so that every integral of them, and a particular solution, is exact.

A function on 0…1 is fitted with waves that repeat only on a longer interval (a Fourier extension).
That converges geometrically for smooth data, where an ordinary Fourier series would not. The
wavenumbers are odd multiples of π/2: none is 0, and none equals one of the paper's.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import linalg

from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral, features_of

# The number of waves, and the singular value below which a combination of them is left out. The
# last fit is for rough data, whose amplitudes would otherwise grow until round-off dominated.
_FITS = (*((count, 1e-15) for count in (40, 64, 104, 168, 272)), (272, 1e-5))
_RESOLVED = 2e-13
_SMOOTH = 1e-9
_NOWHERE = np.empty((1, 0))


@dataclass(frozen=True)
class Waves:
    """The sum Σ amplitudes·exp(i·wavenumbers·t) for t from 0 to 1, with an axis per variable."""

    amplitudes: Array
    error: float  # the largest difference from the data
    is_smooth: bool  # whether the data were resolved to nine digits

    def wavenumbers(self) -> Array:
        return _wavenumbers(len(self.amplitudes))


@lru_cache(maxsize=16)
def source_waves(spiral: Spiral) -> Waves:
    """Fit Q = r²P/λ, the source in the plane of ln r and φ, as a function of u and v."""

    def source(u: Array, v: Array) -> Array:
        points = spiral.place(u, v)
        return points["r"] ** 2 * spiral.data_at("source", points) / spiral.conductivity

    return fit_waves(source, features_of(spiral, "source"))


@lru_cache(maxsize=16)
def side_waves(spiral: Spiral) -> dict[str, Waves]:
    """Fit the temperature of each side, less `base_temperature`."""
    base = base_temperature(spiral)
    scale = max(np.abs(spiral.side_temperature(side, _lobatto(65))).max() for side in SIDES)

    def fit(side: str) -> Waves:
        features = features_of(spiral, side)
        return fit_waves(lambda t: spiral.side_temperature(side, t) - base, features, scale)

    return {side: fit(side) for side in SIDES}


def has_smooth_data(spiral: Spiral) -> bool:
    return all(waves.is_smooth for waves in (source_waves(spiral), *side_waves(spiral).values()))


def base_temperature(spiral: Spiral) -> float:
    """Return the first corner's temperature. Counting from it reduces round-off."""
    return float(spiral.side_temperature("inner", np.zeros(1))[0])


def fit_waves(
    function: Callable[..., Array], features: Array = _NOWHERE, scale: float = 0.0
) -> Waves:
    """Return the first fit that reaches round-off, relative to the data or `scale`, or the best.

    `function` takes an array for each variable. The error is measured on a grid, and at the points
    `features`, which have a row for each variable.
    """
    fits, variables = [], len(features)
    for count, cutoff in _FITS:
        amplitudes = _least_squares(function, variables, count, cutoff)
        checks = _lobatto(max(4 * count + 3, 301))
        fitted = _along_each_axis(waves_at(checks, count), amplitudes)
        data = function(*np.ix_(*[checks] * variables))
        size = max(scale, np.abs(data).max())
        round_off = np.finfo(float).eps * np.abs(amplitudes).sum()
        at_features = waves_at(features[0], count) @ amplitudes
        if variables == 2:
            at_features = (at_features * waves_at(features[1], count)).sum(axis=1)
        misfits = np.append(fitted - data, at_features - function(*features))
        error = float(1.5 * np.abs(misfits).max() + round_off)
        fits.append(Waves(amplitudes, error, is_smooth=error <= _SMOOTH * size))
        stalled = len(fits) > 1 and fits[-2].is_smooth and error > fits[-2].error / 4
        if error <= _RESOLVED * size or stalled:
            break
    best = min(fits, key=lambda fit: fit.error)
    # A close fit to a rough source is enormous beyond the body, and so is its particular solution.
    return best if best.is_smooth or variables == 1 else fits[-1]


def waves_at(t: Array, count: int) -> Array:
    """Return every wave at every t, of shape (n, count)."""
    rising = np.exp(1j * np.outer(t, _wavenumbers(count)[count // 2 :]))
    return np.hstack([rising[:, ::-1].conj(), rising])


def _wavenumbers(count: int) -> Array:
    return np.pi * (np.arange(count) - (count - 1) / 2)


def _lobatto(count: int) -> Array:
    return np.sin(np.linspace(0, np.pi / 2, count)) ** 2


def _least_squares(
    function: Callable[..., Array], variables: int, count: int, cutoff: float
) -> Array:
    nodes, left, sizes, right = _decomposition(count)
    if variables == 2:
        sizes = np.outer(sizes, sizes)
    parts = _along_each_axis(left.conj().T, function(*np.ix_(*[nodes] * variables)))
    kept = sizes > cutoff * sizes.max()
    amplitudes = _along_each_axis(right.conj().T, kept * parts / np.where(kept, sizes, 1))
    # The sum must be real beyond 0…1 as well, or the particular solutions would not be real.
    return (amplitudes + np.flip(amplitudes).conj()) / 2


@cache
def _decomposition(count: int) -> tuple[Array, Array, Array, Array]:
    """Return the nodes of a fit, and the singular value decomposition of the waves there."""
    nodes = _lobatto(2 * count)
    waves = waves_at(nodes, count)
    left, sizes, right = linalg.svd(waves, full_matrices=False, lapack_driver="gesvd")
    return nodes, left, sizes, right


def _along_each_axis(matrix: Array, values: Array) -> Array:
    return matrix @ values if values.ndim == 1 else matrix @ values @ matrix.T
