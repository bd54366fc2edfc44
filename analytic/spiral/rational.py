"""The reference: a particular solution, plus the real part of a function fitted to the boundary.

In w = ln(r/R₁) + iφ the body is a parallelogram, and harmonic functions stay harmonic. The function
is rational, with poles clustered at the corners (A. Gopal and L. N. Trefethen, "Solving Laplace
problems with corner singularities via rational functions", 2019). The corners' own singular powers
are added to it, which saves most of the poles. By the maximum principle the error anywhere is at
most the largest misfit on the boundary.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from analytic.batches import in_batches
from analytic.spiral.harmonics import CornerPowers, Poles, Polynomials, corners_of
from analytic.spiral.particular import particular_solution
from analytic.spiral.waves import base_temperature
from analytic.values import Values
from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral, on_side
from problems.errors import InputError, UnsolvedError, warn

TOLERANCE = 1e-10
# An error above this share of the range of temperatures is no answer at all.
_USELESS = 0.05
# The misfit is sampled, and may be a little larger between the samples.
_SAFETY = 1.5
_HIGHEST_DEGREE = 600
# u and v of the places at which the range of the temperature is sampled, besides the boundary.
_INSIDE = np.mgrid[0.1:1:0.2, 0.1:1:0.2].reshape(2, -1)


class Size(NamedTuple):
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
    """The smallest fit whose error is below `tolerance` times the range of the temperature."""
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
    temperature, *slopes = in_batches(fit.at, *spiral.fractions(r, phi), size=2048)
    return Values(
        temperature,
        error_estimate=np.full_like(temperature, fit.error),
        gradient=np.array(slopes) / r if gradient else None,
        unknowns=fit.unknowns,
    )


class Fit:
    """One least-squares fit, with its `error` and the `range` of its temperature, in kelvin."""

    def __init__(self, spiral: Spiral, size: Size) -> None:
        self._spiral = spiral
        self._base = base_temperature(spiral)
        self.particular = particular_solution(spiral)
        shorter, longer = sorted(map(abs, spiral.edges))
        self.degree = min(int(size.degree * np.sqrt(longer / spiral.width)), _HIGHEST_DEGREE)
        self.size = size

        u, v, held = self._boundary(density=2)
        w, corners = self._position(u, v), corners_of(spiral)
        polynomials = Polynomials(w, self.degree)
        poles = Poles(corners, shorter * _clustered(size.poles, density=1))
        powers = [CornerPowers(corner, longer, size.highest_power) for corner in corners]
        self._families: list[Polynomials | Poles | CornerPowers] = [polynomials, poles, *powers]
        self._solve(w, held - self._base - self.particular(u, v)[0])

        u, v, held = self._boundary(density=5)
        on_boundary, inside = np.split(self.at(*np.hstack([[u, v], _INSIDE]))[0], [len(u)])
        misfit = np.abs(on_boundary - held).max()
        self.range = float(np.ptp(np.concatenate([held, inside])))
        self.round_off = float(16 * np.finfo(float).eps * np.abs(held).max())
        self.error = float(_SAFETY * misfit + self.particular.error + self.round_off / 4)

    def meets(self, tolerance: float) -> bool:
        return self.error <= tolerance * self.range + self.round_off

    def at(self, u: Array, v: Array) -> Array:
        """The temperature, and its derivatives by ln r and by φ."""
        w = self._position(u, v)
        value, slope = self.particular(u, v)
        for family, weights in zip(self._families, self._weights, strict=True):
            part, part_slope = family.combine(weights, w)
            value, slope = value + part.real, slope + part_slope
        return np.array([value + self._constant + self._base, slope.real, -slope.imag])

    def _solve(self, w: Array, target: Array) -> None:
        blocks = [family.values(w) for family in self._families]
        # Re(c·f) = Re c · Re f − Im c · Im f. The corners' powers, which come last, have a real c.
        columns = np.hstack(
            [np.ones((len(w), 1)), np.hstack(blocks).real, -np.hstack(blocks[:2]).imag]
        )
        norms = np.linalg.norm(columns, axis=0)
        solution = linalg.lstsq(columns / norms, target, cond=1e-15, lapack_driver="gelsy")[0]
        self.unknowns = len(solution)
        self._constant, *rest = solution / norms

        ends = np.cumsum([block.shape[1] for block in blocks])
        weights = np.array(rest[: ends[-1]], dtype=complex)
        weights[: ends[1]] += 1j * np.array(rest[ends[-1] :])
        self._weights = np.split(weights, ends[:-1])

    def _position(self, u: Array, v: Array) -> Array:
        across, along = self._spiral.edges
        return u * across + v * along

    def _boundary(self, density: int) -> tuple[Array, Array, Array]:
        """u, v and the temperature at points that crowd towards the corners as the functions do."""
        across, along = map(abs, self._spiral.edges)
        parts = []
        for side, length in zip(SIDES, (along, along, across, across), strict=True):
            count = self.degree * np.sqrt(length / max(across, along)) + self.size.highest_power
            spread = np.sin(np.linspace(0, np.pi / 2, int(density * count))) ** 2
            near = _clustered(self.size.poles, density) * min(across, along) / length
            fractions = np.concatenate([spread, near, 1 - near])
            held = self._spiral.side_temperature(side, fractions)
            parts.append([*on_side(side, fractions), held])
        u, v, held = np.hstack(parts)
        return u, v, held


@lru_cache(maxsize=16)
def smallest_fit(spiral: Spiral, tolerance: float = TOLERANCE) -> Fit:
    """The first fit that meets the tolerance, or else the best."""
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance must lie between 0 and 1, not {tolerance}")
    fits = []
    for fit in (Fit(spiral, size) for size in SIZES if size.at_best <= tolerance):
        fits.append(fit)
        # No harmonic function mends a source that is poorly fitted.
        if fit.meets(tolerance) or fit.error < 1.1 * fit.particular.error:
            break
    return min(fits, key=lambda fit: fit.error)


def _clustered(count: int, density: int) -> Array:
    """Distances from a corner, up to 1, that fall root-exponentially."""
    steps = np.arange(1, density * count + 1) / density
    return np.exp(-4 * (np.sqrt(count) - np.sqrt(steps)))
