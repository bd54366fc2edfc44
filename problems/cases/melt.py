"""A half-space that melts or freezes from a held surface: Neumann's problem."""

from typing import Self

import numpy as np
from pydantic import model_validator

from problems.alternatives import with_heat_capacity
from problems.arrays import Points
from problems.errors import InputError
from problems.parameters import Parameters, parameter
from problems.problem import Problem
from problems.units import DEGREES, DIFFERENCE

# A melting range under this share of the step at the surface counts as a sharp change.
_NARROWEST_RANGE = 1e-9


class Phase(Parameters):
    conductivity: float = parameter(..., "W/(m K)", "λ, thermal conductivity", gt=0)
    heat_capacity: float = parameter(..., "J/(m³ K)", "C, heat capacity per volume", gt=0)

    _alternatives = model_validator(mode="before")(with_heat_capacity)


class Melt(Problem):
    title = "Melting or freezing from a held surface"
    equation = "∂H/∂t = ∂/∂x(λ ∂T/∂x) for x > 0, with dH/dT = C"
    conditions = (
        "T = initial_temperature at t = 0, and T = surface_temperature at x = 0 afterwards",
        "H takes up latent_heat evenly over melting_range, or at once if that is 0",
        "within the range λ and C are the means of the two phases, not blends by liquid fraction",
        "a finite model spans 0 ≤ x ≤ length, and its far end is insulated",
    )
    citation = 'H. S. Carslaw and J. C. Jaeger, "Conduction of Heat in Solids", 1959'
    assumptions = ("length",)
    coordinates = ("x", "t")

    surface_temperature: float = parameter(-20.0, DEGREES, "temperature held at x = 0")
    initial_temperature: float = parameter(10.0, DEGREES, "temperature at t = 0")
    melting_temperature: float = parameter(0.0, DEGREES, "melting point, or an alloy's solidus")
    melting_range: float = parameter(0.0, DIFFERENCE, "from the solidus up to the liquidus", ge=0)
    latent_heat: float = parameter(3.34e8, "J/m³", "L, latent heat per volume", gt=0)
    solid: Phase = parameter(
        Phase(conductivity=2.22, heat_capacity=2.05e6),
        None,
        "conductivity (W/(m K)) and heat_capacity (J/(m³ K)) of the solid",
    )
    liquid: Phase = parameter(
        Phase(conductivity=0.58, heat_capacity=4.19e6), None, "the same of the liquid"
    )
    end_time: float = parameter(36000.0, "s", "last time of a finite model", gt=0)
    # The default, 0, is replaced by the case, which knows the solution.
    length: float = parameter(
        0.0, "m", "length of a finite model; unless given, just enough for end_time", gt=0
    )

    @model_validator(mode="after")
    def _changes_phase(self) -> Self:
        surface, start = self.surface_temperature, self.initial_temperature
        # The liquidus is a sum, so a start that was typed to lie on it does so only to round-off.
        slack = 4 * np.spacing(abs(self.liquidus)) * (self.melting_range > 0)
        melts = surface > self.liquidus + slack and start <= self.melting_temperature
        freezes = surface < self.melting_temperature and start >= self.liquidus - slack
        if not (melts or freezes):
            where = f"{self.melting_temperature:g}"
            where += f" to {self.liquidus:g}" if self.melting_range else ""
            raise InputError(
                f"nothing melts or freezes wholly between initial_temperature {start:g} and "
                f"surface_temperature {surface:g}: they must lie on either side of {where}, and "
                "only the start may lie on its edge. Without a change of phase, use the case wall"
            )
        return self

    @property
    def liquidus(self) -> float:
        return self.melting_temperature + self.melting_range

    @property
    def melts(self) -> bool:
        """Whether the body melts. Otherwise it freezes."""
        return self.surface_temperature > self.initial_temperature

    @property
    def span(self) -> float:
        """The difference (K) between the surface and the start."""
        return abs(self.surface_temperature - self.initial_temperature)

    @property
    def is_sharp(self) -> bool:
        return self.melting_range < _NARROWEST_RANGE * self.span

    @property
    def mush(self) -> Phase:
        """The properties within the melting range, without the latent heat."""
        return Phase(
            **{name: (value + getattr(self.liquid, name)) / 2 for name, value in self.solid}
        )

    @property
    def size(self) -> float:
        return self.length

    def describe_body(self) -> str:
        return f"x ≥ 0, of which a finite model has x ≤ {self.length:.10g} m"

    def nearest_inside(self, points: Points) -> Points:
        return {"x": np.maximum(points["x"], 0.0)}

    def require_steady_state(self) -> None:
        raise InputError(
            "there is no steady state (t = inf): the front never stops. Ask for a finite time"
        )
