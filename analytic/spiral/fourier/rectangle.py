"""The paper's map (4) to a rectangle, on which U_ξξ − 2αU_ξη + U_ηη = −Q."""

from dataclasses import dataclass

import numpy as np

from analytic.spiral.waves import Waves, side_waves, source_waves
from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral


@dataclass(frozen=True)
class Rectangle:
    """The rectangle 0 ≤ ξ ≤ c, 0 ≤ η ≤ d, with the skew α and ν = √(1 − α²)."""

    c: float
    d: float
    alpha: float
    nu: float

    @classmethod
    def of(cls, spiral: Spiral) -> "Rectangle":
        n1, n2 = np.hypot(1, spiral.omega1), np.hypot(1, spiral.omega2)
        # The paper takes 1 − ω₁ω₂ > 0. Its sign and modulus here carry the map over to the rest.
        sign, modulus = np.sign(spiral.determinant), abs(spiral.determinant)
        return cls(
            c=spiral.log_ratio / n1,
            d=modulus * spiral.angle / n2,
            alpha=sign * (spiral.omega1 + spiral.omega2) / (n1 * n2),
            nu=modulus / (n1 * n2),
        )

    def gamma(self, k: Array) -> Array:
        """Return the wavenumbers γ_k along η."""
        return 2 * np.pi * k / self.d

    def delta(self, j: Array) -> Array:
        """Return the wavenumbers δ_j along ξ."""
        return np.pi * j / self.c

    def kernel(self, j: Array, k: Array) -> Array:
        """Return 1/Δ_jk, with a row for each j. The paper's form of Δ would cancel as |α| → 1."""
        delta, gamma = self.delta(j)[:, None], self.gamma(k)
        return 1 / ((gamma**2 - delta**2) ** 2 + (2 * self.nu * gamma * delta) ** 2)

    def exponents(self, wavenumber: Array) -> tuple[Array, Array]:
        """Return the falling and the rising λ for which exp(iωξ + λη) needs no source."""
        turning, growth = 1j * self.alpha * wavenumber, self.nu * np.abs(wavenumber)
        return turning - growth, turning + growth


@dataclass(frozen=True)
class Profile:
    """The function Σ amplitudes·exp(i·wavenumbers·x), for x from 0 to `length`."""

    amplitudes: Array
    wavenumbers: Array
    length: float

    @classmethod
    def of(cls, waves: Waves, length: float) -> "Profile":
        return cls(waves.amplitudes, waves.wavenumbers() / length, length)

    def __call__(self, x: Array) -> Array:
        return (np.exp(1j * np.outer(x, self.wavenumbers)) @ self.amplitudes).real

    def derivative(self) -> "Profile":
        return Profile(1j * self.wavenumbers * self.amplitudes, self.wavenumbers, self.length)

    def moments(self, exponents: Array) -> Array:
        return wave_moments(exponents, self.wavenumbers, self.length) @ self.amplitudes


def wave_moments(exponents: Array, wavenumbers: Array, length: float) -> Array:
    """Return ∫ exp(λx)·exp(iωx) dx, a row for each λ. A rising exp(λx) is scaled to end at 1."""
    rising = exponents.real > 0
    at_start = np.exp(-np.where(rising, exponents, 0) * length)
    at_end = np.exp(np.where(rising, 0, exponents) * length)
    change = np.outer(at_end, np.exp(1j * wavenumbers * length)) - at_start[:, None]
    return change / (exponents[:, None] + 1j * wavenumbers)


@dataclass(frozen=True)
class Data:
    """The problem on the rectangle, with temperatures counted from `base_temperature`."""

    rectangle: Rectangle
    source: Array  # Q, by its wave in ξ and its wave in η
    source_wavenumbers: tuple[Array, Array]
    sides: tuple[Profile, Profile]  # T₀(η) and T(η), at ξ = 0 and c
    ends: tuple[Profile, Profile]  # S₀(ξ) and S(ξ), at η = 0 and d
    error: float  # the most that the misfit of the waves can change the temperature

    @classmethod
    def of(cls, spiral: Spiral) -> "Data":
        rectangle = Rectangle.of(spiral)
        c, d = rectangle.c, rectangle.d
        source = source_waves(spiral)
        inner, outer, start, end = held = [side_waves(spiral)[side] for side in SIDES]
        return cls(
            rectangle,
            source.amplitudes,
            (source.wavenumbers() / c, source.wavenumbers() / d),
            sides=(Profile.of(inner, d), Profile.of(outer, d)),
            ends=(Profile.of(start, c), Profile.of(end, c)),
            error=max(waves.error for waves in held) + source.error * min(c, d) ** 2 / 8,
        )

    def transposed(self) -> "Data":
        """Return the data with ξ and η exchanged, which leaves the equation as it is."""
        old = self.rectangle
        rectangle = Rectangle(old.d, old.c, old.alpha, old.nu)
        wavenumbers = self.source_wavenumbers[::-1]
        return Data(rectangle, self.source.T, wavenumbers, self.ends, self.sides, self.error)

    def corner_flux_jumps(self) -> tuple[float, float]:
        """Return W = U_η(ξ, 0) − U_η(ξ, d) at ξ = 0 and c, where the data give it."""
        at_corners = np.array([0, self.rectangle.d])
        first, second = (-np.diff(side.derivative()(at_corners))[0] for side in self.sides)
        return first, second


def decayed(z: Array) -> Array:
    """Return 1 − exp(−z). Ratios of sinh and cosh that are written with it cannot overflow."""
    return -np.expm1(-z)
