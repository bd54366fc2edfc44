"""The reference for constant, linear data: the inverse of the exact transform, at any time."""

from functools import partial

import numpy as np

from analytic.batches import in_batches
from analytic.laplace import invert
from analytic.values import Values
from analytic.wall.panels import Panels
from analytic.wall.transform import rise_and_flux
from problems.arrays import Array
from problems.cases.wall import Wall
from problems.errors import NotApplicableError, warn

_EPSILON = np.finfo(float).eps
# The round-off of heat gains that cancel, as a share of them. The contour magnifies it.
_CANCELLATION = 16 * _EPSILON
_MANY_POINTS = 200


def laplace(
    wall: Wall, x: Array, t: Array, *, gradient: bool = False, tolerance: float = 1e-10
) -> Values:
    """Return the temperature, and the heat flux towards greater x.

    `tolerance` is relative to the largest rise at each time. The inversion always runs at its best,
    and warns if that is not enough.
    """
    if not wall.is_linear_and_constant:
        raise NotApplicableError(
            "laplace needs constant data and no radiation: use the method spectral"
        )
    rise, flux, error = _at_any_number_of_points(wall.as_rise(), x, t)
    _warn_if_beyond(tolerance, wall, t, rise, error)

    temperature = wall.initial_temperature + rise
    slope = -flux / wall.conductivity_at(x, temperature)
    # The edges of the layers are sums, and so are rounded.
    rounding = _EPSILON * (np.abs(temperature) + np.abs(wall.edges).max() * np.abs(slope))
    return Values(
        temperature,
        error_estimate=error + rounding,
        gradient=slope[None] if gradient else None,
        extras={"heat_flux": flux},
    )


def _at_any_number_of_points(wall: Wall, x: Array, t: Array) -> Array:
    """Solve at the points, but interpolate where many share a time: that is 100 times faster."""
    answer, pending = np.empty((3, len(x))), np.ones(len(x), dtype=bool)
    times, counts = np.unique(t, return_counts=True)
    for time in times[(counts > _MANY_POINTS) & (times > 0)]:
        panels, now = Panels.at_time(wall, time), t == time
        if panels.node_count < now.sum():
            answer[:, now] = panels.interpolate(partial(_solve, wall, t=time), x[now])
            pending &= ~now
    answer[:, pending] = _solve(wall, x[pending], t[pending])
    return answer


def _solve(wall: Wall, x: Array, t: Array | float) -> Array:
    """Return the rise, the flux and the error of the rise, for a wall that starts at 0."""
    answer, t = np.zeros((3, len(x))), np.broadcast_to(t, x.shape)
    steady, transient = np.isinf(t), np.isfinite(t) & (t > 0)
    if steady.any():
        answer[:, steady] = _steady(wall, x[steady])
    if transient.any():
        answer[:, transient] = in_batches(partial(_transient, wall), x[transient], t[transient])
    answer[2] += _drift(wall, t)
    return answer


def _drift(wall: Wall, t: Array) -> Array:
    """Return how far the level can move because gains that cancel do so only to round-off."""
    if any(surface.temperature is not None for surface in wall.surfaces):
        return np.zeros_like(t)
    films = np.array([surface.final("film") for surface in wall.surfaces])
    exchange = films @ wall.edges[[0, -1]] ** wall.exponent
    with np.errstate(divide="ignore"):
        per_kelvin = wall.volumes @ wall.heat_capacities / t + exchange
    imbalance = _CANCELLATION * np.abs(wall.final_gains).sum()
    # The steady level of a floating wall comes from its heat, and not from the gains.
    return np.divide(imbalance, per_kelvin, out=np.zeros_like(t), where=per_kelvin > 0)


def _transient(wall: Wall, x: Array, t: Array) -> Array:
    _, first, column = np.unique(t, return_index=True, return_inverse=True)
    (rise, flux), (error, _) = invert(lambda s: rise_and_flux(wall, x, s[:, first], column) / s, t)
    return np.array([rise, flux, error])


def _steady(wall: Wall, x: Array) -> Array:
    wall.require_steady_state()
    floating = wall.ends_floating
    if floating:
        # The balance of heat fixes the profile, and the heat that was there at first its level.
        wall = wall.replace(outer={"temperature": 0.0})

    def solve(x: Array) -> Array:
        return rise_and_flux(wall, x, np.zeros((1, 1), complex), np.zeros(len(x), int))[:, 0].real

    nodes, capacities = Panels.at_time(wall, np.inf).capacity_quadrature()
    profile = solve(nodes)[0]
    level = capacities @ profile / capacities.sum() if floating else 0.0
    rise, flux = in_batches(solve, x)
    error = 64 * _EPSILON * len(wall.layers) * (np.abs(rise) + np.abs(profile).max())
    return np.array([rise - level, flux, error])


def _warn_if_beyond(tolerance: float, wall: Wall, t: Array, rise: Array, error: Array) -> None:
    doubtful = error > tolerance * np.abs(rise)
    if not doubtful.any():
        return
    times, column = np.unique(t[doubtful], return_inverse=True)
    places = np.union1d(wall.edges, wall.edges[:-1] + np.diff(wall.edges) / 2)
    sampled = _solve(wall.as_rise(), np.tile(places, len(times)), np.repeat(times, len(places)))
    largest = np.abs(sampled[0]).reshape(len(times), -1).max(axis=1)
    if (error[doubtful] > tolerance * largest[column]).any():
        warn(f"laplace errs by more than {tolerance:g} of the largest rise: see error_estimate")
