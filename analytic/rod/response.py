"""A body's state at any time from 0 to inf, found from its response to loads exp(st)."""

from collections.abc import Callable

import numpy as np

from analytic.batches import in_batches
from analytic.laplace import invert
from problems.arrays import Array

# Takes s, of shape (nodes, n), and the coordinates of n points. Returns (quantities, nodes, n).
Response = Callable[..., Array]

_ROUND_OFF = 64 * np.finfo(float).eps


def in_time(
    response: Response, t: Array, *coordinates: Array, ramp_time: float = 0.0
) -> tuple[Array, Array]:
    """Return the quantities, and their errors, under loads that rise as 1 − exp(−t/ramp_time).

    Both have the shape (quantities, n), and are 0 at t = 0.
    """

    def batch(t: Array, *coordinates: Array) -> Array:
        is_steady, is_transient = np.isinf(t), np.isfinite(t) & (t > 0)

        def at(s: Array, chosen: Array) -> Array:
            return response(s, *(values[chosen] for values in coordinates))

        transient = invert(
            lambda s: at(s, is_transient) / (s * (1 + ramp_time * s)), t[is_transient]
        )
        found = np.zeros((2, len(transient[0]), len(t)))
        found[..., is_transient] = transient
        if is_steady.any():
            final = at(np.zeros((1, is_steady.sum())), is_steady)[:, 0].real
            found[..., is_steady] = final, _ROUND_OFF * np.abs(final)
        return found

    values, errors = in_batches(batch, t, *coordinates)
    return values, errors
