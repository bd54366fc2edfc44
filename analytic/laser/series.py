"""The paper's solution (14): a sum over the modes of the disc, under an integral over η."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from analytic.batches import in_batches
from analytic.laser.harmonics import amplitudes, harmonics_of_the_spot, radial_factors
from analytic.laser.steps import AbsorptionSteps, steps_until
from analytic.values import Values
from problems.arrays import Array
from problems.cases.laser import Laser
from problems.errors import InputError, UnsolvedError, warn

TERMS = 4000
MOST_TERMS = 100_000

# A mode with μ²U above this has faded to round-off. About μ²/8 modes lie below μ.
_FADED = 32
_MOST_PANELS = 400
_LARGEST_BETA = 1e6


def series(laser: Laser, r: Array, phi: Array, z: Array, t: Array, *, terms: int = TERMS) -> Values:
    """Return the temperature by the series (14), with the `terms` lowest modes Jⱼ(μρ) cos jφ."""
    b, time = laser.radius, t / laser.time_scale
    expansion, steps = _solve(laser, terms, float(t.max(initial=0)))
    _warn_of_too_few_modes(laser, terms, steps, time)

    # Points of one batch share their nodes in η, which suit a range of ζ.
    heated = np.flatnonzero((t > 0) & (np.abs(z) < 1.5 * laser.reach(t)))
    heated = heated[np.argsort(np.abs(z[heated]))]
    w = np.zeros_like(time)
    if len(heated):
        coordinates = (values[heated] for values in (r / b, phi, z / b, time))
        w[heated] = in_batches(partial(expansion, steps.nonzero()), *coordinates, size=16)
    return Values(laser.kirchhoff.temperature(laser.flux * b * w))


def switching_times(laser: Laser, terms: int = TERMS) -> Array:
    """Return the switching times (s) that solve (15), up to the end time."""
    _, steps = _solve(laser, terms, laser.end_time)
    _warn_of_too_few_modes(laser, terms, steps, np.zeros(0))
    return steps.starts[1:] * laser.time_scale


@dataclass(frozen=True)
class _Expansion:
    """The series (14) for the step response W, cut off after some modes."""

    beta: float
    j: Array
    mu: Array
    weights: Array  # εⱼaⱼCⱼₚ of each mode, without its Jⱼ(μρ)
    amplitudes: Array

    def __call__(
        self, steps: AbsorptionSteps, rho: Array, phi: Array, zeta: Array, time: Array
    ) -> Array:
        """Return Σ Δγ W at a few points."""
        eta, weights = self._nodes(np.abs(zeta).max(), time.max())
        ages = steps.ages(time)
        absorbed = steps.strengths @ (ages > 0)
        total = absorbed[:, None] * self._steady(rho, phi, eta)
        total += self._transient(rho, phi, eta, ages, steps.strengths)
        rest = absorbed * np.exp(-self.beta * zeta**2) * self._kink(rho, phi)
        return (total * np.cos(np.outer(zeta, eta))) @ weights + rest

    def centre(self, latest: float) -> Callable[[Array], Array]:
        """Return W at the centre of the spot, as a function of times up to `latest`."""
        eta, weights = self._nodes(0.0, latest)
        one, zero = np.ones(1), np.zeros(1)
        steady = self._steady(one, zero, eta) @ weights + self._kink(one, zero)
        at_surface = self.weights * special.jv(self.j, self.mu)
        resistance = at_surface[:, None] / (self.mu[:, None] ** 2 + eta**2)

        def at(time: Array) -> Array:
            transient = self._fading(one, resistance, eta, time) @ weights
            return steady * (time > 0) + transient

        return at

    def _nodes(self, farthest: float, latest: float) -> tuple[Array, Array]:
        """Return Gauss nodes in η, and weights that include the beam's transform."""
        root = np.sqrt(self.beta)
        widest = min(max(2, 0.76 * root), 12 / max(farthest, 1e-9))
        if 12.2 * root / widest > _MOST_PANELS:
            raise UnsolvedError(
                f"the integrand of series oscillates too fast at {farthest:.3g} radii from the "
                "beam: use the method kernel"
            )
        edges = [0.0, min(widest, 1, (1 / self.beta + 4 * latest) ** -0.5)]
        while edges[-1] < 12.2 * root:
            edges.append(edges[-1] + min(edges[-1], widest))
        x, weights = legendre.leggauss(16)
        halves = np.diff(edges)[:, None] / 2
        eta = (np.array(edges[:-1])[:, None] + halves * (1 + x)).ravel()
        beam = np.exp(-(eta**2) / (4 * self.beta)) / np.sqrt(np.pi * self.beta)
        return eta, (halves * weights).ravel() * beam

    def _steady(self, rho: Array, phi: Array, eta: Array) -> Array:
        """Return the steady term of (14), less its pole 2/η², as (point, η)."""
        (factors,) = radial_factors(eta, 1 - rho, range(len(self.amplitudes)))
        small = eta < 1
        factors[0] -= 2 / eta**2
        # The pole would cancel all the digits. In the power series it cancels exactly.
        k = np.arange(1, 11)
        powers = (eta[small] / 2) ** (2 * k[:, None]) / special.factorial(k[:, None]) ** 2
        shapes = rho[:, None] ** (2 * k) - 1 / (k + 1)
        factors[0][:, small] = shapes @ powers / (eta[small] * special.i1(eta[small]))

        waves = self.amplitudes[:, None] * np.cos(np.outer(np.arange(len(factors)), phi))
        return np.einsum("jn,jne->ne", waves, factors)

    def _transient(
        self, rho: Array, phi: Array, eta: Array, ages: Array, strengths: Array
    ) -> Array:
        """Return the terms of (14) that depend on time, summed over the steps."""
        alive = np.searchsorted(self.mu**2, _FADED / float(ages[ages > 0].min(initial=np.inf)))
        j, mu = self.j[:alive], self.mu[:alive]
        radii, which = np.unique(rho, return_inverse=True)
        shapes = special.jv(j, np.outer(radii, mu))[which] * np.cos(np.outer(phi, j))
        resistance = self.weights[:alive, None] / (mu[:, None] ** 2 + eta**2)

        parts = [self._fading(shapes, resistance, eta, age) for age in ages]
        return np.tensordot(strengths, parts, axes=1)

    def _fading(self, shapes: Array, resistance: Array, eta: Array, age: Array) -> Array:
        """Return the sum of the modes after one step, including μ = 0, which holds the heat."""
        age, mu = np.maximum(age, 0)[:, None], self.mu[: len(resistance)]
        modes = (shapes * np.exp(-age * mu**2)) @ resistance * np.exp(-age * eta**2)
        mean = -2 * self.amplitudes[0] * np.expm1(-age * eta**2) / eta**2
        return (age > 0) * (modes + mean)

    def _kink(self, rho: Array, phi: Array) -> Array:
        """Return the sum of the even harmonics beyond the last, in their form for large j."""
        top = len(self.amplitudes) - 1
        j = np.arange(top + 2 - top % 2, 32 * top, 2)
        a = -2 / np.pi * np.exp(-self.beta) * (-1.0) ** (j // 2) / j**2
        a *= 1 + (1 - 6 * self.beta) / j**2
        return (np.cos(np.outer(phi, j)) * rho[:, None] ** j) @ (a / j)


def _solve(laser: Laser, terms: int, last_time: float) -> tuple[_Expansion, AbsorptionSteps]:
    if not 1 <= terms <= MOST_TERMS:
        raise InputError(f"terms must be from 1 to {MOST_TERMS}, not {terms}")
    if laser.beta > _LARGEST_BETA * (1 + 1e-9):
        raise UnsolvedError(
            f"the beam is too narrow for series: concentration × radius² is {laser.beta:.3g}, "
            f"and the limit is {_LARGEST_BETA:g}. Use the method kernel"
        )
    j, mu = _modes(terms)
    a = amplitudes(laser.beta, range(max(256, harmonics_of_the_spot(laser.beta), j.max()) + 1))
    weights = -2 * a[j] * mu**2 / ((mu**2 - j**2) * special.jv(j, mu))
    expansion = _Expansion(laser.beta, j, mu, weights, a)
    latest = last_time / laser.time_scale
    return expansion, steps_until(laser, expansion.centre(latest), latest)


@lru_cache(maxsize=8)
def _modes(terms: int) -> tuple[Array, Array]:
    """Return the order j and the zero μ of Jⱼ′ of the lowest modes, by rising μ."""
    highest = np.sqrt(8 * terms) + 2
    # The zeros lie above j, and more than π apart.
    zeros = [special.jnp_zeros(j, int((highest - j) / np.pi) + 1) for j in range(int(highest))]
    j = np.repeat(np.arange(len(zeros)), list(map(len, zeros)))
    mu = np.concatenate(zeros)
    lowest = np.argsort(mu)[:terms]
    return j[lowest], mu[lowest]


def _warn_of_too_few_modes(laser: Laser, terms: int, steps: AbsorptionSteps, time: Array) -> None:
    """Warn if a requested time, or a switch, follows a step too soon for this many modes."""
    # Too few modes make the centre jump at a step, so the next switch may come at the same time.
    waits = np.diff(steps.starts)[steps.strengths[:-1] > 0]
    ages = steps.nonzero().ages(time)
    youngest = float(np.append(ages[ages > 0], waits).min(initial=np.inf))
    if terms * youngest * (1 + 1e-9) >= _FADED / 8:
        return
    if MOST_TERMS * youngest >= _FADED / 8:
        when = f"{youngest * laser.time_scale:.3g} s"
        cure = f"Set terms to {np.ceil(_FADED / 8 / youngest):.0f}, or use"
    else:
        when, cure = "so soon", "Raise terms, or use" if terms < MOST_TERMS else "Use"
    warn(
        f"series has too few modes ({terms}) for a time {when} after the start or a switch. "
        f"{cure} the method kernel"
    )
