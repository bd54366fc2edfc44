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
from analytic.rod.modes import radial_modes
from analytic.values import Values
from problems.arrays import Array
from problems.cases.rod import Rod, as_film
from problems.errors import InputError

# The five sums are T, ∂T/∂ρ, ∂T/∂z, the section's mean and its slope. Each multiplies one of the
# radial shapes (value, slope, mean) by one of the axial parts (value, slope).
_RADIAL = [0, 1, 0, 2, 2]
_AXIAL = [0, 0, 1, 0, 1]

_TOLERANCE = 1e-11
# The transient of a mode is dropped once it has fallen by exp(−_FADED).
_FADED = 50


def bessel(
    rod: Rod, r: Array, z: Array, t: Array, *, gradient: bool = False, tolerance: float = _TOLERANCE
) -> Values:
    """Return the temperature, to a tolerance that is relative to the differences in the data."""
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
    """Return the heat (W) that crosses each section along z."""
    *_, mean_slope, _ = _solution(rod, np.zeros_like(z), z, t, _TOLERANCE)
    return -rod.conductivity * rod.section * mean_slope


def _solution(rod: Rod, r: Array, z: Array, t: Array, tolerance: float) -> Array:
    """Return the five sums, and the error of the first."""
    if rod.biot == 0:  # nothing depends on r, so the rod equation is exact
        (mean, slope), (error, _) = mean_and_slope(rod, z, t)
        return np.array([mean, np.zeros_like(r), slope, mean, slope, error])

    started = t > 0
    rho, z, t = r[started] / rod.radius, z[started], t[started]
    # Points that need about as many modes are summed together. Among those, equal radii stay
    # together, since they share their Bessel functions.
    highest = _highest_mode(rod, z, t, tolerance)
    order = np.lexsort((rho, np.ceil(np.log2(highest))))
    batch = partial(_sum_of_modes, rod, tolerance)
    found = np.zeros((6, len(r)))
    found[:, np.flatnonzero(started)[order]] = in_batches(
        batch, rho[order], z[order], t[order], highest[order], size=512
    )
    found[[0, 3]] += np.where(started, as_film(rod.side).ambient, rod.initial_temperature)
    return found


def _highest_mode(rod: Rod, z: Array, t: Array, tolerance: float) -> Array:
    """Return the μ beyond which the modes have faded, with distance from the ends and with time."""
    exponent = np.log(100 / tolerance)
    from_end = np.maximum(rod.half_length - np.abs(z), 1e-30 * rod.radius)
    return rod.radius * np.maximum(
        exponent / from_end, np.sqrt(1.25 * exponent / rod.diffusivity) / np.sqrt(t)
    )


def _sum_of_modes(
    rod: Rod, tolerance: float, rho: Array, z: Array, t: Array, highest: Array
) -> Array:
    """Return the five sums, counted from the ambient temperature, and the error of the first."""
    ambient = as_film(rod.side).ambient
    x = z + rod.half_length
    distinct_x, which_x = np.unique(x, return_inverse=True)
    transient = np.isfinite(t)
    sums, error = np.zeros((5, len(z))), np.zeros_like(z)
    for every_mode in radial_modes(rod.biot / 2, tolerance):
        # The first mode, below π, always counts: under a flux its amplitude has no bound.
        modes = every_mode.up_to(highest.max(initial=np.pi))
        if not len(modes.mu):
            continue
        radial = [*modes.shapes(rho), modes.weight * modes.section_mean]
        axial = span_of(rod).excess((modes.mu / rod.radius) ** 2, distinct_x, ambient)
        axial = np.take(axial, which_x, axis=-1)
        for total, across, along in zip(sums, _RADIAL, _AXIAL, strict=True):
            total += (radial[across] * axial[along]).sum(axis=0).real
        error += tolerance * np.abs(radial[0] * axial[0]).sum(axis=0)

        rates = rod.diffusivity * (modes.mu / rod.radius) ** 2
        if transient.any() and (alive := np.count_nonzero(rates.real * t.min() < _FADED)):
            shapes = np.array(np.broadcast_arrays(*(part[:alive] for part in radial)))
            shapes = shapes[..., transient][_RADIAL]
            steady = axial[:, :alive, transient][_AXIAL]
            fading, errors = _fading_part(
                rod, rates[:alive], shapes, steady, x[transient], t[transient]
            )
            sums[:, transient] += fading
            error[transient] += errors[0]
    scale = rod.temperature_scale + abs(rod.initial_temperature - ambient)
    return np.vstack([sums, error + tolerance * scale])


def _fading_part(
    rod: Rod, rates: Array, shapes: Array, steady: Array, x: Array, t: Array
) -> tuple[Array, Array]:
    """Return what the five sums lack of their steady values, and the error of the inversion.

    `shapes` and `steady` are the radial and the steady axial factors, as (sum, mode, n).
    """
    span, ambient = span_of(rod), as_film(rod.side).ambient
    if (t == t[0]).all():
        t = t[:1]  # one contour serves every point
    shapes = shapes * np.exp(-rates * t)
    # By point: the factors of 1/(p − aβ) that E(p/a) multiplies, then those that it does not.
    numerators = np.concatenate([shapes, shapes * steady]).transpose(2, 0, 1)
    if np.iscomplexobj(rates):  # p is complex too, so both modes of each pair are needed
        numerators = np.concatenate([numerators, numerators.conj()], axis=-1) / 2
        rates = np.concatenate([rates, rates.conj()])
    numerators = np.ascontiguousarray(numerators, dtype=complex)
    initial = (rod.initial_temperature - ambient) * shapes.sum(axis=1, keepdims=True).real

    def transform(p: Array) -> Array:
        from_bottom, from_top = span.responses(p / rod.diffusivity, x)
        excess = span.start.load(ambient) * from_bottom + span.stop.load(ambient) * from_top
        relaxation = -span.start.a * from_bottom - span.stop.a * from_top
        relaxation[0] += 1
        poles = 1 / (p.T[:, None] - rates)
        of_excess, of_steady = np.split((numerators @ poles).transpose(1, 2, 0), 2)
        return excess[_AXIAL] * of_excess - of_steady + initial / p * relaxation[_AXIAL]

    return invert(transform, t)
