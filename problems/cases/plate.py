"""A plate that is heated on one face and cooled on the other, with banded properties."""

from typing import Self

import numpy as np
from pydantic import PositiveFloat, model_validator

from problems.arrays import Points
from problems.bands import Bands, check_bands
from problems.errors import InputError
from problems.parameters import parameter
from problems.problem import Problem
from problems.units import DEGREES


class Plate(Problem):
    title = "Plate under an intense flux, with banded properties"
    equation = "C(T) ∂T/∂t = ∂/∂z (λ(T) ∂T/∂z) for 0 < z < d"
    conditions = (
        "−λ ∂T/∂z = q at z = 0",
        "∂T/∂z + α (T − Tc) = 0 at z = d, so the film coefficient is α λ(T)",
        "T = T₀ at t = 0",
    )
    citation = (
        'V. G. Kostenko, P. P. Domansky and N. I. Bugriy, "Solution of a nonlinear heat conduction '
        'problem for an infinite plate with convective heat exchange and intense surface heating" '
        "(in Russian), submitted 1979"
    )
    coordinates = ("z", "t")

    thickness: float = parameter(0.004, "m", "d, thickness", gt=0)
    flux: float = parameter(17.445e6, "W/m²", "q, heat flux into the front face", gt=0)
    cooling: float = parameter(282.2, "1/m", "α, film coefficient over conductivity", ge=0)
    initial_temperature: float = parameter(100.0, DEGREES, "T₀, temperature at t = 0")
    ambient_temperature: float = parameter(100.0, DEGREES, "Tc, temperature of the coolant")
    thresholds: tuple[float, ...] = parameter(
        (700.0, 989.922172983222), DEGREES, "temperatures at which the properties step"
    )
    conductivity: tuple[PositiveFloat, ...] = parameter(
        (42.85655, 31.6501146, 30.3543), "W/(m K)", "λ, for each band"
    )
    heat_capacity: tuple[PositiveFloat, ...] = parameter(
        (5064667.08066, 7097804.0600126, 5203589.08212), "J/(m³ K)", "C, for each band"
    )
    end_time: float = parameter(5.309, "s", "the last time of the studies", gt=0)

    @model_validator(mode="after")
    def _has_a_value_per_band(self) -> Self:
        check_bands(
            self.thresholds,
            self.initial_temperature,
            conductivity=self.conductivity,
            heat_capacity=self.heat_capacity,
        )
        return self

    @property
    def kirchhoff(self) -> Bands:
        """The conductivity, whose integral from T₀ is the Kirchhoff variable θ."""
        return Bands(self.thresholds, self.conductivity, self.initial_temperature)

    @property
    def size(self) -> float:
        return self.thickness

    def describe_body(self) -> str:
        return f"0 ≤ z ≤ {self.thickness:g} m"

    def nearest_inside(self, points: Points) -> Points:
        return {"z": np.clip(points["z"], 0, self.thickness)}

    def require_steady_state(self) -> None:
        if self.cooling == 0:
            raise InputError(
                "with cooling = 0 the plate heats for ever and has no steady state: "
                "ask for a finite time t"
            )
