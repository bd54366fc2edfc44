"""A slab, cylinder or sphere of layers, with sources and contact resistances."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from problems.arrays import Array, Points
from problems.errors import InputError
from problems.parameters import Parameters, parameter
from problems.problem import Problem
from problems.surfaces import INSULATED, Film, FixedTemperature, Flux, Surface
from problems.units import DEGREES

Shape = Literal["slab", "cylinder", "sphere"]
SHAPES: tuple[Shape, ...] = ("slab", "cylinder", "sphere")

# Data that were typed to balance do so only to round-off.
_BALANCED = 1e-12


class Layer(Parameters):
    thickness: float = parameter(..., "m", "thickness", gt=0)
    conductivity: float = parameter(..., "W/(m K)", "λ, thermal conductivity", gt=0)
    heat_capacity: float = parameter(..., "J/(m³ K)", "C, heat capacity per volume", gt=0)
    source: float = parameter(0.0, "W/m³", "Q, heat source")
    contact_resistance: float = parameter(0.0, "m² K/W", "R, towards the next layer", ge=0)

    @property
    def diffusivity(self) -> float:
        return self.conductivity / self.heat_capacity


class Wall(Problem):
    title = "Layered slab, cylinder or sphere"
    equation = "C ∂T/∂t = x⁻ᵐ ∂/∂x(xᵐ λ ∂T/∂x) + Q, with m = 0 (slab), 1 (cylinder) or 2 (sphere)"
    conditions = (
        "T = initial_temperature at t = 0",
        "a temperature, a flux or a film on each surface",
        "between layers the flux q is continuous, and T drops by q R",
    )
    citation = 'H. S. Carslaw and J. C. Jaeger, "Conduction of Heat in Solids", 1959'
    coordinates = ("x", "t")

    shape: Shape = parameter("slab", None, "slab, cylinder or sphere")
    inner_position: float = parameter(
        0.0, "m", "x of the inner surface; at 0 a cylinder or sphere is solid"
    )
    initial_temperature: float = parameter(20.0, DEGREES, "temperature at t = 0")
    layers: tuple[Layer, ...] = parameter(
        (
            Layer(thickness=0.1, conductivity=1.3, heat_capacity=2e6, contact_resistance=0.002),
            Layer(thickness=0.05, conductivity=0.2, heat_capacity=5e5),
        ),
        None,
        "from the inside out: thickness (m), conductivity (W/(m K)), heat_capacity (J/(m³ K)), "
        "source (W/m³), contact_resistance to the next layer (m² K/W)",
    )
    inner: Surface | None = parameter(
        None, None, "the inner surface, which a solid body lacks", validate_default=True
    )
    outer: Surface = parameter(Film(film=12.0, ambient=25.0), None, "the outer surface")

    @field_validator("shape", mode="before")
    @classmethod
    def _in_any_letter_case(cls, shape: Any) -> Any:
        return shape.strip().lower() if isinstance(shape, str) else shape

    @field_validator("inner")
    @classmethod
    def _only_if_hollow(cls, inner: Surface | None, info: ValidationInfo) -> Surface | None:
        shape = info.data.get("shape", "slab")
        if shape == "slab" or info.data.get("inner_position") != 0:
            return inner or FixedTemperature(temperature=900.0)
        if inner is not None:
            raise InputError(
                f"a solid {shape} has no inner surface. Leave out inner, or make the {shape} "
                "hollow with an inner_position above 0"
            )
        return None

    @model_validator(mode="after")
    def _is_a_body(self) -> Self:
        if not self.layers:
            raise InputError(
                "layers is empty: give at least one, such as "
                "[{ thickness = 0.1, conductivity = 1.3, heat_capacity = 2e6 }]"
            )
        if self.layers[-1].contact_resistance:
            raise InputError(
                "the last layer has a contact_resistance, but no next layer to touch: give it on "
                "the inner of two layers, or include it in the film of outer"
            )
        if self.shape != "slab" and self.inner_position < 0:
            raise InputError(
                f"inner_position is the inner radius of a {self.shape}: give 0 or more"
            )
        lost = np.diff(self.edges) <= 1e-10 * np.abs(self.edges[1:])
        if lost.any():
            raise InputError(
                f"layers.{lost.argmax()}.thickness is lost in the round-off of its position: "
                "give it as a contact_resistance, or bring inner_position closer to 0"
            )
        return self

    @property
    def exponent(self) -> int:
        """The m of the equation: the area through which heat flows grows as xᵐ."""
        return SHAPES.index(self.shape)

    @property
    def edges(self) -> Array:
        """The positions of the inner surface, the interfaces and the outer surface."""
        return self.inner_position + np.cumsum([0.0, *(layer.thickness for layer in self.layers)])

    @property
    def surfaces(self) -> tuple[Surface, Surface]:
        """Inner and outer. No heat crosses the centre of a solid body, or a film of 0."""
        inner, outer = (
            INSULATED if side is None or (isinstance(side, Film) and side.film == 0) else side
            for side in (self.inner, self.outer)
        )
        return inner, outer

    @property
    def is_floating(self) -> bool:
        """Whether both surfaces have a flux, so that nothing ties the temperature to a level."""
        return all(isinstance(surface, Flux) for surface in self.surfaces)

    @property
    def diffusion_time(self) -> float:
        """The time (s) that heat needs to cross the layers. The Fourier number is t over this."""
        return sum(layer.thickness / layer.diffusivity**0.5 for layer in self.layers) ** 2

    @property
    def size(self) -> float:
        return sum(layer.thickness for layer in self.layers)

    def layer_of(self, x: Array) -> Array:
        """The index of the layer. An interface, to round-off, belongs to the layer inside it."""
        interfaces = self.edges[1:-1]
        return np.searchsorted(interfaces + 1e-14 * np.abs(self.edges).max(), x)

    def conductivity_at(self, x: Array) -> Array:
        return np.array([layer.conductivity for layer in self.layers])[self.layer_of(x)]

    def as_rise(self) -> Self:
        """The same wall, with every temperature counted from the initial one."""
        start = self.initial_temperature

        def lowered(surface: Surface | None) -> Surface | None:
            if isinstance(surface, FixedTemperature):
                return FixedTemperature(temperature=surface.temperature - start)
            if isinstance(surface, Film):
                return Film(film=surface.film, ambient=surface.ambient - start)
            return surface

        return self.replace(
            initial_temperature=0.0, inner=lowered(self.inner), outer=lowered(self.outer)
        )

    def describe_body(self) -> str:
        return f"{self.edges[0]:.10g} ≤ x ≤ {self.edges[-1]:.10g} m"

    def nearest_inside(self, points: Points) -> Points:
        return {"x": np.clip(points["x"], self.edges[0], self.edges[-1])}

    def require_steady_state(self) -> None:
        inner, outer = self.surfaces
        if not (isinstance(inner, Flux) and isinstance(outer, Flux)):
            return
        m, edges = self.exponent, self.edges
        gains = [inner.flux * edges[0] ** m, outer.flux * edges[-1] ** m]
        for layer, a, b in zip(self.layers, edges, edges[1:], strict=False):
            mean_area = (1, (a + b) / 2, (a * a + a * b + b * b) / 3)[m]
            gains.append(layer.source * layer.thickness * mean_area)
        if abs(sum(gains)) > _BALANCED * np.abs(gains).sum():
            net = f"{sum(gains) * (1, 2 * np.pi, 4 * np.pi)[m]:.6g} {('W/m²', 'W/m', 'W')[m]}"
            raise InputError(
                f"there is no steady state (t = inf): the {self.shape} gains a net {net} for "
                "ever. Ask for a finite time, or give a surface a temperature or a film"
            )
