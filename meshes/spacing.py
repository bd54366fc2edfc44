"""Where the nodes go along one direction. Every spacing nests from one level to the next."""

import numpy as np

from problems.arrays import Array


def uniform(start: float, stop: float, cells: int, level: int) -> Array:
    """Return evenly spaced nodes, with this many cells at level 0."""
    return np.linspace(start, stop, cells * 2**level + 1)


def graded(start: float, stop: float, first: float, growth: float, level: int) -> Array:
    """Return rising nodes whose cells at level 0 are `first` + `growth` × the distance long.

    The distance is from `start`, and `stop` may lie on either side of it.
    """
    extent = np.log1p(growth * abs(stop - start) / first)
    cells = int(np.ceil(extent / growth))
    fractions = np.expm1(uniform(0, extent, cells, level)) / np.expm1(extent)
    nodes = start + (stop - start) * fractions
    nodes[-1] = stop
    return np.sort(nodes)


def graded_to_both_ends(
    start: float, stop: float, first: float, growth: float, level: int
) -> Array:
    """Return nodes whose cells grow from each end to the middle, as those of `graded` do."""
    middle = (start + stop) / 2
    return joined(
        graded(start, middle, first, growth, level), graded(stop, middle, first, growth, level)
    )


def gauss_rule(edges: Array, count: int) -> tuple[Array, Array]:
    """Return Gauss points and weights, `count` of them between each edge and the next."""
    points, weights = np.polynomial.legendre.leggauss(count)
    half_widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half_widths * (1 + points)).ravel(), (half_widths * weights).ravel()


def joined(*pieces: Array) -> Array:
    """Join runs of nodes, each of which starts where the one before ends."""
    return np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])])


def even_lines(places: Array, parts: int) -> Array:
    """Return the lines that cut each interval between the places into equal parts."""
    steps = np.arange((len(places) - 1) * parts + 1) / parts
    return np.interp(steps, np.arange(len(places)), places)
