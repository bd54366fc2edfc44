"""A rod that passes through a plate in perfect contact, with an arm on either side."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from problems.arrays import Array, Points
from problems.cases.rod import (
    NO_STEADY_STATE,
    SEMERAK,
    FilmOrInsulated,
    as_film,
    fixes_the_level,
    typical_change,
)
from problems.errors import InputError
from problems.parameters import parameter
from problems.problem import Problem
from problems.surfaces import INSULATED, Film, Surface


@dataclass(frozen=True)
class Arm:
    """A part of the rod that stands out of the plate."""

    name: str
    direction: int  # 1 along z, −1 against it
    length: float
    side: Film
    tip: Surface


class Pin(Problem):
    title = "Plate with a rod through it"
    equation = (
        "c ∂T/∂t = div(λ grad T), with λ₀ and c₀ in the rod r < R, "
        "and λ and c in the plate R < r < b, |z| < δ"
    )
    conditions = (
        "perfect contact at r = R, and an insulated rim at r = b",
        "−λ ∂T/∂n = α (T − θ) on the faces of the plate and the sides of the arms",
        "a held temperature, a flux or a film at each tip",
        "T = 0 at t = 0: every temperature is measured from the initial one",
        "all surface temperatures and fluxes rise as 1 − exp(−t/ramp_time)",
    )
    citation = SEMERAK
    coordinates = ("r", "z", "t")

    rod_radius: float = parameter(0.0005, "m", "R, radius of the rod", gt=0)
    half_thickness: float = parameter(0.001, "m", "δ, half the thickness of the plate", gt=0)
    plate_radius: float = parameter(
        np.inf, "m", "b, radius of the plate, which may be inf", gt=0, allow_inf_nan=True
    )
    upper_length: float = parameter(0.02, "m", "l₁, length of the arm above the plate", gt=0)
    lower_length: float = parameter(0.01, "m", "l₂, length of the arm below the plate", gt=0)
    rod_conductivity: float = parameter(17.0, "W/(m K)", "λ₀, conductivity of the rod", gt=0)
    rod_heat_capacity: float = parameter(
        3.7e6, "J/(m³ K)", "c₀, volumetric heat capacity of the rod", gt=0
    )
    plate_conductivity: float = parameter(1.1, "W/(m K)", "λ, conductivity of the plate", gt=0)
    plate_heat_capacity: float = parameter(
        1.8e6, "J/(m³ K)", "c, volumetric heat capacity of the plate", gt=0
    )
    top_face: FilmOrInsulated = parameter(
        Film(film=50.0, ambient=100.0), None, "the face z = δ: a film, or insulated"
    )
    bottom_face: FilmOrInsulated = parameter(
        INSULATED, None, "the face z = −δ: a film, or insulated"
    )
    upper_side: FilmOrInsulated = parameter(
        Film(film=80.0, ambient=100.0), None, "the side of the upper arm: a film, or insulated"
    )
    lower_side: FilmOrInsulated = parameter(
        Film(film=20.0, ambient=0.0), None, "the side of the lower arm: a film, or insulated"
    )
    upper_tip: Surface = parameter(INSULATED, None, "the tip z = δ + l₁")
    lower_tip: Surface = parameter(INSULATED, None, "the tip z = −δ − l₂")
    ramp_time: float = parameter(0.0, "s", "time constant of the loads; 0 is a step", ge=0)

    @model_validator(mode="after")
    def _plate_is_wider_than_rod(self) -> Self:
        if self.plate_radius <= self.rod_radius:
            raise InputError(
                f"plate_radius ({self.plate_radius:g}) must be greater than "
                f"rod_radius ({self.rod_radius:g}), or inf for a plate without a rim"
            )
        return self

    @property
    def surfaces(self) -> dict[str, Surface]:
        names = ("top_face", "bottom_face", "upper_side", "lower_side", "upper_tip", "lower_tip")
        return {name: getattr(self, name) for name in names}

    @property
    def faces(self) -> tuple[Film, Film]:
        return as_film(self.top_face), as_film(self.bottom_face)

    @property
    def arms(self) -> tuple[Arm, Arm]:
        return (
            Arm("upper", 1, self.upper_length, as_film(self.upper_side), self.upper_tip),
            Arm("lower", -1, self.lower_length, as_film(self.lower_side), self.lower_tip),
        )

    def along(self, arm: Arm, z: Array) -> Array:
        """Return the distance from the base of an arm, which is above 0 in that arm only."""
        return arm.direction * z - self.half_thickness

    @property
    def section(self) -> float:
        return np.pi * self.rod_radius**2

    @property
    def rod_diffusivity(self) -> float:
        return self.rod_conductivity / self.rod_heat_capacity

    @property
    def plate_diffusivity(self) -> float:
        return self.plate_conductivity / self.plate_heat_capacity

    @property
    def plate_biot(self) -> float:
        """αδ/λ of the face with the stronger film."""
        return max(face.film for face in self.faces) * self.half_thickness / self.plate_conductivity

    @property
    def rod_biot(self) -> float:
        """2αR/λ₀ of the arm with the stronger film."""
        return 2 * max(arm.side.film for arm in self.arms) * self.rod_radius / self.rod_conductivity

    @property
    def crossing_time(self) -> float:
        """δ²c/λ: about how long (s) heat takes to cross the plate."""
        return self.half_thickness**2 / self.plate_diffusivity

    @property
    def has_steady_state(self) -> bool:
        return any(map(fixes_the_level, self.surfaces.values()))

    @property
    def temperature_scale(self) -> float:
        """A change of temperature (K) typical of the data, for tolerances. Never 0."""
        return typical_change(self.surfaces.values(), 0.0, self.rod_radius / self.rod_conductivity)

    @property
    def size(self) -> float:
        return min(self.rod_radius, self.half_thickness)

    @property
    def heights(self) -> tuple[float, float]:
        """The z of the lower and of the upper tip."""
        return -self.half_thickness - self.lower_length, self.half_thickness + self.upper_length

    def describe_body(self) -> str:
        low, high = self.heights
        return (
            f"the rod 0 ≤ r ≤ {self.rod_radius:g} m, {low:g} ≤ z ≤ {high:g} m and "
            f"the plate r ≤ {self.plate_radius:g} m, |z| ≤ {self.half_thickness:g} m"
        )

    def nearest_inside(self, points: Points) -> Points:
        r, z = points["r"], points["z"]
        rod = np.clip(r, 0, self.rod_radius), np.clip(z, *self.heights)
        plate = np.clip(r, 0, self.plate_radius), z.clip(-self.half_thickness, self.half_thickness)
        nearer_rod = np.hypot(r - rod[0], z - rod[1]) < np.hypot(r - plate[0], z - plate[1])
        return dict(zip(("r", "z"), np.where(nearer_rod, rod, plate), strict=True))

    def require_steady_state(self) -> None:
        if not self.has_steady_state:
            raise InputError(NO_STEADY_STATE)
