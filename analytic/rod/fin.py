"""The rod equations (9) and (10) for the mean temperature of a section."""

from analytic.rod.response import in_time
from analytic.rod.span import End, Span
from analytic.values import Values
from problems.arrays import Array
from problems.cases.rod import Rod, as_film


def fin(rod: Rod, r: Array, z: Array, t: Array, *, refined: bool = False) -> Values:
    """Solve T″ − β(T − θ) = Ṫ/a, and give the whole section that temperature (13)."""
    (mean, _), _ = mean_and_slope(rod, z, t, refined=refined)
    return Values(mean, extras={"mean_temperature": mean})


def heat_flow(rod: Rod, z: Array, t: Array, *, refined: bool = False) -> Array:
    """Return the heat (W) that crosses each section along z."""
    (_, slope), _ = mean_and_slope(rod, z, t, refined=refined)
    return -rod.conductivity * rod.section * slope


def mean_and_slope(rod: Rod, z: Array, t: Array, *, refined: bool = False) -> tuple[Array, Array]:
    """Return T and ∂T/∂z, and the numerical error of each."""
    beta = rod.biot / rod.radius**2 / (1 + rod.biot / 8 if refined else 1)
    start = rod.initial_temperature
    ambient, span = as_film(rod.side).ambient, span_of(rod)

    def response(s: Array, z: Array) -> Array:
        gamma_squared = beta + s / rod.diffusivity
        far_from_ends = beta * (ambient - start) / gamma_squared if beta else 0.0
        rise = span.excess(gamma_squared, z + rod.half_length, start + far_from_ends)
        rise[0] += far_from_ends
        return rise

    values, errors = in_time(response, t, z)
    values[0] += start
    return values, errors


def span_of(rod: Rod) -> Span:
    """Return the rod's length and end conditions, from its bottom to its top."""
    bottom, top = (End.of(end, rod.conductivity) for end in (rod.bottom, rod.top))
    return Span(2 * rod.half_length, bottom, top)
