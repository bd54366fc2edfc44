"""The heat equation, solved for its source."""

import shlex
from dataclasses import dataclass
from typing import Any

import sympy

from comparisons.commands.manufacture.algebra import derivative, substituted, vanishes
from problems.errors import InputError, warn
from problems.formulas import Formula, formula_of, parse_formula

AXES = ("x", "y", "z")
_VARIABLES = (*AXES, "t")
_X, _TIME, _TEMPERATURE = sympy.symbols("x t T", real=True)


@dataclass(frozen=True)
class Terms:
    """The parts of C ∂T/∂t = div(λ grad T) + Q."""

    temperature: Formula
    conductivity: Formula
    heat_capacity: Formula
    axisymmetric: bool
    variables: tuple[str, ...]
    gradient: tuple[Formula, ...]
    source: Formula
    # The limit of the source at x = 0, if it is 0/0 there.
    source_on_axis: Formula | None

    @property
    def check_command(self) -> str:
        frame = ["--axisymmetric"] if self.axisymmetric else []
        return shlex.join(["heatproof", "check", "--exact", one_line(self.temperature), *frame])


def one_line(formula: Formula) -> str:
    return " ".join(formula.text.split())


def derive(formula: str, conductivity: str, heat_capacity: str, axisymmetric: bool) -> Terms:
    temperature = parse_formula(formula, _VARIABLES)
    conducting, local_conductivity = _property("conductivity", conductivity, temperature)
    storing, local_capacity = _property("heat capacity", heat_capacity, temperature)

    used = {*temperature.used, *conducting.used, *storing.used}
    if axisymmetric and "z" in used:
        raise InputError("in an axisymmetric model x is the radius and y is the axis: leave out z")
    axes = AXES[: max((n for n, axis in enumerate(AXES, 1) if axis in used), default=1)]
    symbols = sympy.symbols(axes, real=True)

    gradient = [derivative(temperature.expression, symbol) for symbol in symbols]
    conducted = [local_conductivity * slope for slope in gradient]
    source = local_capacity * derivative(temperature.expression, _TIME)
    source -= sum(map(derivative, conducted, symbols))
    on_axis = None
    if axisymmetric:
        source, on_axis = _about_the_axis(source, conducted[0])

    try:
        return Terms(
            temperature,
            conducting,
            storing,
            axisymmetric,
            variables=(*axes, "t") if "t" in used else axes,
            gradient=tuple(formula_of(slope, _VARIABLES) for slope in gradient),
            source=formula_of(source, _VARIABLES),
            source_on_axis=on_axis,
        )
    except InputError:
        raise InputError(
            "no finite source makes this formula a solution: it needs two derivatives and the "
            "conductivity one, so leave out kinks and jumps (abs, sign) and enormous numbers"
        ) from None


def _property(name: str, text: str, temperature: Formula) -> tuple[Formula, Any]:
    """Return the property as it was given, and as an expression in x, y, z and t alone."""
    try:
        given = parse_formula(text, ("T", *AXES))
        local = formula_of(
            substituted(given.expression, _TEMPERATURE, temperature.expression), _VARIABLES
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if local.expression.is_nonpositive:
        raise InputError(f"the {name} must be positive, and '{one_line(given)}' is not")
    return given, local.expression


def _about_the_axis(cartesian: Any, outwards: Any) -> tuple[Any, Formula | None]:
    """Return the source in cylindrical coordinates, and its limit at x = 0 if it needs one.

    `outwards` is λ ∂T/∂x. Many solvers interpolate the source at nodes, some of them on the axis.
    """
    source = cartesian - outwards / _X
    limit = _on_the_axis(cartesian - outwards.diff(_X))
    slope = _on_the_axis(outwards)
    if limit is None or slope is None or not vanishes(slope.expression):
        warn(
            "the formula is not smooth and level on the axis, where the source may have no value. "
            "Keep the body away from x = 0, or use a formula in x^2"
        )
        return source, None
    return source, None if _on_the_axis(source) else limit


def _on_the_axis(expression: Any) -> Formula | None:
    try:
        return formula_of(substituted(expression, _X, sympy.S.Zero), _VARIABLES)
    except InputError:
        return None
