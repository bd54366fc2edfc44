"""Panels across the wall, each with the Gauss–Lobatto nodes of one degree."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from problems.arrays import Array
from problems.cases.wall import Wall


class Grid:
    """Neighbouring panels share a node, except across a contact resistance."""

    def __init__(self, wall: Wall, breaks: Array, degree: int) -> None:
        self.wall, self.breaks, self.degree = wall, breaks, degree
        nodes, weights, self.to_series, self.derivative = _lobatto_rule(degree)
        self.half_widths = np.diff(breaks)[:, None] / 2
        self.x = breaks[:-1, None] + self.half_widths * (1 + nodes)
        self.volumes = self.half_widths * weights * self.x**wall.exponent
        self.layers = np.searchsorted(wall.edges, breaks[:-1], side="right") - 1

        resistances = np.array([layer.contact_resistance for layer in wall.layers])
        contacts_before = np.concatenate([[0], np.cumsum(resistances > 0)])[self.layers]
        first_nodes = degree * np.arange(len(self.layers)) + contacts_before
        # The number of each panel's nodes among all the unknowns.
        self.numbers = first_nodes[:, None] + np.arange(degree + 1)
        self.size = int(self.numbers[-1, -1]) + 1
        # The node on the inner side of each contact, and the contact's conductance.
        self.contacts = self.numbers[:-1, -1][np.diff(contacts_before) > 0]
        touching = resistances > 0
        self.conductances = wall.edges[1:][touching] ** wall.exponent / resistances[touching]

    def summed(self, on_panels: Array) -> Array:
        """Add values of the shape (..., panel, node) up at the nodes that the panels share."""
        total = np.zeros((*on_panels.shape[:-2], self.size))
        total[..., self.numbers[:, :-1]] = on_panels[..., :-1]
        total[..., self.numbers[:, -1]] += on_panels[..., -1]
        return total

    def slope(self, on_panels: Array) -> Array:
        # Subtract the level first, so that a nearly uniform function keeps its digits.
        return (on_panels - on_panels[..., :1]) @ self.derivative.T / self.half_widths

    def locate(self, x: Array) -> tuple[Array, Array]:
        """Return each point's panel, and the weights that interpolate from that panel's nodes."""
        x = np.minimum(x, self.wall.edges[self.wall.layer_of(x) + 1])
        panel = np.maximum(np.searchsorted(self.breaks, x) - 1, 0)
        local = (x - self.breaks[panel]) / self.half_widths[panel, 0] - 1
        return panel, legendre.legvander(local, self.degree) @ self.to_series

    def wiggle(self, rise: Array) -> float:
        """Return the size of the last Legendre terms, by which unresolved values overshoot."""
        return float(np.abs(rise[self.numbers] @ self.to_series[-2:].T).max())


@cache
def _lobatto_rule(degree: int) -> tuple[Array, Array, Array, Array]:
    """Return nodes, weights, and the matrices from values to Legendre series and to slopes."""
    nodes = np.array([-1.0, *special.roots_jacobi(degree - 1, 1, 1)[0], 1.0])
    highest = special.eval_legendre(degree, nodes)
    derivative = np.outer(highest, 1 / highest) / (nodes[:, None] - nodes + np.eye(degree + 1))
    derivative -= np.diag(derivative.sum(axis=1))
    weights = 2 / (degree * (degree + 1) * highest**2)
    return nodes, weights, np.linalg.inv(legendre.legvander(nodes, degree)), derivative
