"""Exact weighted means across a field whose cells lie on a grid in r and z."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from fem.solver.space.field import Field
from meshes.spacing import gauss_rule
from problems.arrays import Array


def section_mean(field: Field, radius: float) -> BSpline:
    """Return the mean over the disc r < radius, as a function of z."""
    return integral_across(field, 0, (0.0, radius), lambda r: 2 * r / radius**2)


def integral_across(
    field: Field, axis: int, limits: tuple[float, float], weight: Callable[[Array], Array]
) -> BSpline:
    """Integrate weight·field along one axis between two grid lines, as a function of the other."""
    degree = field.body.degree
    edges = [np.unique(coordinate) for coordinate in field.body.mesh.p]
    nodes = [_subdivided(lines, degree) for lines in edges]
    places = [
        np.interp(coordinate, lines, np.arange(len(lines))).round().astype(int)
        for coordinate, lines in zip(field.body.basis.doflocs, nodes, strict=True)
    ]
    table = np.zeros((len(nodes[axis]), len(nodes[1 - axis])))
    table[places[axis], places[1 - axis]] = field.values

    cells = edges[axis][(limits[0] <= edges[axis]) & (edges[axis] <= limits[1])]
    x, dx = gauss_rule(cells, degree + 1)
    integrals = (weight(x) * dx) @ piecewise(nodes[axis], table, degree)(x)
    return piecewise(nodes[1 - axis], integrals, degree)


def piecewise(nodes: Array, values: Array, degree: int) -> BSpline:
    """Return the 1-D finite element function that has these values at its rising nodes."""
    knots = np.concatenate([nodes[:1], np.repeat(nodes[::degree], degree), nodes[-1:]])
    return make_interp_spline(nodes, values, degree, knots)


def _subdivided(edges: Array, parts: int) -> Array:
    return np.interp(np.arange(parts * (len(edges) - 1) + 1) / parts, np.arange(len(edges)), edges)
