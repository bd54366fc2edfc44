"""One axis of the block as a slab: two half spaces at short times, and modes at long times."""

from functools import cached_property

import numpy as np
from scipy.special import exprel

from analytic.block.half_space import REACH, Face
from problems.arrays import Array
from problems.cases.block import Block
from problems.surfaces import Film, FixedTemperature, Surface

# At this Fourier number, each face's effect at the middle and the first mode that is left out are
# both under exp(−37).
_SWITCH_FOURIER_NUMBER = 1 / 600
_MODES = 50
_NEWTON_STEPS = 8  # five reach round-off at any Biot number
# A mode that has decayed by more is set to 0, because subnormal numbers are slow.
_LARGEST_EXPONENT = 100.0


class Slab:
    """The slab 0 ≤ x ≤ L along one axis. Its modes are cos(βx − φ₀), where tan φ = H/β."""

    def __init__(self, block: Block, axis: int) -> None:
        self.length = block.size[axis]
        self.diffusivity = float(block.diffusivities[axis])
        self.switch_time = _SWITCH_FOURIER_NUMBER * self.length**2 / self.diffusivity
        self.faces = [
            _face(surface, block.conductivities[axis], block.initial_temperature)
            for surface in block.surfaces_across(axis)
        ]
        self.wavenumbers = self._solve_wavenumbers()
        self.rates = self.diffusivity * self.wavenumbers**2
        self.phases = self._phases(self.wavenumbers)
        self.squared_norms = self._phase_slope(self.wavenumbers) / 2
        self.squared_norms[self.wavenumbers == 0] = self.length
        self.parities = (-1.0) ** np.arange(_MODES)

    @cached_property
    def uniform_amplitudes(self) -> Array:
        """The share of each mode in a uniform unit temperature."""
        sines, beta = np.sin(self.phases), self.wavenumbers
        integrals = np.full(_MODES, self.length)
        np.divide(sines[0] + self.parities * sines[1], beta, out=integrals, where=beta > 0)
        return integrals / self.squared_norms

    @cached_property
    def forcing(self) -> Array:
        """The rate at which the data of the faces feed each mode."""
        low, high = (
            face.datum * (1.0 if face.is_flux else self.wavenumbers * np.sin(phase))
            for face, phase in zip(self.faces, self.phases, strict=True)
        )
        return self.diffusivity * (low + self.parities * high) / self.squared_norms

    def fading(self, u: Array) -> Array:
        """Return what is left of each mode after the times u, of shape (time, mode)."""
        exponents = np.multiply.outer(u, self.rates)
        return np.exp(-exponents, out=np.zeros_like(exponents), where=exponents < _LARGEST_EXPONENT)

    def quiet_time(self, x: Array) -> Array:
        """Return the time up to which the slab's functions at x are polynomials in √u."""
        quiet = np.full(len(x), self.switch_time)
        for face, depth in zip(self.faces, (x, self.length - x), strict=True):
            is_film = not (face.is_held or face.is_flux)
            on_the_face = 1 / face.H / face.H if is_film else np.inf
            squared_spread = np.where(depth > 0, depth**2 / REACH, on_the_face)
            quiet = np.minimum(quiet, squared_spread / self.diffusivity)
        return quiet

    def _solve_wavenumbers(self) -> Array:
        """Solve βL = nπ + φ₀ + φ₁ by Newton's method."""
        turns = np.pi * np.arange(_MODES)
        beta = (turns + np.pi) / self.length
        beta[0] = min(beta[0], np.sqrt(sum(face.H for face in self.faces) / self.length))
        for _ in range(_NEWTON_STEPS):
            excess = beta * self.length - turns - self._phases(beta).sum(axis=0)
            beta = beta - excess / self._phase_slope(beta)
        return beta

    def _phases(self, beta: Array) -> Array:
        return np.array([np.arctan2(face.H, beta) for face in self.faces])

    def _phase_slope(self, beta: Array) -> Array:
        """Return the derivative of βL − φ₀ − φ₁ with respect to β."""
        sines = np.sin(2 * self._phases(beta)).sum(axis=0)
        return self.length + np.divide(sines, 2 * beta, out=np.zeros(_MODES), where=beta > 0)


