"""The data of a body. What needs a mesh is left to `meshes.cases.body.MeshedBody`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from problems.cases.body.parts import (
    BodyContact,
    BodyDatum,
    BodyMaterial,
    BodySurface,
    Box,
    plain_name,
    read_load,
)
from problems.errors import InputError, unknown_name
from problems.formulas import Formula
from problems.parameters import parameter
from problems.problem import Problem
from problems.surfaces import TEMPERATURES
from problems.units import DEGREES, conversion_factor
from problems.varying import listed_values

_EXAMPLE_MATERIALS = {
    "mineral_wool": BodyMaterial(boxes=(Box(x=(0, 0.3), y=(0, 0.1)),), conductivity=0.04),
    "timber_stud": BodyMaterial(boxes=(Box(x=(0, 0.05), y=(0, 0.1)),), conductivity=0.13),
}
_EXAMPLE_SURFACES = {
    "inside": BodySurface(where=(Box(y=0),), film=8.0, ambient=20.0),
    "outside": BodySurface(where=(Box(y=0.1),), film=25.0, ambient=0.0),
}


class BodyStatement(Problem):
    title = "Any body of several materials"
    equation = "∂H/∂t + C v·grad T = div(K grad T) + source + source_slope·T, with dH/dT = C"
    conditions = (
        "each surface is held at a temperature, or takes in the heat flux",
        "  flux + film (ambient − T) + emissivity σ [(surroundings − Z)⁴ − (T − Z)⁴]",
        "other outer faces are insulated",
        "between materials the flux q is continuous, and T drops by q R across a contact",
        "in a transient, T = initial_temperature at t = 0",
    )
    citation = 'H. S. Carslaw and J. C. Jaeger, "Conduction of Heat in Solids", 1959'
    assumptions = ("absolute_zero",)

    geometry: Literal["plane", "axisymmetric"] = parameter(
        "plane", None, "plane (2-D or 3-D), or axisymmetric with x as the radius and y as the axis"
    )
    mesh: str | None = parameter(
        None, None, "a Gmsh or Abaqus file, whose named groups are the materials and surfaces"
    )
    length_unit: str | None = parameter(None, None, "the unit of the mesh's coordinates")
    initial_temperature: BodyDatum = parameter(
        None, DEGREES, "temperature at t = 0: a number, or a formula in x, y and z"
    )
    absolute_zero: float = parameter(0.0, DEGREES, "Z, for radiation: 0 in kelvin, -273.15 in °C")
    materials: dict[str, BodyMaterial] = parameter(
        _EXAMPLE_MATERIALS,
        None,
        "by name: boxes (m), conductivity (W/(m K)), heat_capacity (J/(m³ K)), source (W/m³) and "
        "more. A later material overrides an earlier one",
    )
    surfaces: dict[str, BodySurface] = parameter(
        _EXAMPLE_SURFACES,
        None,
        "by name: where (m), and a temperature or any of flux, film with ambient, and emissivity "
        "with surroundings. A later surface overrides an earlier one",
    )
    contacts: tuple[BodyContact, ...] = parameter(
        (), None, "each between two materials, with a resistance (m² K/W)"
    )

    @model_validator(mode="before")
    @classmethod
    def _without_the_example(cls, data: Any) -> Any:
        """Keep the example's surfaces only with the example's materials."""
        materials = data.get("materials", _EXAMPLE_MATERIALS)
        is_example = (
            isinstance(materials, Mapping) and materials.keys() == _EXAMPLE_MATERIALS.keys()
        )
        return data if is_example else {"surfaces": {}, **data}

    @field_validator("geometry", mode="before")
    @classmethod
    def _in_any_letter_case(cls, geometry: Any) -> Any:
        return geometry.strip().lower() if isinstance(geometry, str) else geometry

    @field_validator("mesh", mode="before")
    @classmethod
    def _from_any_folder(cls, path: Any) -> Any:
        return str(Path(path).resolve()) if isinstance(path, str | Path) else path

    @field_validator("initial_temperature", mode="before")
    @classmethod
    def _read_start(cls, value: Any) -> Any:
        datum = None if value is None else read_load(value, DEGREES)
        if "t" in getattr(datum, "used", ()):
            raise InputError("must be a number or a formula in x, y and z, with no t")
        return datum

    @field_validator("length_unit")
    @classmethod
    def _is_a_length(cls, unit: str | None) -> str | None:
        conversion_factor(unit or "m", "m")
        return unit

    @field_validator("materials", "surfaces")
    @classmethod
    def _with_plain_names(cls, parts: dict[str, Any]) -> dict[str, Any]:
        renamed = {plain_name(name): part for name, part in parts.items()}
        if len(renamed) < len(parts) or "" in renamed:
            raise InputError("each needs a name of its own, in letters, digits, - and _")
        return renamed

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        if not self.materials:
            raise InputError("materials is empty: give at least one, as [materials.steel]")
        for name in self.materials.keys() & self.surfaces.keys():
            raise InputError(f"'{name}' names both a material and a surface: rename one of them")
        pairs = [set(contact.between) for contact in self.contacts]
        for pair in pairs:
            for name in pair - self.materials.keys():
                raise InputError(f"contacts: {unknown_name('material', name, self.materials)}")
            if pairs.count(pair) > 1:
                raise InputError(f"{' and '.join(sorted(pair))} have two contacts: keep one")
        return self

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if self.length_unit and not self.mesh:
            raise InputError('length_unit is for a mesh: write a box\'s units as "4 mm"')
        places = {f"materials.{name}.boxes": each.boxes for name, each in self.materials.items()}
        places |= {f"surfaces.{name}.where": each.where for name, each in self.surfaces.items()}
        for name, boxes in places.items():
            if not (boxes or self.mesh):
                kind, part, _ = name.split(".")
                others = ", ".join(each for each in getattr(self, kind) if each != part)
                raise InputError(
                    f"{name} is missing: give a list of boxes, or the body a mesh"
                    + (f". The other {kind} are {others}" if others else "")
                )
            # An unbounded box stands for all the outer faces, which a mesh has too.
            if self.mesh and any(np.isfinite(box.bounds).any() for box in boxes or ()):
                raise InputError(
                    f"the mesh's group of that name takes the place of {name}: drop it"
                )
        return self

    @model_validator(mode="after")
    def _is_manufactured_throughout(self) -> Self:
        if not self.is_manufactured:
            for name, surface in self.surfaces.items():
                if not surface.given or str(surface.temperature) == "exact":
                    raise InputError(
                        f"surfaces.{name} needs a temperature, a flux, a film or an emissivity, "
                        "since the materials have no exact solution. flux = 0 insulates"
                    )
            return self
        for name, material in self.materials.items():
            if material.exact is None:
                raise InputError(
                    f"materials.{name}.exact is missing: all materials need one, or none"
                )
        for name, _ in self.data():
            if kind_of(name) in ("source", "flux", "initial_temperature"):
                raise InputError(f"{name} is derived from exact, and would be lost: leave it out")
        return self

    @property
    def is_manufactured(self) -> bool:
        return any(material.exact is not None for material in self.materials.values())

    @property
    def radiates(self) -> bool:
        return any(surface.radiates for surface in self.surfaces.values())

    @property
    def missing_for_a_transient(self) -> list[str]:
        """The names of the data that a transient needs, and that were not given."""
        materials = self.materials.items()
        missing = [f"materials.{n}.heat_capacity" for n, m in materials if m.heat_capacity is None]
        if self.is_manufactured:
            has_time = any("t" in getattr(each.exact, "used", ()) for _, each in materials)
            return missing if has_time else [*missing, "an exact solution in t"]
        return missing + ["initial_temperature"] * (self.initial_temperature is None)

    @property
    def is_transient(self) -> bool:
        return not self.missing_for_a_transient

    @property
    def given_temperatures(self) -> list[float]:
        """The temperatures that the numbers and tables among the data state."""
        kinds = (*TEMPERATURES, "initial_temperature")
        data = [datum for name, datum in self.data() if kind_of(name) in kinds]
        return [value for datum in data for value in listed_values(datum)]

    def data(self) -> Iterator[tuple[str, Any]]:
        """Yield each number, table and formula of the start, the materials and the surfaces."""
        yield from _leaves("initial_temperature", self.initial_temperature)
        for name, material in self.materials.items():
            for key, datum in material:
                yield from _leaves(f"materials.{name}.{key}", None if key == "boxes" else datum)
        for name, surface in self.surfaces.items():
            yield from _leaves(f"surfaces.{name}", surface.given)

    def check_columns(self, table: Mapping[str, Any]) -> None:
        if not self.is_transient and "t" in table and np.any(np.asarray(table["t"]) != np.inf):
            self.require_model_time(0.0)

    def require_model_time(self, time: float) -> None:
        if time < np.inf and not self.is_transient:
            raise InputError(
                "this body has only a steady state (t = inf). For a finite time, give "
                + ", ".join(self.missing_for_a_transient)
            )
        super().require_model_time(time)

    def require_steady_state(self) -> None:
        cure = "Ask for a finite time"
        if not self.is_transient:
            cure = f"For a transient, give {', '.join(self.missing_for_a_transient)}"
        for name, datum in self.data():
            if isinstance(datum, Formula) and "t" in datum.used:
                raise InputError(
                    f"there is no steady state (t = inf), because {name} is a formula in t. {cure}"
                )
        is_tied = self.is_manufactured or any(m.source_slope for m in self.materials.values())
        if not (is_tied or any(map(_ties_the_level, self.surfaces.values()))):
            raise InputError(
                "the body floats: nothing sets the level of its steady temperature. Give a surface "
                f"a temperature, a film or an emissivity. {cure}"
            )


def kind_of(name: str) -> str:
    """Return "film" for a dotted name such as surfaces.inside.film."""
    return name.split(".")[:3][-1]


def _ties_the_level(surface: BodySurface) -> bool:
    """Tell whether a surface still ties the temperature to a level at t = inf."""
    final = [
        datum(t=np.inf) if getattr(datum, "used", ()) == ("t",) else datum
        for datum in (surface.film, surface.emissivity)
    ]
    return surface.temperature is not None or any(final)


def _leaves(name: str, datum: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(datum, Mapping | tuple):
        for key, each in datum.items() if isinstance(datum, Mapping) else enumerate(datum):
            yield from _leaves(f"{name}.{key}", each)
    elif datum is not None:
        yield name, datum
