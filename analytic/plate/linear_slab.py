"""The scaled slab with one diffusivity, by inversion of its Laplace transform.

Each function returns three rows: θ, ∂θ/∂z, and the error estimate of θ. All are 0 until t = 0.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from analytic.batches import in_batches
from analytic.laplace import invert
from analytic.plate.scaling import Scaled
from problems.arrays import Array


def in_first_band(scaled: Scaled, z: Array, t: Array) -> Array:
    """Return the response to the flux and the coolant, with the back face in the first band."""
    response = _response(partial(_heated, scaled.biot), z, t)
    if scaled.offsets[0]:
        response += weighted(-scaled.offsets[0], coolant_step(scaled.biot, z, t))
    return response


def coolant_step(biot: float, z: Array, t: Array) -> Array:
    """Return the response to a unit step of the coolant's temperature."""
    return _response(partial(_cooled, biot), z, t)


def weighted(factor: float, response: Array) -> Array:
    """Return a multiple of a response, whose error estimate stays positive."""
    return np.array([[factor], [factor], [abs(factor)]]) * response


def _response(transform: Callable[[Array, Array], Array], z: Array, t: Array) -> Array:
    def at(z: Array, t: Array) -> Array:
        if len(t) and (t == t[0]).all():
            t = t[:1]  # one contour serves every point
        (theta, slope), (error, _) = invert(lambda s: transform(z, np.sqrt(s)) / s, t)
        return np.array([theta, slope, error])

    # Any earlier, the response is below round-off and s would overflow.
    started = t > 1e-100
    response = np.zeros((3, len(z)))
    response[:, started] = in_batches(at, z[started], t[started])
    return response


def _heated(biot: float, z: Array, k: Array) -> Array:
    cosh, sinh = _hyperbolic(k, 1 - z)
    return np.array([cosh + biot * sinh / k, -k * sinh - biot * cosh]) / _denominator(biot, k)


def _cooled(biot: float, z: Array, k: Array) -> Array:
    cosh, sinh = _hyperbolic(k, z)
    return biot * np.array([cosh, k * sinh]) / _denominator(biot, k)


def _denominator(biot: float, k: Array) -> Array:
    cosh, sinh = _hyperbolic(k, np.ones(1))
    return k * sinh + biot * cosh


def _hyperbolic(k: Array, x: Array) -> tuple[Array, Array]:
    """Return cosh kx and sinh kx, both times 2·exp(−k) so that they cannot overflow."""
    envelope, reflection = np.exp(-k * (1 - x)), np.expm1(-2 * k * x)
    return envelope * (2 + reflection), -envelope * reflection
