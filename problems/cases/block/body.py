"""The block's parameters, and what follows directly from them."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from problems.alternatives import with_heat_capacity
from problems.arrays import Array, Points
from problems.cases.block.beam import Beam
from problems.cases.block.edges import Edge, describe_edges, singular_edges
from problems.errors import InputError
from problems.parameters import one_or_several, parameter
from problems.problem import Problem
from problems.surfaces import INSULATED, Film, FixedTemperature, Flux, Surface, is_balanced
from problems.units import DEGREES

_DEFAULT_Z_SURFACES: dict[str, Surface] = {
    "z_min": INSULATED,
    "z_max": Film(film=1000.0, ambient=20.0),
}
# A point of a path that was converted or summed to lie on an edge does so only to this share.
_ROUND_OFF = 1e-14


class Block(Problem):
    title = "Rectangle or box, with an optional moving beam"
    equation = "C ∂T/∂t = Σ λᵢ ∂²T/∂xᵢ² + Q for 0 ≤ xᵢ ≤ Lᵢ"
    conditions = (
        "T = initial_temperature at t = 0",
        "a temperature, a flux or a film on each face",
        "a beam adds the flux 2γP/(πw²) exp(−2R²/w²) to z_max, at the distance R from its centre",
    )
    citation = (
        "K. D. Cole, J. V. Beck, A. Haji-Sheikh and B. Litkouhi, \"Heat Conduction Using Green's "
        'Functions", 2011'
    )

    size: tuple[float, ...] = parameter(
        (0.06, 0.04, 0.02), "m", "Lᵢ, two lengths for a rectangle or three for a box"
    )
    conductivity: float | tuple[float, ...] = parameter(
        40.0, "W/(m K)", "λᵢ, thermal conductivity: one number, or one per axis"
    )
    heat_capacity: float = parameter(3.6e6, "J/(m³ K)", "C, heat capacity per volume", gt=0)
    initial_temperature: float = parameter(20.0, DEGREES, "temperature at t = 0")
    source: float = parameter(1e7, "W/m³", "Q, heat source")
    x_min: Surface = parameter(FixedTemperature(temperature=20.0), None, "the face x = 0")
    x_max: Surface = parameter(Film(film=500.0, ambient=20.0), None, "the face opposite x_min")
    y_min: Surface = parameter(INSULATED, None, "the face y = 0")
    y_max: Surface = parameter(Film(film=2000.0, ambient=20.0), None, "the face opposite y_min")
    z_min: Surface | None = parameter(None, None, "the face z = 0 of a box", validate_default=True)
    z_max: Surface | None = parameter(None, None, "the face opposite z_min", validate_default=True)
    beam: Beam | None = parameter(
        None,
        None,
        "a Gaussian beam on z_max: power (W), absorptivity, radius (m), path of points [t, x, y]",
    )

    _alternatives = model_validator(mode="before")(with_heat_capacity)

    @field_validator("size")
    @classmethod
    def _has_two_or_three_lengths(cls, size: tuple[float, ...]) -> tuple[float, ...]:
        if len(size) not in (2, 3):
            raise InputError(f"give 2 lengths for a rectangle or 3 for a box, not {len(size)}")
        if min(size) <= 0:
            raise InputError(f"every length must be greater than 0, not {min(size):g}")
        return size

    @field_validator("conductivity", mode="before")
    @classmethod
    def _read_conductivity(cls, given: Any) -> float | tuple[float, ...]:
        conductivity = one_or_several(given, "W/(m K)")
        if np.any(np.less_equal(conductivity, 0)):
            raise InputError(f"must be greater than 0, not {np.min(conductivity):g}")
        return conductivity

    @field_validator("z_min", "z_max", "beam")
    @classmethod
    def _only_in_a_box(cls, given: Any, info: ValidationInfo) -> Any:
        if len(info.data.get("size", ())) != 2:
            return given or _DEFAULT_Z_SURFACES.get(str(info.field_name))
        if given is not None:
            raise InputError(
                f"a rectangle has no z. Leave out {info.field_name}, or give size a third length"
            )
        return None

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if isinstance(self.conductivity, tuple) and len(self.conductivity) != len(self.size):
            raise InputError(
                f"conductivity lists {len(self.conductivity)} values for {len(self.size)} axes: "
                "give one for each axis, or one number for all"
            )
        if self.beam is None:
            return self
        if isinstance(self.z_max, FixedTemperature):
            raise InputError("a beam cannot heat a held face: give z_max a flux or a film")
        furthest_x, furthest_y = (length * (1 + _ROUND_OFF) for length in self.size[:2])
        for number, (_, x, y) in enumerate(self.beam.path, 1):
            if not (0 <= x <= furthest_x and 0 <= y <= furthest_y):
                raise InputError(
                    f"point {number} of beam.path (x = {x}, y = {y}) is off the face z_max: keep "
                    f"to 0 ≤ x ≤ {self.size[0]} and 0 ≤ y ≤ {self.size[1]} m"
                )
        return self

    @property
    def axes(self) -> tuple[str, ...]:
        return ("x", "y", "z")[: len(self.size)]

    @property
    def coordinates(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self.axes, "t")

    @property
    def conductivities(self) -> Array:
        """The conductivity along each axis."""
        return np.broadcast_to(self.conductivity, len(self.size))

    @property
    def diffusivities(self) -> Array:
        return self.conductivities / self.heat_capacity

    @property
    def surfaces(self) -> dict[str, Surface]:
        """The faces by name, from x_min on. A film of 0 is insulated."""
        names = (f"{axis}_{end}" for axis in self.axes for end in ("min", "max"))
        given = {name: getattr(self, name) for name in names}
        return {
            name: INSULATED if isinstance(surface, Film) and surface.film == 0 else surface
            for name, surface in given.items()
        }

    def surfaces_across(self, axis: int) -> tuple[Surface, Surface]:
        """Return the two faces that are normal to an axis: first the one at 0."""
        low, high = list(self.surfaces.values())[2 * axis : 2 * axis + 2]
        return low, high

    @property
    def singular_edges(self) -> list[Edge]:
        """The edges at which the temperature is not smooth."""
        near = self.beam.faces_within_reach(self.size) if self.beam else []
        return singular_edges(self.surfaces, has_source=self.source != 0, near_the_beam=near)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(describe_edges(self.singular_edges))

    @property
    def is_floating(self) -> bool:
        """Whether every face has a flux, so that nothing ties the temperature to a level."""
        return all(isinstance(surface, Flux) for surface in self.surfaces.values())

    @property
    def diffusion_time(self) -> float:
        """The time (s) in which the insulated block would even out by the factor e."""
        return float(np.max((np.array(self.size) / np.pi) ** 2 / self.diffusivities))

    @property
    def time_scale(self) -> float:
        """Roughly the time (s) in which the slowest transient falls by the factor e."""
        rate = 0.0
        for axis, length in enumerate(self.size):
            inside = (2 / np.pi) ** 2 * length / self.conductivities[axis]
            for surface in self.surfaces_across(axis):
                if not isinstance(surface, Flux):
                    outside = 1 / surface.film if isinstance(surface, Film) else 0.0
                    rate += 1 / (self.heat_capacity * length * (inside + outside))
        return float(1 / rate) if rate else self.diffusion_time

    @property
    def has_steady_state(self) -> bool:
        return not self.is_floating or is_balanced(self._heat_gains())

    def require_steady_state(self) -> None:
        if not self.has_steady_state:
            unit = "W" if len(self.size) == 3 else "W/m"
            raise InputError(
                "there is no steady state (t = inf): the block gains a net "
                f"{sum(self._heat_gains()):.6g} {unit} for ever. Ask for a finite time, or give a "
                "face a temperature or a film"
            )

    def check_columns(self, table: Mapping[str, Any]) -> None:
        if "z" in table and "z" not in self.axes:
            raise InputError(
                "a rectangle has no coordinate z: leave that column out of the points, or give "
                "size a third length"
            )

    def describe_body(self) -> str:
        ranges = (f"0 ≤ {axis} ≤ {L:.10g}" for axis, L in zip(self.axes, self.size, strict=True))
        return f"{', '.join(ranges)} m"

    def nearest_inside(self, points: Points) -> Points:
        return {
            axis: np.clip(points[axis], 0, length)
            for axis, length in zip(self.axes, self.size, strict=True)
        }

    def _heat_gains(self) -> list[float]:
        """Return the power of the source, and of each face that has a flux."""
        volume = math.prod(self.size)
        return [self.source * volume] + [
            surface.flux * volume / length
            for axis, length in enumerate(self.size)
            for surface in self.surfaces_across(axis)
            if isinstance(surface, Flux)
        ]
