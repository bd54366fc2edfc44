"""The reference: a particular solution, plus the real part of a function fitted to the boundary.

In w = ln(r/R₁) + iφ the body is a parallelogram, and harmonic functions stay harmonic. The function
is rational, with poles clustered at the corners (A. Gopal and L. N. Trefethen, "Solving Laplace
problems with corner singularities via rational functions", 2019). The corners' own singular powers
are added to it, which saves most of the poles. By the maximum principle the error anywhere is at
most the largest misfit on the boundary.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from analytic.batches import in_batches
from analytic.spiral.basis import CornerPowers, EvenRationals, corners_of
from analytic.spiral.particular import particular_solution
from analytic.values import Values
from problems.arrays import Array
from problems.cases.spiral import Spiral, features_of
from problems.errors import InputError, UnsolvedError, warn

TOLERANCE = 1e-10
# An error above this share of the range of temperatures is refused.
_USELESS = 0.05
# The misfit is sampled, and may be a little larger between the samples.
_SAFETY = 1.5
_HIGHEST_DEGREE = 600
_EPSILON = float(np.finfo(float).eps)
_SAMPLES_PER_FUNCTION = 5
# The range of the temperature inside is sampled at these u and v, and opposite them.
_HALF_INSIDE = np.mgrid[0.1:0.6:0.2, 0.1:1:0.2].reshape(2, -1)
# Turns the even and the odd part into the values at ζ and −ζ, and those into twice the parts.
_SUM_AND_DIFFERENCE = np.array([[1.0, 1.0], [1.0, -1.0]])


class Size(NamedTuple):
    """How many functions of each kind a fit has."""

    highest_power: float  # of the corners' singular solutions
    degree: int  # of the polynomial, on a square
    poles: int  # at each corner
    at_best: float = 0.0  # it is not worth trying for a tolerance below this


SIZES = (
    Size(6.5, 8, 0, at_best=1e-7),
    Size(8.5, 11, 2, at_best=2e-10),
    Size(11.5, 15, 3),
    Size(14.5, 21, 8),
    Size(16.5, 32, 16),
    Size(16.5, 56, 32),
    Size(16.5, 100, 56),
)


def rational(
    spiral: Spiral, r: Array, phi: Array, *, gradient: bool = False, tolerance: float = TOLERANCE
) -> Values:
    """Return the reference temperature, within `tolerance` times the range of its values."""
    fit = smallest_fit(spiral, tolerance)
    if not fit.error <= _USELESS * fit.range + fit.round_off:
        raise UnsolvedError(
            f"the reference errs by up to {fit.error:.2g} K where the temperature varies by "
            f"{fit.range:.2g} K: the data are too rough for it. Smooth them, or use the method "
            "fourier or fem"
        )
    if not fit.meets(tolerance):
        warn(
            f"the reference is good only to {fit.error:.1g} K, which is "
            f"{fit.error / fit.range:.1g} of the range of the temperature: the data are not "
            "smooth, or the body is very slender or skew"
        )
    at = partial(fit.at, gradient=gradient)
    temperature, *slopes = in_batches(at, *spiral.fractions(r, phi), size=2048)
    return Values(
        temperature,
        error_estimate=np.full_like(temperature, fit.error),
        gradient=np.array(slopes) / r if gradient else None,
        unknowns=fit.unknowns,
    )


class Fit:
    """One least-squares fit, with its `error` and the `range` of its temperature, in kelvin."""

    def __init__(self, spiral: Spiral, size: Size) -> None:
        self.size = size
        self.particular = particular_solution(spiral)
        self._edges = spiral.edges
        shorter, longer = sorted(map(abs, self._edges))
        self.degree = min(int(size.degree * (longer / spiral.width) ** 0.5), _HIGHEST_DEGREE)

        u, v, held = self._half_boundary(spiral)
        count, self._base = len(u), held[0, 0]
        u, v = np.concatenate([[u, v], _HALF_INSIDE], axis=1)
        zeta, corners = self._from_centre(u, v), corners_of(*self._edges)
        gaps = shorter * _clustered(size.poles, density=1)
        self._rationals = EvenRationals(zeta[:count], self.degree // 2, corners, gaps)
        self._powers = [CornerPowers(corner, longer, size.highest_power) for corner in corners]

        # Each array has two rows: at these points, and at those opposite.
        particular, _ = self.particular(np.concatenate([u, 1 - u]), np.concatenate([v, 1 - v]))
        particular = particular.reshape(2, -1)
        rise = held - self._base
        harmonic, size_of_terms = self._fit(zeta, rise - particular[:, :count])
        fitted = particular + harmonic

        misfit = np.abs(fitted[:, :count] - rise).max()
        inside = fitted[:, count:]
        self.range = float(max(rise.max(), inside.max()) - min(rise.min(), inside.min()))
        self.round_off = float(16 * _EPSILON * np.abs(held).max())
        # Large terms that cancel leave a noise, whose peaks the samples would miss.
        noise = 8 * _EPSILON * size_of_terms + self.round_off / 4
        self.error = float(_SAFETY * misfit + self.particular.error + noise)

    def meets(self, tolerance: float) -> bool:
        """Tell whether the error is within this fraction of the range, or is only round-off."""
        return self.error <= tolerance * self.range + self.round_off

    def at(self, u: Array, v: Array, gradient: bool = False) -> Array:
        """Return the temperature and, with `gradient`, its derivatives by ln r and by φ."""
        zeta = self._from_centre(u, v)
        value, slope = self.particular(u, v)
        members = self._rationals.values(zeta)
        even, odd_over_zeta = self._weights @ members
        value = value + (even + zeta * odd_over_zeta).real
        if gradient:
            even, odd = self._weights @ self._rationals.slopes(zeta, members)
            slope = slope + 2 * zeta * (even + zeta * odd) + odd_over_zeta
        for powers, weights in zip(self._powers, self._corner_weights, strict=True):
            part, part_slope = powers.combine(weights, zeta, gradient)
            value += part
            if gradient:
                slope += part_slope
        value += self._base
        return np.array([value, slope.real, -slope.imag]) if gradient else value[None]

    def _fit(self, zeta: Array, target: Array) -> tuple[Array, float]:
        """Find the weights. Return the fitted values at ζ and at −ζ, and the size of their terms.

        `target` gives the values at the first of these points. Only every second one is fitted, so
        that the others show the misfit between them.
        """
        even = self._rationals.values(zeta)
        rationals = np.array([even, zeta * even])
        powers = [family.values(zeta) for family in self._powers]
        by_parity = _SUM_AND_DIFFERENCE @ np.concatenate(powers)
        # Re(c·f) = Re c · Re f − Im c · Im f.
        columns = np.concatenate(
            [rationals.real, -rationals.imag, by_parity.swapaxes(0, 1)], axis=1
        )

        rows = slice(0, target.shape[1], 2)
        parts = _SUM_AND_DIFFERENCE @ target[:, ::2] / 2
        weights = np.array(list(map(_least_squares, columns[..., rows], parts)))
        self.unknowns = weights.size - 1  # the constant has no imaginary part

        count = len(even)
        self._weights = weights[:, :count] + 1j * weights[:, count : 2 * count]
        of_corners = weights[:, 2 * count :].T @ _SUM_AND_DIFFERENCE
        self._corner_weights = of_corners[: len(powers[0])], of_corners[len(powers[0]) :]
        terms = (np.abs(weights[:, None]) @ np.abs(columns)).sum(axis=0).max()
        return _SUM_AND_DIFFERENCE @ (weights[:, None] @ columns)[:, 0], terms

    def _from_centre(self, u: Array, v: Array) -> Array:
        across, along = self._edges
        return (u - 0.5) * across + (v - 0.5) * along

    def _half_boundary(self, spiral: Spiral) -> tuple[Array, Array, Array]:
        """Return u and v on the inner side and the start, and the temperatures there and opposite.

        The points crowd towards the corners, as the functions do, and onto any narrow peak.
        """
        shorter, longer = sorted(map(abs, self._edges))
        near_a_corner = _clustered(self.size.poles, _SAMPLES_PER_FUNCTION) * shorter

        def fractions(length: float, side: str, opposite: str) -> Array:
            functions = self.degree * (length / longer) ** 0.5 + self.size.highest_power
            count = int(_SAMPLES_PER_FUNCTION * functions) // 2 * 2
            spread = np.sin(np.arange(count + 1) * (np.pi / 2 / count)) ** 2
            ends = near_a_corner / length
            peaks = features_of(spiral, side)[0], 1 - features_of(spiral, opposite)[0]
            return np.concatenate([spread, ends, 1 - ends, *peaks])

        across, along = map(abs, self._edges)
        u, v = fractions(across, "start", "end"), fractions(along, "inner", "outer")
        inner, start = slice(len(v)), slice(len(v), None)
        u, v = np.concatenate([0 * v, u]), np.concatenate([v, 0 * u])
        points, held = spiral.place([u, 1 - u], [v, 1 - v]), np.empty((2, len(u)))
        sides = {"inner": (0, inner), "start": (0, start), "outer": (1, inner), "end": (1, start)}
        for side, part in sides.items():
            on_side = {name: values[part] for name, values in points.items()}
            held[part] = spiral.data_at(f"{side}_temperature", on_side)
        return u, v, held


def _least_squares(columns: Array, target: Array) -> Array:
    """Return the weights of the columns (column, point), which may be nearly dependent."""
    norms = np.sqrt((columns**2).sum(axis=1, keepdims=True))
    norms[norms == 0] = 1
    # The checks of scipy.linalg.lstsq take nearly as long as a small fit itself.
    count = len(columns)
    pivots, workspace = np.zeros(count, dtype=np.int32), 64 * (count + 1)
    _, solution, *_ = lapack.dgelsy((columns / norms).T, target, pivots, 1e-15, workspace, True)
    return solution[:count] / norms[:, 0]


@lru_cache(maxsize=16)
def smallest_fit(spiral: Spiral, tolerance: float = TOLERANCE) -> Fit:
    """Return the first fit that meets the tolerance, or else the best."""
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance must lie between 0 and 1, not {tolerance}")
    fits = []
    for fit in (Fit(spiral, size) for size in SIZES if size.at_best <= tolerance):
        fits.append(fit)
        # A larger fit cannot reduce the error that comes from the source.
        if fit.meets(tolerance) or fit.error < 1.1 * fit.particular.error:
            break
    return min(fits, key=lambda fit: fit.error)


def _clustered(count: int, density: int) -> Array:
    """Return distances from a corner, up to 1, that fall root-exponentially."""
    steps = np.arange(1, density * count + 1) / density
    return np.exp(-4 * (np.sqrt(count) - np.sqrt(steps)))
