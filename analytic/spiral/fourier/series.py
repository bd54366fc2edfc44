"""The paper's method: a Fourier series in η, whose coefficients solve two infinite systems."""

from functools import lru_cache

import numpy as np

from analytic.batches import in_batches
from analytic.spiral.fourier.modes import Modes, UnitResponses, free_shapes
from analytic.spiral.fourier.rectangle import Data, Profile
from analytic.spiral.fourier.systems import solve_set
from analytic.spiral.waves import base_temperature, fit_waves, has_smooth_data
from analytic.values import Values
from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral
from problems.errors import InputError, warn

TERMS = 128
MOST_TERMS = 512

# The free parts of the modes are added in blocks, until they have decayed by exp(−_DECAY).
_BLOCK_ENDS = (16, 32, 64, 128, *range(256, 8193, 256))
_DECAY = 32
# A point whose u or v is this near to that of a side lies on the side.
_ON_A_SIDE = 1e-13


def fourier(spiral: Spiral, r: Array, phi: Array, *, terms: int = TERMS) -> Values:
    """Return the series (12) resummed, from `terms` unknowns of each system, with its bounds.

    `lower` and `upper` allow for the truncation of the systems and for the series' other errors.
    """
    series = _series(spiral, terms)
    if not has_smooth_data(spiral):
        warn(
            f"the data are not smooth, and fourier resolves them only to {series.data.error:.1g} K "
            "in the temperature. Its bounds allow for that"
        )
    u, v = (np.clip(fraction, 0, 1) for fraction in spiral.fractions(r, phi))
    temperature, below, above = np.zeros((3, len(r)))
    inside = np.ones(len(r), dtype=bool)
    # The series converges most slowly on the boundary, where the answer is given.
    for side, distance, along in zip(SIDES, (u, 1 - u, v, 1 - v), (v, v, u, u), strict=True):
        on_it = distance < _ON_A_SIDE
        temperature[on_it] = spiral.side_temperature(side, along[on_it])
        inside &= ~on_it
    # Points that need equally many modes go into the same batch.
    order = np.flatnonzero(inside)[np.argsort(np.abs(u[inside] - 0.5))]
    temperature[order], below[order], above[order] = in_batches(
        series.resummed, u[order], v[order], size=256
    )
    if not series.has_bounds:
        warn(
            f"fourier has no bounds at the skew α = {series.data.rectangle.alpha:.6g} with {terms} "
            "terms: the truncated systems are too far from regular. Try more terms"
        )
    return Values(
        temperature,
        error_estimate=np.maximum(below, above) if series.has_bounds else None,
        extras={"lower": temperature - below, "upper": temperature + above},
        unknowns=4 * terms,
    )


def truncated_series(spiral: Spiral, r: Array, phi: Array, *, terms: int = TERMS) -> Values:
    """Return the series (12) as the paper sums it: cut off at k = `terms`."""
    series = _series(spiral, terms)
    return Values(in_batches(series.truncated, *spiral.fractions(r, phi), size=1024))


