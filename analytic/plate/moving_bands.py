"""One time step of the plate as a stack of bands with moving edges.

Inside a band the equation is linear and θ is smooth, so one polynomial per band converges
spectrally. The flux is continuous at each edge, and that is the equation for its position. The step
is a Radau IIA collocation, solved by Newton's method.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from analytic.plate.scaling import Scaled
from problems.arrays import Array

# Every event starts a thin layer at the end of a band, so a tanh map draws the nodes there.
_CLUSTERING = 1.5


class Scheme:
    """Gauss–Lobatto nodes across a band, from 0 to 1, and Radau nodes across a step."""

    def __init__(self, degree: int, stages: int) -> None:
        xi = np.array([-1, *roots_jacobi(degree - 1, 1, 1)[0], 1])
        vandermonde = legendre.legvander(xi, degree)
        self.to_legendre = np.linalg.inv(vandermonde)
        self.nodes = (1 + np.tanh(_CLUSTERING * xi) / np.tanh(_CLUSTERING)) / 2
        by_xi = _differentiation(xi)
        stretch = by_xi @ self.nodes
        self.derivative = by_xi / stretch[:, None]
        self.weights = stretch * 2 / (degree * (degree + 1) * vandermonde[:, -1] ** 2)
        self.stiffness = self.derivative.T * self.weights @ self.derivative

        self.moments = (np.array([-1, *roots_jacobi(stages - 1, 1, 0)[0], 1]) + 1) / 2
        # The rates at the stages, from the changes since the start of a step of length 1.
        self.rates = _differentiation(2 * self.moments - 1)[1:, 1:] * 2

    def interpolation(self, x: Array) -> Array:
        """The weights, of shape (point, node), that give the values at x from the nodal ones."""
        xi = np.arctanh((2 * np.clip(x, 0, 1) - 1) * np.tanh(_CLUSTERING)) / _CLUSTERING
        return legendre.legvander(xi, len(self.nodes) - 1) @ self.to_legendre

    def in_time(self, fraction: Array) -> Array:
        """The same across a step: the weights of its start and of its stages."""
        degree = len(self.moments) - 1
        to_legendre = np.linalg.inv(legendre.legvander(2 * self.moments - 1, degree))
        return legendre.legvander(2 * fraction - 1, degree) @ to_legendre


@dataclass(frozen=True)
class Stack:
    """The bands that are present, from the hot front face to the back."""

    bands: Array  # their indices, falling
    edges: Array  # their bounds, from 0 to 1
    theta: Array  # (band, node)
    held: bool = False  # whether the back face is stuck on the floor of its band


@dataclass(frozen=True)
class Step:
    """The edges and θ at the start of a step and at its stages, along their first axis."""

    start: float
    length: float
    edges: Array
    theta: Array

    def profile(self, scheme: Scheme, z: Array, t: Array) -> Array:
        """θ and ∂θ/∂z."""
        in_time = scheme.in_time((t - self.start) / self.length)
        edges = in_time @ self.edges
        band = (z[:, None] > edges[:, 1:-1]).sum(axis=1)
        left, right = (edges[np.arange(len(z)), side] for side in (band, band + 1))
        nodal = np.einsum("ps,spn->pn", in_time, self.theta[:, band])
        across = scheme.interpolation((z - left) / (right - left))
        slopes = (nodal - nodal[:, :1]) @ scheme.derivative.T / (right - left)[:, None]
        return np.array([(across * nodal).sum(axis=1), (across * slopes).sum(axis=1)])


def take_step(
    scaled: Scaled, scheme: Scheme, stack: Stack, start: float, length: float, speeds: Array
) -> Step | None:
    """None if the step is too long to converge. `speeds` are a guess of those of the edges."""
    # Measured from one of its own edges, θ keeps its digits in a very thin band.
    base = np.where(stack.bands == stack.bands[-1], stack.theta[:, 0], stack.theta[:, -1])[:, None]
    before = stack.theta - base
    edges = stack.edges + length * scheme.moments[1:, None] * speeds
    theta = np.repeat(before[None], len(edges), axis=0)
    equations = _Equations(scaled, scheme, stack, before, base[-1, 0], scheme.rates / length)

    # For given edges the equations are linear, so a first pass with the edges kept still gives
    # Newton's method a consistent start.
    for iteration in range(12):
        widths = np.diff(edges)
        if not (widths > 0).all():
            return None
        theta_change, edge_change = equations.correction(theta, edges, move_edges=iteration > 0)
        theta, edges = theta + theta_change, edges + edge_change
        # Convergence is quadratic, so what is left is the square of this.
        moved = (np.abs(np.diff(edge_change)) / widths).max()
        if len(stack.bands) == 1 or (iteration > 0 and moved < 1e-5):
            return Step(
                start,
                length,
                np.vstack([stack.edges, edges]),
                np.vstack([before[None], theta]) + base,
            )
    return None


@dataclass(frozen=True)
class _Equations:
    """The weak form at all stages. Indices: s and r stages, b band, j and k nodes."""

    scaled: Scaled
    scheme: Scheme
    stack: Stack
    before: Array
    last_base: float
    rates: Array

    def correction(self, theta: Array, edges: Array, *, move_edges: bool) -> tuple[Array, Array]:
        """One Newton correction. Each band is solved apart, in terms of the shifts of its edges."""
        stages, count, size = theta.shape
        residual, by_theta, by_edges = self._linearised(theta, edges)
        right = np.concatenate(
            [-residual[..., None], -by_edges.reshape(count, stages, size, -1)], -1
        )
        by_theta = by_theta.reshape(count, stages, size, -1)
        ends = [0, -1]
        end_rows, end_right = by_theta[:, :, ends], right[:, :, ends]

        # On an edge θ is known, and the equation of that node moves the edge instead.
        known = np.ones((count, 2), dtype=bool)
        known[0, 0], known[-1, 1] = False, self.stack.held
        identity = np.eye(stages * size).reshape(stages, size, -1)
        for end in ends:
            by_theta[known[:, end], :, end] = identity[:, end]
            right[known[:, end], :, end] = 0
        flat = count, stages * size, -1
        response = np.linalg.solve(by_theta.reshape(flat), right.reshape(flat))

        shifts = np.zeros((count + 1, stages))
        if move_edges:
            shifts[1:-1] = _edge_shifts(end_rows @ response[:, None] - end_right)
        weights = np.hstack([np.ones((count, 1)), shifts[:-1], shifts[1:]])
        change = (response @ weights[..., None]).reshape(count, stages, size)
        return change.swapaxes(0, 1), shifts.T

    def _linearised(self, theta: Array, edges: Array) -> tuple[Array, Array, Array]:
        """The residual (b, s, j), and its slopes by θ (b, s, j, r, k) and edge (b, s, j, 2, r)."""
        scheme, rates, stack = self.scheme, self.rates, self.stack
        stages, count, size = theta.shape
        mass = self.scaled.c[stack.bands][:, None, None] * scheme.weights
        width = np.diff(edges).T[..., None]
        warming = np.einsum("sr,rbj->bsj", rates, theta - self.before)
        speeds = (rates @ (edges - stack.edges)).T[..., None]
        shares = np.array([1 - scheme.nodes, scheme.nodes])  # of the two edges in a node's motion
        motion = speeds[:-1] * shares[0] + speeds[1:] * shares[1]
        theta = theta.swapaxes(0, 1)
        slope, conducted = theta @ scheme.derivative.T, theta @ scheme.stiffness / width

        residual = mass * (width * warming - motion * slope) + conducted
        residual[0, :, 0] -= 1
        residual[-1, :, -1] += self.scaled.outflow(
            stack.bands[-1], theta[-1, :, -1] + self.last_base
        )

        in_space = (
            scheme.stiffness / width[..., None] - (mass * motion)[..., None] * scheme.derivative
        )
        in_space[-1, :, -1, -1] += self.scaled.biot
        by_theta = np.zeros((count, stages, size, stages, size))
        stage, node = np.arange(stages), np.arange(size)
        by_theta[:, :, node, :, node] = np.einsum("bsj,sr->jbsr", mass * width, rates)
        by_theta[:, stage, :, stage, :] += in_space.swapaxes(0, 1)

        by_width = mass * warming - conducted / width
        by_edges = np.einsum("bsj,e,sr->bsjer", by_width, [-1, 1], np.eye(stages))
        by_edges -= np.einsum("bsj,ej,sr->bsjer", mass * slope, shares, rates)
        return residual, by_theta, by_edges


def _edge_shifts(imbalance: Array) -> Array:
    """The shifts (edge, stage) that make the flux continuous at every inner edge.

    `imbalance` is that of each (band, stage, end): a constant, then its derivatives by the shifts
    of the band's two edges.
    """
    count, stages = imbalance.shape[:2]
    matrix, constant = (
        np.zeros((count + 1, stages, count + 1, stages)),
        np.zeros((count + 1, stages)),
    )
    for band, end in np.ndindex(count, 2):
        constant[band + end] += imbalance[band, :, end, 0]
        matrix[band + end, :, band : band + 2] += imbalance[band, :, end, 1:].reshape(stages, 2, -1)
    inner = (count - 1) * stages
    shifts = np.linalg.solve(matrix[1:-1, :, 1:-1].reshape(inner, inner), -constant[1:-1].ravel())
    return shifts.reshape(-1, stages)


def _differentiation(nodes: Array) -> Array:
    degree = len(nodes) - 1
    slopes = legendre.legval(nodes, legendre.legder(np.eye(degree + 1))).T
    return slopes @ np.linalg.inv(legendre.legvander(nodes, degree))
