"""A point source in a thin sheet that is cooled on both faces."""

import numpy as np

from problems.arrays import Points
from problems.errors import InputError
from problems.parameters import parameter
from problems.problem import Problem


class Weld(Problem):
    title = "Spot weld: a point source in a thin, cooled sheet"
    equation = "C ∂T/∂t = λ (∂²T/∂r² + ∂T/(r ∂r)) − α₀ T/h, where T is the rise above ambient"
    conditions = (
        "T = 0 at t = 0, and far away",
        "a source of power q at r = 0, spread through the thickness 2h, for 0 < t ≤ tₙ",
    )
    citation = (
        'L. P. Besedina, "Optimal temperature fields for the local heating of a circular plate '
        'in spot welding", about 1980'
    )
    coordinates = ("r", "t")

    power: float = parameter(1500.0, "W", "q, total power of the source", gt=0)
    half_thickness: float = parameter(0.001, "m", "h, half the thickness of the sheet", gt=0)
    conductivity: float = parameter(40.0, "W/(m K)", "λ, thermal conductivity", gt=0)
    heat_capacity: float = parameter(4.8e6, "J/(m³ K)", "C, heat capacity per volume", gt=0)
    film: float = parameter(60.0, "W/(m² K)", "α₀, film coefficient on each face", ge=0)
    on_time: float = parameter(2.0, "s", "tₙ, how long the source is on", gt=0)
    end_time: float = parameter(30.0, "s", "last time of the studies and the mesh", gt=0)

    @property
    def diffusivity(self) -> float:
        return self.conductivity / self.heat_capacity

    @property
    def cooling_rate(self) -> float:
        """The part of its heat that the sheet loses per second: the paper's aκ²."""
        return self.film / (self.heat_capacity * self.half_thickness)

    @property
    def spreading_time(self) -> float:
        """How long (s) the heated spot grows: until the source is off or the faces take over."""
        return self.on_time / max(1.0, self.cooling_rate * self.on_time)

    @property
    def size(self) -> float:
        return (self.diffusivity * self.spreading_time) ** 0.5

    @property
    def disc_radius(self) -> float:
        """The radius of the disc round the singular source that norms leave out."""
        return self.size / 10

    def describe_body(self) -> str:
        return f"r ≥ 0, an endless sheet (norms leave out the disc r < {self.disc_radius:.3g} m)"

    def nearest_inside(self, points: Points) -> Points:
        return {"r": np.maximum(points["r"], 0.0)}

    def checked_points(self, points: Points) -> Points:
        points = super().checked_points(points)
        on_source = (points["r"] == 0) & (points["t"] > 0) & (points["t"] <= self.on_time)
        if on_source.any():
            raise InputError(
                f"point {on_source.argmax() + 1} is on the source while it is on, where the "
                f"temperature is infinite: give r above 0, or t after on_time ({self.on_time:g} s)"
            )
        return points
