"""Numerical inversion of Laplace transforms whose singularities lie on the negative real axis.

The contour is the modified Talbot contour of J. A. C. Weideman, "Optimizing Talbot's contours
for the inversion of the Laplace transform", 2006.
"""

from collections.abc import Callable

import numpy as np

from problems.arrays import Array

# More nodes are not better: round-off grows with them, and in double precision 28 is the optimum.
_NODES = 28
_NODES_OF_THE_CHECK = 24

Transform = Callable[[Array], Array]


def invert(transform: Transform, t: Array) -> tuple[Array, Array]:
    """Return the inverse transform at the times t (finite, above 0), and an estimate of its error.

    `transform` takes complex s of shape (nodes, n), a column for each of the n times, and returns
    shape (..., nodes, n). Both results have shape (..., n).
    """
    value, round_off = _contour_sum(transform, t, _NODES)
    check, _ = _contour_sum(transform, t, _NODES_OF_THE_CHECK)
    return value, np.abs(value - check) + round_off


def _contour_sum(transform: Transform, t: Array, nodes: int) -> tuple[Array, Array]:
    # The lower half of the contour mirrors the upper, so only half the nodes are needed.
    angle = (np.arange(1, nodes, 2) * np.pi / nodes)[:, None]
    cotangent = 1 / np.tan(0.6407 * angle)
    contour = nodes * (0.5017 * angle * cotangent - 0.6122 + 0.2645j * angle)
    tangent = 0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent**2)) + 0.2645j

    terms = 2 * np.exp(contour) * tangent * transform(contour / t) / t
    return terms.imag.sum(axis=-2), 8 * np.finfo(float).eps * np.abs(terms).sum(axis=-2)
