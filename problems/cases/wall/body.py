"""The statement of the wall: its layers, its surfaces, and what follows from them."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from problems.arrays import Array, Points
from problems.cases.wall.layer import Layer
from problems.curves import Curve, breaks_of
from problems.errors import InputError
from problems.formulas import Formula
from problems.parameters import parameter
from problems.problem import Problem
from problems.surfaces import (
    IF_CELSIUS,
    TEMPERATURES,
    MixedSurface,
    is_balanced,
    require_valid_load,
    warn_of_a_doubtful_scale,
)
from problems.units import DEGREES, temperature_scales
from problems.varying import Varying

Shape = Literal["slab", "cylinder", "sphere"]
SHAPES: tuple[Shape, ...] = ("slab", "cylinder", "sphere")

_INSULATED = MixedSurface(flux=0.0)


class Wall(Problem):
    title = "Layered slab, cylinder or sphere"
    equation = "C ∂T/∂t = x⁻ᵐ ∂/∂x(xᵐ λ ∂T/∂x) + Q, with m = 0 (slab), 1 (cylinder) or 2 (sphere)"
    conditions = (
        "T = initial_temperature at t = 0",
        "each surface is held at a temperature, or takes in the heat flux",
        "  flux + film (ambient − T) + emissivity σ [(surroundings − Z)⁴ − (T − Z)⁴]",
        "between layers the flux q is continuous, and T drops by q R",
    )
    citation = 'H. S. Carslaw and J. C. Jaeger, "Conduction of Heat in Solids", 1959'
    assumptions = ("absolute_zero",)
    coordinates = ("x", "t")

    shape: Shape = parameter("slab", None, "slab, cylinder or sphere")
    inner_position: float = parameter(
        0.0, "m", "x of the inner surface; at 0 a cylinder or sphere is solid"
    )
    initial_temperature: float = parameter(20.0, DEGREES, "temperature at t = 0")
    absolute_zero: float = parameter(0.0, DEGREES, "Z, for radiation: 0 in kelvin, -273.15 in °C")
    layers: tuple[Layer, ...] = parameter(
        (
            Layer(thickness=0.1, conductivity=1.3, heat_capacity=2e6, contact_resistance=0.002),
            Layer(thickness=0.05, conductivity=0.2, heat_capacity=5e5),
        ),
        None,
        "from the inside out: thickness (m), conductivity (W/(m K)), heat_capacity (J/(m³ K)), "
        "source (W/m³), contact_resistance to the next layer (m² K/W). The conductivity and the "
        "heat capacity may be tables or formulas in T",
    )
    inner: MixedSurface | None = parameter(
        None, None, "the inner surface, which a solid body lacks", validate_default=True
    )
    outer: MixedSurface = parameter(
        MixedSurface(film=12.0, ambient=25.0),
        None,
        "the outer surface: temperature, or any of flux, film with ambient, and emissivity with "
        "surroundings. Each may be a table or a formula in t",
    )

    @field_validator("shape", mode="before")
    @classmethod
    def _in_any_letter_case(cls, shape: Any) -> Any:
        return shape.strip().lower() if isinstance(shape, str) else shape

    @field_validator("inner")
    @classmethod
    def _only_if_hollow(
        cls, inner: MixedSurface | None, info: ValidationInfo
    ) -> MixedSurface | None:
        shape = info.data.get("shape", "slab")
        if shape == "slab" or info.data.get("inner_position") != 0:
            return inner or MixedSurface(temperature=900.0)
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

    @model_validator(mode="wrap")
    @classmethod
    def _is_valid_at_the_start(cls, data: Any, build: Callable[[Any], Self]) -> Self:
        wall = build(data)
        start = wall.initial_temperature
        for name, datum in wall.properties():
            if isinstance(datum, Formula) and not 0 < (value := datum(T=start)) < np.inf:
                raise InputError(
                    f"{name} is {value:g} at the initial temperature, T = {start:g}: "
                    "give a formula that is positive there"
                )
        if wall.radiates and start < wall.absolute_zero:
            raise InputError(
                f"initial_temperature is below absolute_zero, {wall.absolute_zero:g}, and a "
                f"surface radiates: {IF_CELSIUS}"
            )
        for name, datum in wall.loads():
            require_valid_load(name, datum, np.array(breaks_of(datum) or [0.0]), wall)
        warn_of_a_doubtful_scale(wall, start, temperature_scales(data))
        return wall

    @property
    def exponent(self) -> int:
        """The m of the equation: the area through which heat flows grows as xᵐ."""
        return SHAPES.index(self.shape)

    @property
    def edges(self) -> Array:
        """The positions of the inner surface, the interfaces and the outer surface."""
        return self.inner_position + np.cumsum([0.0, *(layer.thickness for layer in self.layers)])

    @property
    def surfaces(self) -> tuple[MixedSurface, MixedSurface]:
        """The inner and the outer surface. The centre of a solid body counts as insulated."""
        return self.inner or _INSULATED, self.outer

    @property
    def radiates(self) -> bool:
        return any(surface.radiates for surface in self.surfaces)

    @property
    def is_linear_and_constant(self) -> bool:
        """Whether every datum is a number, and no surface radiates."""
        data = (datum for _, datum in (*self.loads(), *self.properties()))
        return not (self.radiates or any(map(callable, data)))

    @property
    def has_kinks(self) -> bool:
        """Whether a property has kinks or jumps, which make the solution less smooth."""
        return any(
            datum.switches if isinstance(datum, Formula) else isinstance(datum, Curve)
            for _, datum in self.properties()
        )

    @property
    def breaks(self) -> list[float]:
        """The times of the rows of all the surfaces' tables."""
        return [time for _, datum in self.loads() for time in breaks_of(datum)]

    @property
    def ends_floating(self) -> bool:
        """Whether only fluxes act at t = inf, so that nothing ties the temperature to a level."""
        return not any(
            surface.temperature is not None or surface.final("film") or surface.final("emissivity")
            for surface in self.surfaces
        )

    @property
    def conductivities(self) -> Array:
        """Each layer's λ at the initial temperature."""
        return _at([layer.conductivity for layer in self.layers], self.initial_temperature)

    @property
    def heat_capacities(self) -> Array:
        """Each layer's C at the initial temperature."""
        return _at([layer.heat_capacity for layer in self.layers], self.initial_temperature)

    @property
    def diffusivities(self) -> Array:
        return self.conductivities / self.heat_capacities

    @property
    def diffusion_time(self) -> float:
        """The time (s) that heat needs to cross the layers. The Fourier number is t over this."""
        pairs = zip(self.layers, self.diffusivities.tolist(), strict=True)
        return sum(layer.thickness / diffusivity**0.5 for layer, diffusivity in pairs) ** 2

    @property
    def volumes(self) -> Array:
        """∫ xᵐ dx over each layer."""
        a, b = self.edges[:-1], self.edges[1:]
        mean_areas = (1, (a + b) / 2, (a * a + a * b + b * b) / 3)[self.exponent]
        return np.array([layer.thickness for layer in self.layers]) * mean_areas

    @property
    def final_gains(self) -> Array:
        """The heat from each flux and each source at t = inf, with xᵐ as the area."""
        fluxes = np.array([surface.final("flux") for surface in self.surfaces])
        sources = np.array([layer.source for layer in self.layers])
        return np.append(fluxes * self.edges[[0, -1]] ** self.exponent, sources * self.volumes)

    @property
    def size(self) -> float:
        return sum(layer.thickness for layer in self.layers)

    def layer_of(self, x: Array) -> Array:
        """Return the layer's index. An interface, to round-off, belongs to the inner layer."""
        interfaces = self.edges[1:-1]
        return np.searchsorted(interfaces + 1e-14 * np.abs(self.edges).max(), x)

    def conductivity_at(self, x: Array, temperature: Array) -> Array:
        index = self.layer_of(x)
        conductivity = self.conductivities[index]
        for number, layer in enumerate(self.layers):
            if callable(layer.conductivity):
                inside = index == number
                conductivity[inside] = layer.conductivity(T=temperature[inside])
        return conductivity

    def loads(self) -> Iterator[tuple[str, Varying]]:
        """Yield the data of the surfaces, with their dotted names."""
        for side, surface in zip(("inner", "outer"), self.surfaces, strict=True):
            yield from ((f"{side}.{name}", datum) for name, datum in surface.given.items())

    def properties(self) -> Iterator[tuple[str, Varying]]:
        """Yield the conductivity and the heat capacity of each layer, with their dotted names."""
        for number, layer in enumerate(self.layers):
            for name, datum in layer.properties.items():
                yield f"layers.{number}.{name}", datum

    def as_rise(self) -> Self:
        """Return a linear, constant wall with its temperatures counted from the initial one."""

        def lowered(surface: MixedSurface) -> dict[str, float]:
            return {
                name: surface.final(name) - self.initial_temperature * (name in TEMPERATURES)
                for name in surface.given
            }

        inner = self.inner and lowered(self.inner)
        return self.replace(initial_temperature=0.0, inner=inner, outer=lowered(self.outer))

    def describe_body(self) -> str:
        return f"{self.edges[0]:.10g} ≤ x ≤ {self.edges[-1]:.10g} m"

    def nearest_inside(self, points: Points) -> Points:
        return {"x": np.clip(points["x"], self.edges[0], self.edges[-1])}

    def require_steady_state(self) -> None:
        """Raise InputError if the loads never come to rest, or never balance."""
        for name, datum in self.loads():
            if isinstance(datum, Formula):
                raise InputError(
                    f"there is no steady state (t = inf), because {name} is a formula in t. "
                    "Ask for a finite time, or give a table, which keeps its last value"
                )
        gains, m = self.final_gains, self.exponent
        if self.ends_floating and not is_balanced(gains):
            net = f"{gains.sum() * (1, 2 * np.pi, 4 * np.pi)[m]:.6g} {('W/m²', 'W/m', 'W')[m]}"
            raise InputError(
                f"there is no steady state (t = inf): the {self.shape} gains a net {net} for "
                "ever. Ask for a finite time, or give a surface a temperature or a film"
            )


def _at(properties: list[Varying], temperature: float) -> Array:
    return np.array([each(T=temperature) if callable(each) else each for each in properties])
