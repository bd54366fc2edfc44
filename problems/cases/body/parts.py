"""The boxes, materials, surfaces and contacts of a body."""

import re
from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    PlainSerializer,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from problems.alternatives import with_film, with_heat_capacity
from problems.arrays import Array
from problems.curves import Curve
from problems.errors import InputError, unknown_name
from problems.formulas import parse_formula
from problems.parameters import Parameters, is_list, one_or_several, parameter, unit_of
from problems.surfaces import MixedSurface, require_within_limits
from problems.units import DEGREES, DIFFERENCE
from problems.varying import as_written, listed_values, read_varying

AXES = ("x", "y", "z")
_TABLE_IN_T = "by_temperature"


def _written(datum: Any) -> Any:
    """Return a datum as a case file has it."""
    if isinstance(datum, tuple) and isinstance(datum[0], tuple):
        pairs = combinations_with_replacement(range(len(datum)), 2)
        return {AXES[i] + AXES[j]: datum[i][j] for i, j in pairs}
    return tuple(map(as_written, datum)) if isinstance(datum, tuple) else as_written(datum)


def _written_coefficient(datum: Any) -> Any:
    is_in_temperature = isinstance(datum, Curve) and datum.variable == "T"
    return {_TABLE_IN_T: datum.points} if is_in_temperature else as_written(datum)


BodyDatum = Annotated[Any, PlainSerializer(_written)]
SurfaceCoefficient = Annotated[Any, PlainSerializer(_written_coefficient)]


def plain_name(name: str) -> str:
    """Return a name in the form that is safe in --set and in other solvers' input files."""
    return re.sub(r"[^\w-]+", "_", name.strip().lower())


def read_load(value: Any, unit: str, others: tuple[str, ...] = AXES) -> Any:
    """Validate a number, a table in t, or a formula in t and the other variables."""
    return read_varying(value, "t", unit, others)


class Box(Parameters):
    """A closed box. Along an axis it has two bounds, or is a plane, or is unbounded."""

    x: Any = parameter(None, "m", "bounds along x")
    y: Any = parameter(None, "m", "bounds along y")
    z: Any = parameter(None, "m", "bounds along z")

    @field_validator("*", mode="before")
    @classmethod
    def _read(cls, value: Any) -> Any:
        bounds = None if value is None else one_or_several(value, "m")
        if isinstance(bounds, tuple) and not (len(bounds) == 2 and bounds[0] <= bounds[1]):
            raise InputError(f"must be a number or [low, high], not {list(bounds)}")
        return bounds

    @property
    def bounds(self) -> Array:
        """The low and the high bound along x, y and z, of shape (3, 2)."""
        given = [(-np.inf, np.inf) if each is None else each for _, each in self]
        return np.array([np.broadcast_to(each, 2) for each in given])

    def holds(self, x: Array, slack: float = 0.0) -> Array:
        """Tell which of the positions x, of shape (dimension, ...), lie in the box."""
        low, high = self.bounds[: len(x)].T
        return np.asarray(((low - slack <= x.T) & (high + slack >= x.T)).all(axis=-1).T)


def _as_list(boxes: Any) -> Any:
    return [boxes] if isinstance(boxes, Mapping) else boxes


class BodyMaterial(Parameters):
    boxes: tuple[Box, ...] | None = parameter(None, None, "where it is, unless a mesh says so")
    # A number, a tuple for the axes, a tuple of a matrix's rows, or a function of T, x, y and z.
    conductivity: BodyDatum = parameter(..., "W/(m K)", "K, thermal conductivity")
    heat_capacity: BodyDatum = parameter(None, "J/(m³ K)", "C, heat capacity per volume")
    source: BodyDatum = parameter(None, "W/m³", "heat source")
    source_slope: float = parameter(0.0, "W/(m³ K)", "rise of the source with T")
    velocity: BodyDatum = parameter(None, "m/s", "v, with a component for each axis")
    latent_heat: float = parameter(0.0, "J/m³", "latent heat per volume", ge=0)
    melting_temperature: float = parameter(0.0, DEGREES, "melting point, or solidus")
    melting_range: float = parameter(0.0, DIFFERENCE, "from the solidus to the liquidus", ge=0)
    exact: BodyDatum = parameter(None, DEGREES, "a manufactured solution in x, y, z and t")

    _alternatives = model_validator(mode="before")(with_heat_capacity)
    _boxes = field_validator("boxes", mode="before")(_as_list)

    @field_validator("conductivity", mode="before")
    @classmethod
    def _read_conductivity(cls, value: Any) -> Any:
        if isinstance(value, Mapping):
            return _matrix(value)
        if not (is_list(value) and len(value)) or is_list(value[0]):
            return _property(value, "W/(m K)", AXES)
        along_axes = one_or_several(value, "W/(m K)")
        if np.min(along_axes) <= 0:
            raise InputError(f"must be greater than 0, not {np.min(along_axes):g}")
        return along_axes

    @field_validator("heat_capacity", mode="before")
    @classmethod
    def _read_heat_capacity(cls, value: Any) -> Any:
        return None if value is None else _property(value, "J/(m³ K)", ())

    @field_validator("source", "exact", mode="before")
    @classmethod
    def _read_load(cls, value: Any, info: ValidationInfo) -> Any:
        if info.field_name == "exact" and is_list(value):
            raise InputError("must be a formula in x, y, z and t, and not a table")
        unit = unit_of(cls.model_fields[str(info.field_name)]) or ""
        return None if value is None else read_load(value, unit)

    @field_validator("velocity", mode="before")
    @classmethod
    def _read_velocity(cls, value: Any) -> Any:
        if value is not None and not (is_list(value) and len(value)):
            raise InputError("must be a list with a number or a formula for each axis, as [0.1, 0]")
        return None if value is None else tuple(read_load(each, "m/s") for each in value)

    @model_serializer(mode="wrap")
    def _as_given(self, serialize: Any) -> dict[str, Any]:
        return {key: each for key, each in serialize(self).items() if key in self.model_fields_set}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.velocity and self.heat_capacity is None:
            raise InputError("heat_capacity is missing: a velocity needs it, even if all is steady")
        if self.latent_heat and "melting_temperature" not in self.model_fields_set:
            raise InputError("melting_temperature is missing: latent_heat needs it")
        return self