class _Series:
    """The solved systems, and the sums that turn them into temperatures.

    The flux jump W is a straight line, whose a_j are their limits for large j, plus the excess of
    the retained a_j over those limits.
    """

    def __init__(self, spiral: Spiral, terms: int) -> None:
        self.data = Data.of(spiral)
        self._rectangle, self._base = self.data.rectangle, base_temperature(spiral)
        self._terms = terms
        at_start, at_end = self.data.corner_flux_jumps()
        line = fit_waves(lambda u: at_start + (at_end - at_start) * u)
        self._line = Profile.of(line, self._rectangle.c)
        self._modes = Modes(self.data, self._line)

        j = np.arange(1, max(8 * terms, 512) + 1)
        self._units = UnitResponses(self._rectangle, j)
        self._excess, response = np.zeros(len(j)), np.ones(len(j))
        self._tails = np.empty((len(j), 2))  # the least and the most that each a_j can lack
        for parity in (1, -1):
            solution = solve_set(self.data, parity, terms)
            self._excess[solution.j - 1] = solution.excess
            response[solution.j - 1] = solution.response
            self._tails[solution.j[0] - 1 :: 2] = solution.tail or np.nan
        self._tails *= response[:, None]
        self.has_bounds = bool(np.isfinite(self._tails).all())

    def truncated(self, u: Array, v: Array) -> Array:
        """Return the temperature from the first modes alone."""
        c, d, retained = self._rectangle.c, self._rectangle.d, slice(2 * self._terms)
        delta = self._rectangle.delta(self._units.j[retained])
        sines = self._excess[retained] / (2j * c * delta)
        flux_jump = Profile(
            np.concatenate([self._line.amplitudes, sines, -sines]),
            np.concatenate([self._line.wavenumbers, delta, -delta]),
            c,
        )
        series = Modes(self.data, flux_jump).truncated_series(c * u, d * v, self._terms)
        return self._base + series

    def resummed(self, u: Array, v: Array) -> Array:
        """Return the temperature, and how far the truth can lie below it and above it."""
        xi, eta = self._rectangle.c * u, self._rectangle.d * v
        forced = self._modes.forced_sum(xi, eta)
        free, free_units, cut_off = self._free_sums(xi, eta)
        units = self._units.forced_sum(xi, eta) + free_units
        temperature = self._base + forced + free + units @ self._excess

        up, down = np.maximum(units, 0), np.maximum(-units, 0)
        least, most = self._tails.T
        beyond = self._remainder_bound(xi, eta, units)
        round_off = 64 * np.finfo(float).eps * (np.abs(forced) + np.abs(temperature))
        others = beyond + cut_off + self.data.error + round_off
        below, above = down @ most - up @ least, up @ most - down @ least
        return np.array([temperature, below + others, above + others])

    def _remainder_bound(self, xi: Array, eta: Array, units: Array) -> Array:
        """Return a bound on what the a_j beyond the last computed Φ_j add to the temperature.

        Once Φ_j falls as 1/j², all of them add no more than the last octave of j did. Near a corner
        it falls only as 1/j, times a logarithm, until its wave is as short as the distance. The sum
        then grows as the square of the number of octaves up to there.
        """
        rectangle, half = self._rectangle, len(self._tails) // 2
        last_octave = np.abs(units[:, half:]).sum(axis=1) * np.abs(self._tails[half:]).max()
        to_side, to_end = np.minimum(xi, rectangle.c - xi), np.minimum(eta, rectangle.d - eta)
        phase = rectangle.nu * rectangle.delta(self._units.j[-1]) * np.maximum(to_side, to_end)
        return last_octave * (1 + np.log2(1 + 2 * np.pi / phase)) ** 2

    def _free_sums(self, xi: Array, eta: Array) -> tuple[Array, Array, Array]:
        """Return the modes' free parts for the data and for each Φ_j, and a bound on the rest."""
        rectangle, j = self._rectangle, self._units.j
        rate = rectangle.nu * rectangle.gamma(np.minimum(xi, rectangle.c - xi))
        total, units, cut_off = np.zeros(len(xi)), np.zeros((len(xi), len(j))), np.zeros(len(xi))
        for first, end in zip((0, *_BLOCK_ENDS), _BLOCK_ENDS, strict=False):
            live = rate * first < _DECAY
            if not live.any():
                break
            k = np.arange(first, end)
            waves = np.exp(-1j * np.outer(eta[live], rectangle.gamma(k))) * np.where(k, 1, 0.5)
            inner, outer = (shape * waves for shape in free_shapes(rectangle, k, xi[live]))
            at_inner, at_outer = self._modes.free_weights(k)
            total[live] += (inner @ at_inner + outer @ at_outer).real
            weights = self._units.free_weights(k)
            units[live] -= inner.imag @ weights + (outer.imag @ weights) * (-1.0) ** j

            # Terms that fall as 1/k² or faster add up to no more than k times the last one.
            at_inner += 1j * (weights @ self._excess)
            at_outer += 1j * (weights @ (self._excess * (-1.0) ** j))
            last = (np.abs(inner * at_inner) + np.abs(outer * at_outer))[:, -4:].max(axis=1)
            cut_off[live] = 2 * last / np.maximum(rate[live], 1 / end)
        return total, units, cut_off


@lru_cache(maxsize=16)
def _series(spiral: Spiral, terms: int) -> _Series:
    if not 1 <= terms <= MOST_TERMS:
        raise InputError(f"terms must be from 1 to {MOST_TERMS}, not {terms}")
    return _Series(spiral, terms)
