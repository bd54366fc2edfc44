"""A finite cylinder that exchanges heat through its side and both ends."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from problems.arrays import Points
from problems.errors import InputError
from problems.parameters import parameter
from problems.problem import Problem
from problems.surfaces import INSULATED, Film, FixedTemperature, Flux, Surface
from problems.units import DEGREES

SEMERAK = (
    'M. M. Semerak, "Temperature fields in plates with rod inclusions" (in Russian), '
    "submitted in 1973"
)
NO_STEADY_STATE = (
    "there is no steady state (t = inf): every surface is insulated or has a given flux. "
    "Ask for a finite t, or give one surface a film or a temperature"
)


def as_film(surface: Surface) -> Film:
    """Return a side or a face as a film, which is 0 if it is insulated."""
    if isinstance(surface, Film):
        return surface
    if surface == INSULATED:
        return Film(film=0.0, ambient=0.0)
    kind = "a held temperature" if isinstance(surface, FixedTemperature) else "a flux other than 0"
    raise InputError(
        f"the model has no place for {kind} on this surface. "
        "Give { film = …, ambient = … }, or { flux = 0 } to insulate it"
    )


def _is_a_film(surface: Surface) -> Surface:
    as_film(surface)
    return surface


FilmOrInsulated = Annotated[Surface, AfterValidator(_is_a_film)]


def fixes_the_level(surface: Surface) -> bool:
    """Tell whether a surface ties the body to an outside temperature."""
    return isinstance(surface, FixedTemperature) or (isinstance(surface, Film) and surface.film > 0)


def typical_change(surfaces: Iterable[Surface], start: float, resistance: float) -> float:
    """Return the largest change (K) that a surface may cause, or 1. A flux crosses `resistance`."""

    def change(surface: Surface) -> float:
        if isinstance(surface, Flux):
            return abs(surface.flux) * resistance
        if isinstance(surface, FixedTemperature):
            return abs(surface.temperature - start)
        return abs(surface.ambient - start) if surface.film else 0.0

    return max(map(change, surfaces)) or 1.0


class Rod(Problem):
    title = "Finite cylinder that exchanges heat at its side and ends"
    equation = "c ∂T/∂t = λ (∂²T/∂r² + (1/r) ∂T/∂r + ∂²T/∂z²) for r < R, |z| < L"
    conditions = (
        "−λ ∂T/∂r = α (T − θ) at r = R",
        "a held temperature, a flux or a film at z = −L (bottom) and at z = L (top)",
        "T = T₀ at t = 0",
    )
    citation = SEMERAK
    coordinates = ("r", "z", "t")

    radius: float = parameter(0.001, "m", "R, radius", gt=0)
    half_length: float = parameter(0.004, "m", "L, half the length", gt=0)
    conductivity: float = parameter(17.0, "W/(m K)", "λ, thermal conductivity", gt=0)
    heat_capacity: float = parameter(3.7e6, "J/(m³ K)", "c, volumetric heat capacity", gt=0)
    initial_temperature: float = parameter(0.0, DEGREES, "T₀, temperature at t = 0")
    side: FilmOrInsulated = parameter(
        Film(film=2000.0, ambient=20.0), None, "the side r = R: a film, or insulated"
    )
    bottom: Surface = parameter(FixedTemperature(temperature=100.0), None, "the end z = −L")
    top: Surface = parameter(Film(film=500.0, ambient=40.0), None, "the end z = L")

    @property
    def surfaces(self) -> dict[str, Surface]:
        return {"side": self.side, "bottom": self.bottom, "top": self.top}

    @property
    def biot(self) -> float:
        """The paper's Bi = 2αR/λ, which is based on the diameter."""
        return 2 * as_film(self.side).film * self.radius / self.conductivity

    @property
    def diffusivity(self) -> float:
        return self.conductivity / self.heat_capacity

    @property
    def section(self) -> float:
        return np.pi * self.radius**2

    @property
    def has_steady_state(self) -> bool:
        return any(map(fixes_the_level, self.surfaces.values()))

    @property
    def temperature_scale(self) -> float:
        """A change of temperature (K) typical of the data, for tolerances. Never 0."""
        resistance = self.size / self.conductivity
        return typical_change(self.surfaces.values(), self.initial_temperature, resistance)

    @property
    def time_scale(self) -> float:
        """About how long (s) heat takes to spread along the rod, or to leave by its side."""
        # A held side decays at the rate 2.405², or about 6, and no film cools faster.
        sideways = min(self.biot, 6.0) / self.radius**2
        return 1 / (self.diffusivity * (sideways + 1 / self.half_length**2))

    @property
    def size(self) -> float:
        return min(self.radius, self.half_length)

    def describe_body(self) -> str:
        return f"0 ≤ r ≤ {self.radius:g} m, |z| ≤ {self.half_length:g} m"

    def nearest_inside(self, points: Points) -> Points:
        return {
            "r": np.clip(points["r"], 0, self.radius),
            "z": np.clip(points["z"], -self.half_length, self.half_length),
        }

    def require_steady_state(self) -> None:
        if not self.has_steady_state:
            raise InputError(NO_STEADY_STATE)
