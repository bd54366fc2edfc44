"""How the beam's Gaussian spot spreads along one axis of the face that it falls on.

The spot is a normal density about a centre, cut off at the two ends of the axis.
"""

import numpy as np
from scipy.special import erf, erfcx

from analytic.block.half_space import Face
from analytic.block.slab import Slab, SlabResponses
from problems.arrays import Array

# A spot that is this many standard deviations from both ends loses under 1e-13 of its power.
_CLEAR = 7.5
# At a squared distance of this many variances, a normal density is under exp(−37) of its peak.
_NEGLIGIBLE = 75.0
_IMAGE_RULE = np.polynomial.legendre.leggauss(32)
_IMAGE_WIDTH = 7.0  # standard deviations to each side


def is_clear(centre: Array, sigma: float, length: Array | float) -> Array:
    """Return whether the whole spot falls between the ends of the axis."""
    return np.minimum(centre, length - centre) >= _CLEAR * sigma


def normal_density(x: Array, variance: Array | float) -> Array:
    return np.exp(-(x**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)


def spread_spot(profile: SlabResponses, u: Array, centre: Array, sigma: float) -> Array:
    """Return the density that each spot has become after its time u: (derivative, time, x)."""
    slab = profile.slab
    early = u <= slab.switch_time
    result = np.zeros((profile.derivatives, len(u), len(profile.x)))
    if early.any():
        result[:, early] = _with_images(profile, u[early], centre[early], sigma)
    if not early.all():
        amplitudes = _amplitudes(slab, centre[~early, None], sigma) * slab.fading(u[~early])
        result[:, ~early] = amplitudes @ profile.modes
    return result


def _amplitudes(slab: Slab, centre: Array, sigma: float) -> Array:
    """Return the share of each mode in each spot, from the spot's Fourier transform."""
    beta, length = slab.wavenumbers, slab.length
    transform = np.exp(1j * beta * centre - (beta * sigma) ** 2 / 2)

    def lost_beyond(distance: Array) -> Array:
        argument = (distance + 1j * beta * sigma**2) / (np.sqrt(2) * sigma)
        return np.exp(-((distance / sigma) ** 2) / 2) * erfcx(argument) / 2

    cut = ~is_clear(centre[:, 0], sigma, length)
    transform[cut] -= lost_beyond(centre[cut])
    transform[cut] -= np.exp(1j * beta * length) * lost_beyond(length - centre[cut]).conj()
    return (transform * np.exp(-1j * slab.phases[0])).real / slab.squared_norms


def _with_images(profile: SlabResponses, u: Array, centre: Array, sigma: float) -> Array:
    """Add up the spot as it spreads in an endless body, and its image in each end."""
    slab = profile.slab
    diffused = 2 * slab.diffusivity * u
    reach = np.sqrt(_NEGLIGIBLE * (sigma**2 + diffused))[:, None]
    clear = is_clear(centre, sigma, slab.length)
    result = np.zeros((2, len(u), len(profile.x)))

    time, place = np.nonzero(np.abs(profile.x - centre[:, None]) < reach)
    spots = _DiffusedSpots(centre[time], diffused[time], clear[time], sigma, slab.length)
    result[:, time, place] = spots.free(profile.x[place])

    for (face, depth, sign), inset in zip(
        profile.sides, (centre, slab.length - centre), strict=True
    ):
        time, place = np.nonzero(depth + inset[:, None] < reach)
        spots = _DiffusedSpots(inset[time], diffused[time], clear[time], sigma, slab.length)
        result[:, time, place] += spots.image(face, depth[place]) * [[1], [sign]]
    return result[: profile.derivatives]


class _DiffusedSpots:
    """Spots that diffusion has widened by the variance `diffused`, each seen from one point."""

    def __init__(
        self, centre: Array, diffused: Array, clear: Array, sigma: float, length: float
    ) -> None:
        self._centre, self._diffused, self._cut = centre, diffused, ~clear
        self._sigma, self._length = sigma, length
        self._variance = sigma**2 + diffused

    def free(self, x: Array) -> Array:
        """Return the density at x in an endless body, and its slope."""
        density, log_slope = self._uncut(x)
        share, share_slope = np.ones_like(x), np.zeros_like(x)
        mean, variance = self._origins(x)
        ends = np.array([mean, self._length - mean])
        share[self._cut] = erf(ends / np.sqrt(2 * variance)).sum(axis=0) / 2
        low, high = normal_density(ends, variance)
        share_slope[self._cut] = (low - high) * self._sigma**2 / self._variance[self._cut]
        return density * np.array([share, share * log_slope + share_slope])

    def image(self, face: Face, depth: Array) -> Array:
        """Return the density that a face at 0 reflects to a depth, and its slope."""
        strength, slope = face.reflection(depth + self._centre, np.sqrt(self._variance / 2))
        if face.is_held or face.is_flux:
            return strength * self.free(-depth) * [[1], [-1]]
        density, log_slope = self._uncut(-depth)
        factors = np.array([strength, slope - strength * log_slope])
        factors[:, self._cut] = self._reflected_by_film(face, depth)
        return density * factors

    def _reflected_by_film(self, face: Face, depth: Array) -> Array:
        """Average the reflection over the origins of the cut spots, which has no closed form."""
        mean, variance = (each[:, None] for each in self._origins(-depth))
        width = _IMAGE_WIDTH * np.sqrt(variance)
        low, high = np.clip([mean - width, mean + width], 0, self._length)
        nodes, weights = _IMAGE_RULE
        origins = low + (high - low) * (1 + nodes) / 2
        density = normal_density(origins - mean, variance) * (high - low) / 2
        distance, diffused = depth[self._cut, None] + origins, self._diffused[self._cut, None]
        strength, slope = face.reflection(distance, np.sqrt(diffused / 2))
        return np.array([strength, slope - distance * strength / diffused]) * density @ weights

    def _uncut(self, x: Array) -> tuple[Array, Array]:
        """Return the density of the whole spots at x, and the slope of its logarithm."""
        offset = x - self._centre
        return normal_density(offset, self._variance), -offset / self._variance

    def _origins(self, x: Array) -> tuple[Array, Array]:
        """Return the mean and the variance of where the heat at x came from, for the cut spots."""
        cut = self._cut
        share = self._diffused[cut] / self._variance[cut]
        return x[cut] + share * (self._centre[cut] - x[cut]), share * self._sigma**2
