"""The nodes on which front tracking represents θ, across a band and across a time step."""

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from problems.arrays import Array

# Every event starts a thin layer at the end of a band, so a tanh map draws the nodes there.
_CLUSTERING = 1.5


class CollocationRule:
    """Gauss–Lobatto nodes across a band and Radau nodes across a step, both from 0 to 1."""

    def __init__(self, degree: int, stages: int) -> None:
        lobatto = np.array([-1, *roots_jacobi(degree - 1, 1, 1)[0], 1])
        vandermonde = legendre.legvander(lobatto, degree)
        lobatto_weights = 2 / (degree * (degree + 1) * vandermonde[:, -1] ** 2)
        self._to_series_in_space = np.linalg.inv(vandermonde)
        self.nodes = (1 + np.tanh(_CLUSTERING * lobatto) / np.tanh(_CLUSTERING)) / 2
        unmapped_derivative = _differentiation_matrix(lobatto)
        stretch = unmapped_derivative @ self.nodes
        self.derivative = unmapped_derivative / stretch[:, None]
        self.weights = stretch * lobatto_weights
        self.stiffness = self.derivative.T * self.weights @ self.derivative

        radau = np.array([-1, *roots_jacobi(stages - 1, 1, 0)[0], 1])
        self._to_series_in_time = np.linalg.inv(legendre.legvander(radau, stages))
        # The start of a step, then its stages.
        self.step_nodes = (radau + 1) / 2
        # Gives the rates at the stages from the changes since the start of a step of length 1.
        self.rates = 2 * _differentiation_matrix(radau)[1:, 1:]

    def interpolation_in_space(self, fraction: Array) -> Array:
        """Return the weights (point, node) of the nodes at these fractions of a band."""
        centred = 2 * np.clip(fraction, 0, 1) - 1
        unmapped = np.arctanh(centred * np.tanh(_CLUSTERING)) / _CLUSTERING
        return legendre.legvander(unmapped, len(self.nodes) - 1) @ self._to_series_in_space

    def interpolation_in_time(self, fraction: Array) -> Array:
        """Return the weights (point, node) of `step_nodes` at these fractions of a step."""
        stages = len(self.step_nodes) - 1
        return legendre.legvander(2 * fraction - 1, stages) @ self._to_series_in_time


def _differentiation_matrix(nodes: Array) -> Array:
    degree = len(nodes) - 1
    slopes = legendre.legval(nodes, legendre.legder(np.eye(degree + 1))).T
    return slopes @ np.linalg.inv(legendre.legvander(nodes, degree))