def _property(value: Any, unit: str, others: tuple[str, ...]) -> Any:
    datum = read_varying(value, "T", unit, others)
    if (lowest := min(listed_values(datum), default=1.0)) <= 0:
        raise InputError(f"must be greater than 0, not {lowest:g}")
    return datum


def _matrix(entries: Mapping[str, Any]) -> tuple[tuple[float, ...], ...]:
    """Read a symmetric, positive definite matrix from entries such as xx and xy."""
    known = [row + column for row in AXES for column in AXES]
    for name in entries.keys() - known:
        raise unknown_name("entry of a matrix", name, known)
    axes = AXES if any("z" in name for name in entries) else AXES[:2]
    numbers = {name: one_or_several(entry, "W/(m K)") for name, entry in entries.items()}
    if any(map(is_list, numbers.values())):
        raise InputError("each entry of a matrix must be one number")
    rows = [[numbers.get(i + j, numbers.get(j + i, 0.0)) for j in axes] for i in axes]
    matrix = np.array(rows)
    if (matrix != matrix.T).any():
        raise InputError("the matrix must be symmetric: give xy alone, and yx is the same")
    if (lowest := np.linalg.eigvalsh(matrix)[0]) <= 1e-14 * np.abs(matrix).max():
        raise InputError(
            f"the matrix must be positive definite, but has the eigenvalue {lowest:.3g}: give "
            "every diagonal entry, with xy² < xx·yy and the like"
        )
    return tuple(map(tuple, matrix.tolist()))


class BodySurface(MixedSurface):
    """A surface whose data may vary in space too, and whose film and emissivity may vary with T."""

    film: SurfaceCoefficient = parameter(None, "W/(m² K)", "film coefficient")
    emissivity: SurfaceCoefficient = parameter(None, "", "emissivity, from 0 to 1")
    where: tuple[Box, ...] | None = parameter(None, None, "boxes that hold its faces")

    _where = field_validator("where", mode="before")(_as_list)

    @model_validator(mode="before")
    @classmethod
    def _from_any_surface(cls, surface: Any) -> Any:
        """Take a surface with no data too: under an exact solution it gets the balancing flux."""
        return with_film(dict(surface) if isinstance(surface, Parameters) else surface)

    @classmethod
    def read_datum(cls, name: str, value: Any, unit: str) -> Any:
        if name == "temperature" and value == "exact":
            return parse_formula(value, (value,))  # a placeholder for the exact solution
        if name not in ("film", "emissivity"):
            return read_load(value, unit)
        value = _written_coefficient(value)
        if isinstance(value, Mapping) and value.keys() == {_TABLE_IN_T}:
            return require_within_limits(name, read_varying(value[_TABLE_IN_T], "T", unit))
        datum = read_load(value, unit, (*AXES, "T"))
        if "T" in (used := getattr(datum, "used", ())) and len(used) > 1:
            raise InputError("may vary with T, or with x, y, z and t, but not with both")
        return require_within_limits(name, datum)

    @property
    def is_insulated(self) -> bool:
        return self.given == {"flux": 0}


class BodyContact(Parameters):
    between: tuple[str, ...] = parameter(..., None, "the two materials")
    resistance: float = parameter(..., "m² K/W", "R, contact resistance", gt=0)

    @field_validator("between")
    @classmethod
    def _names_two_materials(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        plain = tuple(map(plain_name, names))
        if len(plain) != 2 or plain[0] == plain[1]:
            raise InputError(f"must name two different materials, not {list(names)}")
        return plain