class SlabResponses:
    """A slab's functions of time at fixed positions x.

    Results have the shape (derivative, …, time, position). Derivative 0 is the function itself,
    and derivative 1, which is there only with `gradient`, is its slope along x.
    """

    def __init__(self, slab: Slab, x: Array, gradient: bool) -> None:
        self.slab, self.x = slab, x
        self.derivatives = 2 if gradient else 1
        # Each face, the depths below it, and the sign of the depth's slope along x.
        self.sides = list(zip(slab.faces, (x, slab.length - x), (1, -1), strict=True))

    @cached_property
    def modes(self) -> Array:
        """The modes at the positions, of shape (derivative, mode, position)."""
        beta = self.slab.wavenumbers[:, None]
        angles = beta * self.x - self.slab.phases[0][:, None]
        if self.derivatives == 1:
            return np.cos(angles)[None]
        return np.array([np.cos(angles), -beta * np.sin(angles)])

    def responses(self, u: Array) -> Array:
        """Return three functions A, S and ∂S/∂u, each at every one of the times u.

        A is the rise under the slab's own data. S is the decay of a unit start with no data.
        """
        early = u <= self.slab.switch_time
        result = np.empty((self.derivatives, 3, len(u), len(self.x)))
        if early.any():
            result[:, :, early] = self._short(u[early, None])
        if not early.all():
            late = self._amplitudes(u[~early]) @ self.modes[:, None]
            late[:, :1] += self._rise_at_switch
            result[:, :, ~early] = late
        return result

    def responses_at(self, t: Array) -> Array:
        """Return the same functions with one time for each position, or one for them all."""
        if len(t) == 1:
            return self.responses(t)
        switch = self.slab.switch_time
        late = np.einsum("fpm,dmp->dfp", self._amplitudes(np.maximum(t, switch)), self.modes)
        late[:, :1] += self._rise_at_switch[:, :, 0]
        return np.where(t <= switch, self._short(t[None]), late[:, :, None])

    def from_far_face(self, u: Array) -> Array:
        """Return the Green's function for a source on the face x = L."""
        slab, (face, depth, sign) = self.slab, self.sides[1]
        early = u <= slab.switch_time
        result = np.zeros((self.derivatives, len(u), len(self.x)))
        time, place = np.nonzero(
            early[:, None] & (depth**2 < REACH * slab.diffusivity * u[:, None])
        )
        pulse = face.pulse_response(depth[place], np.sqrt(slab.diffusivity * u[time]))
        pulse[1] *= sign
        result[:, time, place] = pulse[: self.derivatives]
        if not early.all():
            at_face = slab.parities * np.cos(slab.phases[1]) / slab.squared_norms
            result[:, ~early] = (at_face * slab.fading(u[~early])) @ self.modes
        return result

    @cached_property
    def _rise_at_switch(self) -> Array:
        return self._short(np.full((1, 1), self.slab.switch_time))[:, :1]

    def _short(self, u: Array) -> Array:
        """Add up the two half spaces. The times have the shape (time, 1) or (1, position)."""
        diffusivity = self.slab.diffusivity
        result = np.zeros((self.derivatives, 3, len(u), len(self.x)))
        result[0, 1] = 1
        for face, depth, sign in self.sides:
            if face.is_flux and face.datum == 0:
                continue
            is_felt = depth**2 < REACH * diffusivity * u
            times, depths = (np.broadcast_to(each, is_felt.shape)[is_felt] for each in (u, depth))
            steps = face.step_response(depths, np.sqrt(diffusivity * times))
            steps[1] *= sign
            for (rise, decay, rate), (step, growth) in zip(result, steps, strict=False):
                rise[is_felt] += face.datum * step
                if not face.is_flux:
                    decay[is_felt] -= step
                    rate[is_felt] -= growth / times
        return result

    def _amplitudes(self, u: Array) -> Array:
        """Return the modes' amplitudes in A − A(switch), S and ∂S/∂u: (function, time, mode)."""
        slab = self.slab
        since = u[:, None] - slab.switch_time
        # This form of 1 − exp(−k·since) over k keeps its digits as k falls to 0.
        gained = since * exprel(-slab.rates * since)
        rise = slab.forcing * np.exp(-slab.rates * slab.switch_time) * gained
        decay = slab.uniform_amplitudes * slab.fading(u)
        return np.array([rise, decay, -slab.rates * decay])


def _face(surface: Surface, conductivity: float, start: float) -> Face:
    if isinstance(surface, FixedTemperature):
        return Face(np.inf, surface.temperature - start)
    if isinstance(surface, Film):
        return Face(surface.film / conductivity, surface.ambient - start)
    return Face(0.0, surface.flux / conductivity)
