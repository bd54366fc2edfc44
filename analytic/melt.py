"""Neumann's solution for melting and freezing, and its extension to a melting range.

All depends on η = x/(2√t). The near phase lies at the surface, the far phase is the initial one,
and between them may lie the mush. In each the temperature is an error function of η/√(λ/C).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize import brentq
from scipy.special import erf, erfcx

from analytic.values import Values
from problems.arrays import Array
from problems.cases.melt import Melt, Phase
from problems.errors import UnsolvedError

# A finite model may end where T has changed by less than this share of its span.
_UNFELT = 1e-9
_ROUND_OFF = 1e-12  # of the span
_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(10)


def neumann(melt: Melt, x: Array, t: Array, *, gradient: bool = False) -> Values:
    """Return the temperature, the heat flux towards greater x, and the depth of the front."""
    if np.isinf(t).any():
        melt.require_steady_state()
    solution, root = similarity_solution(melt), np.sqrt(t)
    direction = 1.0 if melt.melts else -1.0
    change, flux, conductivity = np.zeros_like(root), np.zeros_like(root), np.ones_like(root)
    begun = t > 0
    change[begun], flux[begun], conductivity[begun] = solution.at(x[begun], root[begun])

    temperature, flux = melt.initial_temperature + direction * change, direction * flux
    # A range that is taken as sharp moves no temperature by more than its width.
    error = _ROUND_OFF * melt.span + melt.melting_range * melt.is_sharp
    return Values(
        temperature,
        error_estimate=error + 4 * np.spacing(np.abs(temperature)),
        gradient=-(flux / conductivity)[None] if gradient else None,
        extras={"heat_flux": flux, "front": 2 * solution.front * root},
    )


@dataclass(frozen=True)
class Zone:
    """One phase or the mush, across which the temperature changes by `drop` (K, not negative)."""

    conductivity: float
    root_diffusivity: float
    drop: float

    @classmethod
    def of(cls, phase: Phase, drop: float, latent_heat: float = 0.0) -> "Zone":
        capacity = phase.heat_capacity + (latent_heat / drop if latent_heat else 0.0)
        return cls(phase.conductivity, np.sqrt(phase.conductivity / capacity), drop)

    @property
    def conductance(self) -> float:
        """The flux times √t at the surface of a half-space, for each kelvin of a step there."""
        return self.conductivity / (np.sqrt(np.pi) * self.root_diffusivity)

    def decay(self, start: float, width: Array | float) -> Array:
        """Return the flux at η = start + width over that at the start.

        Places are given by their width, which in a narrow mush has more digits than η itself.
        """
        with np.errstate(over="ignore"):
            return np.exp(-width * (2 * start + width) / self.root_diffusivity**2)

    def tail(self, start: float, width: Array | float) -> Array:
        """Return the change beyond start + width, if the flux times √t is 1 at the start."""
        scaled = (start + width) / self.root_diffusivity
        return self.decay(start, width) * erfcx(scaled) / self.conductance

    def across(self, start: float, width: float) -> float:
        """Return the change across the width. Tails that nearly cancel give way to quadrature."""
        if self.decay(start, width) < 0.5:
            return float(self.tail(start, 0.0) - self.tail(start, width))
        twice_the_mean = _GAUSS_WEIGHTS @ self.decay(start, width * (1 + _GAUSS_NODES) / 2)
        return float(twice_the_mean * width / self.conductivity)


@dataclass(frozen=True)
class Similarity:
    """The solution, with each place given as its η. The changes and the flux are not negative."""

    near: Zone
    mush: Zone | None
    far: Zone
    near_edge: float  # where the near phase ends
    front: float  # where half of the latent heat has been exchanged
    mush_width: float  # inf if the body starts on the edge of the melting range

    @property
    def far_edge(self) -> float:
        """Where the far phase begins."""
        return self.near_edge + self.mush_width

    def at(self, x: Array, root_time: Array) -> Array:
        """Return the change from the start, the flux and the conductivity."""
        near, mush, far = self.near, self.mush, self.far
        eta = x / (2 * root_time)
        # Compared as `front` is computed, so that a point on it belongs to the near phase.
        is_near = x <= 2 * self.near_edge * root_time
        is_far = ~is_near & (x > 2 * self.far_edge * root_time)
        change, flux, conductivity = answer = np.empty((3, len(eta)))

        here, edge = eta[is_near], erf(self.near_edge / near.root_diffusivity)
        below = far.drop + (mush.drop if mush else 0.0)
        change[is_near] = below + near.drop * (1 - erf(here / near.root_diffusivity) / edge)
        flux[is_near] = near.conductance * near.drop / edge * near.decay(0.0, here)
        conductivity[is_near] = near.conductivity

        if is_far.any():
            here, entering = eta[is_far] - self.far_edge, _flux_into(far, self.far_edge)
            change[is_far] = entering * far.tail(self.far_edge, here)
            flux[is_far] = entering * far.decay(self.far_edge, here)
            conductivity[is_far] = far.conductivity
        if mush:
            is_mush = ~(is_near | is_far)
            here = np.clip(eta[is_mush] - self.near_edge, 0, self.mush_width)
            entering = np.exp(_log_flux_out_of(near, self.near_edge))
            left = mush.tail(self.near_edge, here) - mush.tail(self.near_edge, self.mush_width)
            change[is_mush] = far.drop + entering * left
            flux[is_mush] = entering * mush.decay(self.near_edge, here)
            conductivity[is_mush] = mush.conductivity
        flux /= root_time
        return answer

    @property
    def reach(self) -> float:
        """The η beyond which the temperature has changed by less than 1e-9 of its span."""
        if self.mush is None and self.far.drop == 0:
            return self.near_edge
        surface = self.at(np.zeros(1), np.ones(1))[0, 0]
        return _falling_root(
            lambda eta: self.at(np.array([2 * eta]), np.ones(1))[0, 0] - _UNFELT * surface,
            self.front,
        )


@lru_cache(maxsize=16)
def similarity_solution(melt: Melt) -> Similarity:
    """Find the edges of the zones from the balance of heat at each."""
    width = 0.0 if melt.is_sharp else melt.melting_range
    low, high = melt.melting_temperature, melt.melting_temperature + width
    surface, start = melt.surface_temperature, melt.initial_temperature
    if melt.melts:
        near, far = Zone.of(melt.liquid, surface - high), Zone.of(melt.solid, low - start)
    else:
        superheat = start - high if start - high > 4 * np.spacing(abs(high)) * (width > 0) else 0.0
        near, far = Zone.of(melt.solid, low - surface), Zone.of(melt.liquid, superheat)
    if width:
        return _with_mush(near, Zone.of(melt.mush, width, melt.latent_heat), far)

    def surplus(eta: float) -> float:
        return _log_flux_out_of(near, eta) - np.log(_flux_into(far, eta) + melt.latent_heat * eta)

    front = _falling_root(surplus, near.root_diffusivity)
    return Similarity(near, None, far, front, front, 0.0)


def _with_mush(near: Zone, mush: Zone, far: Zone) -> Similarity:
    def mush_width(near_edge: float) -> float:
        """Return the width over which the flux decays to what the far phase takes."""
        if far.drop == 0:
            return np.inf
        entering = _log_flux_out_of(near, near_edge)

        def surplus(width: float) -> float:
            decay = width * (2 * near_edge + width) / mush.root_diffusivity**2
            return entering - decay - np.log(_flux_into(far, near_edge + width))

        return _falling_root(surplus, mush.root_diffusivity) if surplus(0) > 0 else 0.0

    def change(near_edge: float, width: float) -> float:
        return np.exp(_log_flux_out_of(near, near_edge)) * mush.across(near_edge, width)

    edge = _falling_root(
        lambda eta: change(eta, mush_width(eta)) - mush.drop, near.root_diffusivity
    )
    half = _falling_root(lambda width: mush.drop / 2 - change(edge, width), edge)
    return Similarity(near, mush, far, edge, edge + half, mush_width(edge))


def _log_flux_out_of(near: Zone, edge: float) -> float:
    """Return the logarithm of the flux times √t at the end of the near phase."""
    scaled = edge / near.root_diffusivity
    return np.log(near.conductance * near.drop / erf(scaled)) - scaled**2


def _flux_into(far: Zone, edge: float) -> float:
    """Return the flux times √t at the beginning of the far phase."""
    return far.conductance * far.drop / erfcx(edge / far.root_diffusivity)


def _falling_root(function: Callable[[float], float], guess: float) -> float:
    """Return the positive root of a falling function, bracketed by doubling and halving."""
    factor = 2.0 if function(guess) > 0 else 0.5
    for _ in range(300):
        if (function(factor * guess) > 0) != (factor > 1):
            return brentq(function, guess, factor * guess, xtol=1e-16 * guess, rtol=1e-15)
        guess *= factor
    raise UnsolvedError("neumann finds no front for these data: check their units")
