"""A cylindrical wall whose heat source depends on its temperature."""

from typing import Self

import numpy as np
from pydantic import model_validator
from scipy.optimize import brentq
from scipy.special import j0, y0

from problems.arrays import Points
from problems.errors import InputError
from problems.parameters import parameter
from problems.problem import Problem
from problems.units import DEGREES


class Shell(Problem):
    title = "Cylindrical wall with a temperature-dependent source"
    equation = "λ (T'' + T'/r) + w₀ (1 + b T) = 0 for r₁ < r < r₂"
    conditions = ("T = T₁ at r = r₁", "T = T₂ at r = r₂")
    citation = (
        'A. I. Kashpar and V. N. Laptinskiy, "On analytical methods for calculating the '
        'steady-state temperature field in a circular cylindrical shell", 2021'
    )
    coordinates = ("r",)

    inner_radius: float = parameter(1.0, "m", "r₁, radius of the inner wall", gt=0)
    outer_radius: float = parameter(1.1, "m", "r₂, radius of the outer wall", gt=0)
    conductivity: float = parameter(47.4, "W/(m K)", "λ, thermal conductivity", gt=0)
    source: float = parameter(1000.0, "W/m³", "w₀, heat source at T = 0")
    source_slope: float = parameter(0.1, "1/K", "b, relative rise of the source per degree")
    inner_temperature: float = parameter(100.0, DEGREES, "T₁, temperature of the inner wall")
    outer_temperature: float = parameter(10.0, DEGREES, "T₂, temperature of the outer wall")

    @model_validator(mode="after")
    def _has_a_stable_state(self) -> Self:
        if self.outer_radius <= self.inner_radius:
            raise InputError(
                f"outer_radius ({self.outer_radius:g}) must be greater than "
                f"inner_radius ({self.inner_radius:g})"
            )
        limit = first_eigenvalue(self.inner_radius, self.outer_radius)
        # This close to the limit, round-off would decide the answer, so it is refused too.
        if self.p >= limit * (1 - 1e-9):
            raise InputError(
                f"thermal runaway: source × source_slope / conductivity is {self.p:.6g} 1/m², and "
                f"this wall has a stable steady state only below {limit:.6g}. Lower source or "
                "source_slope, or bring outer_radius closer to inner_radius"
            )
        return self

    @property
    def p(self) -> float:
        """The paper's p in T'' + T'/r + pT + q = 0."""
        return self.q * self.source_slope

    @property
    def q(self) -> float:
        return self.source / self.conductivity

    @property
    def size(self) -> float:
        return self.outer_radius - self.inner_radius

    def describe_body(self) -> str:
        return f"{self.inner_radius:g} ≤ r ≤ {self.outer_radius:g} m"

    def nearest_inside(self, points: Points) -> Points:
        return {"r": np.clip(points["r"], self.inner_radius, self.outer_radius)}


def first_eigenvalue(inner_radius: float, outer_radius: float) -> float:
    """Return the lowest p (1/m²) at which the wall has no steady state."""
    thickness = outer_radius - inner_radius

    def determinant(phase: float) -> float:
        inner, outer = phase * inner_radius / thickness, phase * outer_radius / thickness
        return j0(inner) * y0(outer) - y0(inner) * j0(outer)

    # √p × thickness runs from 2.405 for a solid rod to π for a flat wall.
    return (brentq(determinant, 2.0, 4.0, xtol=1e-14) / thickness) ** 2
