"""The heat equation solved for its source, and a surface's condition solved for its flux."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy

from analytic.manufactured.algebra import derivative, expression_of, substituted, vanishes
from problems.errors import InputError
from problems.formulas import Formula, formula_of
from problems.geometry import GEOMETRIES, Geometry
from problems.surfaces import STEFAN_BOLTZMANN
from problems.varying import Varying

AXES = ("x", "y", "z")
VARIABLES = (*AXES, "t")
_X, _TIME, _TEMPERATURE = sympy.symbols("x t T", real=True)


@dataclass(frozen=True, kw_only=True)
class Medium:
    """The data of ∂H/∂t + C velocity·grad T = div(conductivity grad T) + source_slope·T + Q."""

    # One for all directions, one for each axis, or the rows of a matrix.
    conductivity: Varying | tuple[Varying, ...] | tuple[tuple[Varying, ...], ...]
    heat_capacity: Varying = 0.0
    velocity: tuple[Varying, ...] = ()
    source_slope: float = 0.0
    latent_heat: float = 0.0
    melting_temperature: float = 0.0
    melting_range: float = 0.0

    def conductivity_matrix(self, dimension: int) -> Any:
        given: Any = self.conductivity
        if not isinstance(given, tuple):
            return expression_of(given) * sympy.eye(dimension)
        if not isinstance(given[0], tuple):
            return sympy.diag(*map(expression_of, given))
        return sympy.Matrix([list(map(expression_of, row)) for row in given])

    @property
    def conductivities(self) -> list[Any]:
        """The conductivity along each axis, or the one that holds for all."""
        given = self.conductivity if isinstance(self.conductivity, tuple) else (self.conductivity,)
        return [each[axis] if isinstance(each, tuple) else each for axis, each in enumerate(given)]

    @property
    def latent_capacity(self) -> Any:
        """What the latent heat adds to dH/dT."""
        if not self.latent_heat:
            return sympy.S.Zero
        heat, solidus, width = map(
            expression_of, (self.latent_heat, self.melting_temperature, self.melting_range)
        )
        above = _TEMPERATURE - solidus
        return heat / width * (sympy.sign(above) - sympy.sign(above - width)) / 2


class ManufacturedField:
    """A chosen temperature in one medium, with the source Q that makes it a solution.

    In a body of revolution x is the radius. The source is often 0/0 at x = 0, where many solvers
    want its value, so `source_on_axis` then holds its limit.
    """

    def __init__(
        self, temperature: Formula, medium: Medium, geometry: Geometry, dimension: int
    ) -> None:
        self.temperature, self.medium, self.geometry = temperature, medium, geometry
        self.axes = AXES[:dimension]
        symbols = sympy.symbols(self.axes, real=True)
        slopes = [derivative(temperature.expression, symbol) for symbol in symbols]
        conducted = list(medium.conductivity_matrix(dimension) * sympy.Matrix(slopes))
        # T stays a symbol until the end, so that SymPy knows a table of it to be real.
        spreading = [
            derivative(part, symbol) + derivative(part, _TEMPERATURE) * slope
            for part, symbol, slope in zip(conducted, symbols, slopes, strict=True)
        ]
        capacity = expression_of(medium.heat_capacity)
        carried = sum(expression_of(v) * s for v, s in zip(medium.velocity, slopes, strict=False))
        self._plane_source = self._at_temperature(
            (capacity + medium.latent_capacity) * derivative(temperature.expression, _TIME)
            + capacity * carried
            - sum(spreading)
            - expression_of(medium.source_slope) * _TEMPERATURE
        )
        self._curvature = GEOMETRIES.index(geometry)
        self._outward_rise = self._at_temperature(spreading[0])

        self.gradient = tuple(map(_finite, slopes))
        self.conducted = tuple(_finite(self._at_temperature(part)) for part in conducted)
        self.source = _finite(self._source_with(self.conducted[0].expression / _X))

    @cached_property
    def is_level_on_axis(self) -> bool:
        """Whether no heat crosses x = 0, as a body of revolution that reaches its axis needs."""
        outwards = _on_the_axis(self.conducted[0].expression)
        return bool(outwards and vanishes(outwards.expression) and self._limit_on_axis)

    @cached_property
    def source_on_axis(self) -> Formula | None:
        """The limit of the source at x = 0, or None if it needs none or has none."""
        if self._curvature and self.is_level_on_axis and not _on_the_axis(self.source.expression):
            return self._limit_on_axis
        return None

    @cached_property
    def source_up_to_axis(self) -> Formula:
        """The source as one formula that has a value at x = 0 too."""
        if self.source_on_axis is None:
            return self.source
        on_axis = (1 - sympy.sign(_X)) ** 2  # 1 at x = 0, and 0 beyond
        outwards = self.conducted[0].expression + on_axis * self._outward_rise
        return _finite(self._source_with(outwards / (_X + on_axis)))

    def at_the_start(self) -> Formula:
        return _finite(substituted(self.temperature.expression, _TIME, sympy.S.Zero))

    def exchange(self, surface: Mapping[str, Varying], absolute_zero: float) -> Formula:
        """Return the heat flux that a surface's film and radiation bring in."""
        film, ambient, emissivity, surroundings = (
            expression_of(surface.get(name, 0.0))
            for name in ("film", "ambient", "emissivity", "surroundings")
        )
        zero, sigma = map(expression_of, (absolute_zero, STEFAN_BOLTZMANN))
        radiated = emissivity * sigma * ((surroundings - zero) ** 4 - (_TEMPERATURE - zero) ** 4)
        return _finite(self._at_temperature(film * (ambient - _TEMPERATURE) + radiated))

    def balancing_flux(self, normal: Sequence[Formula], exchange: Formula) -> Formula:
        """Return n·K grad T less the `exchange`: the flux that the surface must be given."""
        pairs = [(n, q) for n, q in zip(normal, self.conducted, strict=True) if n.expression != 0]
        # A curved surface has thousands of normals, and SymPy is slow to print a formula.
        text = " + ".join(f"({n})*({q})" for n, q in pairs)
        text += f" - ({exchange})" if exchange.expression != 0 else ""
        flux = sympy.Add(*(n.expression * q.expression for n, q in pairs)) - exchange.expression
        return Formula(text, tuple(dict.fromkeys((*VARIABLES, *normal[0].variables))), flux)

    def _at_temperature(self, expression: Any) -> Any:
        return at_temperature(expression, self.temperature)

    def _source_with(self, outwards_over_radius: Any) -> Any:
        return self._plane_source - self._curvature * outwards_over_radius

    @cached_property
    def _limit_on_axis(self) -> Formula | None:
        return _on_the_axis(self._source_with(self._outward_rise))


def at_temperature(expression: Any, temperature: Formula) -> Any:
    """Put a formula in the place of T."""
    return substituted(expression, _TEMPERATURE, temperature.expression)


def _finite(expression: Any) -> Formula:
    try:
        return formula_of(expression, VARIABLES)
    except InputError:
        raise InputError(
            "no finite source makes this formula a solution: it needs two derivatives and the "
            "conductivity one, so leave out kinks and jumps (abs, sign) and enormous numbers"
        ) from None


def _on_the_axis(expression: Any) -> Formula | None:
    try:
        return formula_of(substituted(expression, _X, sympy.S.Zero), VARIABLES)
    except InputError:
        return None
