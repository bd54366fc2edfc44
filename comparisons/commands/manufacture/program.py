"""What `manufacture` prints, in no language yet: a heading, and functions with their formulas."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass

from analytic.manufactured import ManufacturedField, Medium
from problems.formulas import Formula

COORDINATES = {
    "plane": [],
    "axisymmetric": ["about an axis: x is the radius, and y runs along the axis"],
    "spherical": ["in a sphere: x is the radius"],
}


@dataclass(frozen=True)
class Routine:
    """A function to be printed. Only a gradient has a formula for each axis."""

    quantity: str  # temperature, source, gradient or flux
    arguments: tuple[str, ...]
    formulas: tuple[Formula, ...]
    on_axis: Formula | None = None  # the value at x = 0
    owner: str = ""  # in a body: the material or the surface

    @property
    def name(self) -> str:
        return f"{self.owner}_{self.quantity}" if self.owner else self.quantity


@dataclass(frozen=True)
class Program:
    heading: list[str]
    routines: list[Routine]
    check_command: str
    variables: tuple[str, ...]
    medium: Medium | None = None  # if there is only one


def of_formula(field: ManufacturedField) -> Program:
    medium, variables = field.medium, arguments_of([field])
    frame = ["--axisymmetric"] * (field.geometry == "axisymmetric")
    command = shlex.join(["heatproof", "check", "--exact", _one_line(field.temperature), *frame])
    gains = ["C dT/dt"] * ("t" in variables) + ["C v.grad T"] * bool(medium.velocity)
    heading = [
        f"Manufactured solution of {' + '.join(gains) or '0'} = div(k grad T) + source",
        *COORDINATES[field.geometry],
        f"  T = {_one_line(field.temperature)}",
        f"  k = {_one_line(medium.conductivity)}",
        *[f"  C = {_one_line(medium.heat_capacity)}"] * bool(gains),
        *[f"  v = {_one_line(medium.velocity)}"] * bool(medium.velocity),
    ]
    return Program(heading, list(routines_of(field, variables)), command, variables, medium)


def routines_of(field: ManufacturedField, variables: tuple[str, ...]) -> Iterator[Routine]:
    yield Routine("temperature", variables, (field.temperature,))
    yield Routine("source", variables, (field.source,), field.source_on_axis)
    yield Routine("gradient", variables, field.gradient)


def arguments_of(fields: list[ManufacturedField]) -> tuple[str, ...]:
    is_transient = any("t" in (*field.temperature.used, *field.source.used) for field in fields)
    return (*fields[0].axes, "t") if is_transient else fields[0].axes


def _one_line(datum: object) -> str:
    if isinstance(datum, tuple):
        return f"[{', '.join(map(_one_line, datum))}]"
    return " ".join(str(datum).split())
