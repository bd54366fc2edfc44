"""The exact temperature of the finite cylinder: a series of radial modes.

The axial part of each mode obeys the rod equation with β = μ²/R². With E(β) its steady excess over
the ambient temperature θ, and p = s + aβ in place of the Laplace variable s, that part is

    E(β) + exp(−aβt)·L⁻¹[(E(p/a) − E(β))/(p − aβ) + (T₀ − θ)·relaxation(p)].

The pole at p = aβ cancels, so this holds for the complex β of `modes` too, and all the modes share
one inversion.
"""

from functools import partial

import numpy as np

from analytic.batches import in_batches
from analytic.laplace import invert
from analytic.rod.fin import mean_and_slope, span_of
from analytic.rod.modes import Modes, radial_modes
from analytic.values import Values
from problems.arrays import Array
from problems.cases.rod import Rod, as_film
from problems.errors import InputError

# The five sums are T, ∂T/∂ρ, ∂T/∂z, the section's mean and its slope. Each multiplies one of the
# radial shapes (value, slope, mean) by one of the axial parts (value, slope).
_RADIAL = [0, 1, 0, 2, 2]
_AXIAL = [0, 0, 1, 0, 1]

_TOLERANCE = 1e-11


def bessel(
    rod: Rod, r: Array, z: Array, t: Array, *, gradient: bool = False, tolerance: float = _TOLERANCE
) -> Values:
    """The temperature, to a tolerance that is relative to the differences in the data."""
    if not 1e-15 <= tolerance <= 1e-2:
        raise InputError(f"tolerance must be from 1e-15 to 0.01, not {tolerance:g}")
    temperature, by_rho, by_z, mean, _, error = _solution(rod, r, z, t, tolerance)
    return Values(
        temperature,
        error_estimate=error + 4 * np.finfo(float).eps * np.abs(temperature),
        gradient=np.array([by_rho / rod.radius, by_z]) if gradient else None,
        extras={"mean_temperature": mean},
    )


def heat_flow(rod: Rod, z: Array, t: Array) -> Array:
    """The heat (W) that crosses each section along z."""
    *_, mean_slope, _ = _solution(rod, np.zeros_like(z), z, t, _TOLERANCE)
    return -rod.conductivity * rod.section * mean_slope


def _solution(rod: Rod, r: Array, z: Array, t: Array, tolerance: float) -> Array:
    """The five sums, and the error of the first."""
    if rod.biot == 0:  # nothing depends on r, so the rod equation is exact
        (mean, slope), (error, _) = mean_and_slope(rod, z, t)
        return np.array([mean, np.zeros_like(r), slope, mean, slope, error])

    started = t > 0
    rho, z, t = r[started] / rod.radius, z[started], t[started]
    # Points that need about as many modes are summed together.
    reach = _reach(rod, z, t, tolerance)
    order = np.argsort(reach)
    batch = partial(_sum_of_modes, rod, tolerance)
    found = np.zeros((6, len(r)))
    found[:, np.flatnonzero(started)[order]] = in_batches(
        batch, rho[order], z[order], t[order], reach[order], size=256
    )
    found[[0, 3]] += np.where(started, as_film(rod.side).ambient, rod.initial_temperature)
    return found


def _reach(rod: Rod, z: Array, t: Array, tolerance: float) -> Array:
    """The μ beyond which the modes have faded, both with distance from the ends and with time."""
    exponent = np.log(100 / tolerance)
    from_end = np.maximum(rod.half_length - np.abs(z), 1e-30 * rod.radius)
    return rod.radius * np.maximum(
        exponent / from_end, np.sqrt(1.25 * exponent / rod.diffusivity) / np.sqrt(t)
    )


def _sum_of_modes(
    rod: Rod, tolerance: float, rho: Array, z: Array, t: Array, reach: Array
) -> Array:
    ambient = as_film(rod.side).ambient
    x = z + rod.half_length
    sums, error = np.zeros((5, len(z))), np.zeros_like(z)
    for every_mode in radial_modes(rod.biot / 2, tolerance):
        # The first mode, below π, always counts: under a flux its amplitude has no bound.
        modes = every_mode.up_to(reach.max(initial=np.pi))
        if not len(modes.mu):
            continue
        shapes = modes.shapes(rho)[_RADIAL]
        steady = span_of(rod).excess((modes.mu / rod.radius) ** 2, x, ambient)[_AXIAL]
        terms = shapes * steady
        sums += terms.sum(axis=1).real
        error += tolerance * np.abs(terms[0]).sum(axis=0)

        moving = np.isfinite(t)
        if moving.any():
            fading, doubt = _fading_part(
                rod, modes, shapes[..., moving], terms[..., moving], x[moving], t[moving]
            )
            sums[:, moving] += fading
            error[moving] += doubt[0]
    scale = rod.temperature_scale + abs(rod.initial_temperature - ambient)
    return np.vstack([sums, error + tolerance * scale])


def _fading_part(
    rod: Rod, modes: Modes, shapes: Array, steady_terms: Array, x: Array, t: Array
) -> tuple[Array, Array]:
    """What the five sums lack of their steady values, and the error of the inversion."""
    span, ambient = span_of(rod), as_film(rod.side).ambient
    rates = rod.diffusivity * (modes.mu / rod.radius) ** 2
    alive = slice(np.count_nonzero(rates.real * t.min() < 50))
    fade = np.exp(-rates[alive] * t)
    if not len(fade):
        return np.zeros((5, len(t))), np.zeros((5, len(t)))
    shapes, steady_terms = shapes[:, alive] * fade, steady_terms[:, alive] * fade

    def transform(p: Array) -> Array:
        from_bottom, from_top = span.responses(p / rod.diffusivity, x)
        excess = span.start.load(ambient) * from_bottom + span.stop.load(ambient) * from_top
        relaxation = -span.start.a * from_bottom - span.stop.a * from_top
        relaxation[0] += 1
        poles = 1 / (p - rates[alive, None])

        def over_modes(factors: Array) -> Array:
            return np.einsum("qmn,mkn->qkn", factors, poles, optimize=True)

        initial = (rod.initial_temperature - ambient) * shapes.sum(axis=1, keepdims=True) / p
        return (
            excess[_AXIAL] * over_modes(shapes)
            - over_modes(steady_terms)
            + initial * relaxation[_AXIAL]
        )

    return invert(transform, t)
