"""One time step of the plate as a stack of bands with moving edges.

Inside a band the equation is linear and θ is smooth, so one polynomial per band converges
spectrally. The flux is continuous at each edge, and that is the equation for its position. The step
is a Radau IIA collocation, solved by Newton's method for the edges.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from analytic.plate.collocation import CollocationRule
from analytic.plate.scaling import Scaled
from problems.arrays import Array

_MOST_ITERATIONS = 11
# Newton's method stops at this share of a band's width, and leaves about the square of it.
_CONVERGED = 1e-5
# The nodes at the two ends of a band.
_ENDS = [0, -1]


@dataclass(frozen=True)
class Stack:
    """The bands that are present, from the hot front face to the back."""

    bands: Array  # their indices, falling
    edges: Array  # their bounds, from 0 to 1
    theta: Array  # (band, node)
    held: bool = False  # whether the back face is stuck on the floor of its band


@dataclass(frozen=True)
class BandStep:
    """The edges and θ at the start of a step and at its stages, along their first axis."""

    start: float
    length: float
    edges: Array
    theta: Array

    def profile(self, scheme: CollocationRule, z: Array, t: Array) -> Array:
        """Return θ and ∂θ/∂z at times within the step."""
        in_time = scheme.interpolation_in_time((t - self.start) / self.length)
        edges = in_time @ self.edges
        band = (z[:, None] > edges[:, 1:-1]).sum(axis=1)
        left, right = (edges[np.arange(len(z)), side] for side in (band, band + 1))
        nodal = np.einsum("ps,spn->pn", in_time, self.theta[:, band])
        across = scheme.interpolation_in_space((z - left) / (right - left))
        slopes = (nodal - nodal[:, :1]) @ scheme.derivative.T / (right - left)[:, None]
        return np.array([(across * nodal).sum(axis=1), (across * slopes).sum(axis=1)])


def take_step(
    scaled: Scaled,
    scheme: CollocationRule,
    stack: Stack,
    start: float,
    length: float,
    speeds: Array,
) -> BandStep | None:
    """Return the step, or None if it is too long to converge. `speeds` guess those of the edges."""
    edges = stack.edges + length * scheme.step_nodes[1:, None] * speeds
    for _ in range(_MOST_ITERATIONS):
        widths = np.diff(edges)
        if not (widths > 0).all():
            return None
        theta, shifts = _BandEquations(scaled, scheme, stack, length, edges).newton_iteration()
        edges = edges + shifts
        if (np.abs(np.diff(shifts)) / widths).max() < _CONVERGED:
            return BandStep(
                start, length, np.vstack([stack.edges, edges]), np.vstack([[stack.theta], theta])
            )
    return None


class _BandEquations:
    """The weak form of every band at all stages, for one guess of the edges (stage, edge).

    On nodes that move with the edges, it is  c·(width·∂θ/∂t − motion·θ′) = θ″/width.  Arrays are
    indexed by band, stage and node, in that order.
    """

    def __init__(
        self, scaled: Scaled, scheme: CollocationRule, stack: Stack, length: float, edges: Array
    ) -> None:
        self._scaled, self._scheme, self._stack = scaled, scheme, stack
        self._rates = scheme.rates / length
        # Measured from one of its own edges, θ keeps its digits in a very thin band.
        self._level = np.append(stack.theta[:-1, -1], stack.theta[-1, 0])[:, None, None]
        self._at_start = stack.theta[:, None] - self._level

        self._mass = scaled.c[stack.bands][:, None, None] * scheme.weights
        self._width = np.diff(edges).T[..., None]
        # How closely each node follows the front edge of its band, and the back edge.
        self._following = np.array([1 - scheme.nodes, scheme.nodes])
        speeds = (self._rates @ (edges - stack.edges)).T[..., None]
        self._motion = speeds[:-1] * self._following[0] + speeds[1:] * self._following[1]

    def newton_iteration(self) -> tuple[Array, Array]:
        """Return θ (stage, band, node), and the shifts (stage, edge) that balance the fluxes."""
        # For given edges the equations are linear, and each band can be solved on its own.
        is_known = np.ones((len(self._stack.bands), 2), dtype=bool)
        is_known[0, 0], is_known[-1, 1] = False, self._stack.held
        solver = _BandSolver(self._slopes_by_theta(), is_known)
        change, imbalance = solver.cancel(self._residual_without_change()[..., None])
        change = change[..., 0]

        shifts = np.zeros((len(is_known) + 1, len(self._rates)))
        if len(is_known) > 1:
            change_per_shift, imbalance_per_shift = solver.cancel(self._slopes_by_edges(change))
            shifts[1:-1] = _balancing_shifts(imbalance[..., 0], imbalance_per_shift)
            of_both_edges = np.hstack([shifts[:-1], shifts[1:]])
            change += np.einsum("bsje,be->bsj", change_per_shift, of_both_edges)
        return (self._at_start + change + self._level).swapaxes(0, 1), shifts.T

    def _residual_without_change(self) -> Array:
        """Return the residual if θ kept its values at the start of the step."""
        theta, scheme = self._at_start, self._scheme
        conducted = theta @ scheme.stiffness / self._width
        residual = conducted - self._mass * self._motion * (theta @ scheme.derivative.T)
        residual[0, :, 0] -= 1  # the flux into the front face
        residual[-1, :, -1] += self._scaled.outflow(
            self._stack.bands[-1], self._stack.theta[-1, -1]
        )
        return residual

    def _slopes_by_theta(self) -> Array:
        """Return the residual's derivatives by θ, as (band, stage, node, stage, node)."""
        bands, stages, nodes = self._motion.shape
        conduction = self._scheme.stiffness / self._width[..., None]
        in_space = conduction - (self._mass * self._motion)[..., None] * self._scheme.derivative
        in_space[-1, :, -1, -1] += self._scaled.biot
        storage = (self._mass * self._width)[..., None] * self._rates[:, None]

        slopes = np.zeros((bands, stages, nodes, stages, nodes))
        # With a repeated index, einsum gives a view of that diagonal.
        np.einsum("bsjsk->bsjk", slopes)[:] = in_space
        np.einsum("bsjrj->bsjr", slopes)[:] += storage
        return slopes

    def _slopes_by_edges(self, change: Array) -> Array:
        """Return the residual's derivatives by a band's front edge at each stage, then its back."""
        theta, scheme = self._at_start + change, self._scheme
        by_width = self._mass * (self._rates @ change) - theta @ scheme.stiffness / self._width**2
        by_motion = -self._mass * (theta @ scheme.derivative.T)

        widening = by_width[..., None] * np.eye(len(self._rates))[:, None]
        front, back = ((by_motion * f)[..., None] * self._rates[:, None] for f in self._following)
        return np.concatenate([front - widening, back + widening], axis=-1)


class _BandSolver:
    """The LU factors of each band's equations, with θ fixed at the ends where it is known."""

    def __init__(self, slopes: Array, is_known: Array) -> None:
        bands, stages, nodes, _, _ = slopes.shape
        self._is_known = is_known
        self._end_rows = slopes[:, :, _ENDS].reshape(bands, 2 * stages, -1)
        stage = np.arange(stages)
        for end in _ENDS:
            slopes[is_known[:, end], :, end] = 0
            slopes[np.flatnonzero(is_known[:, end])[:, None], stage, end, stage, end] = 1
        # LAPACK wants columns, so it factors the transpose without a copy.
        self._factors = [
            lapack.dgetrf(matrix.T, overwrite_a=True)[:2]
            for matrix in slopes.reshape(bands, stages * nodes, -1)
        ]

    def cancel(self, residuals: Array) -> tuple[Array, Array]:
        """Return the changes of θ that cancel residuals (band, stage, node, column).

        Also return what is left at the ends, as (band, stage, end, column). At an inner edge that
        is the flux into the band.
        """
        bands, _, _, columns = residuals.shape
        right = -residuals
        for end in _ENDS:
            right[self._is_known[:, end], :, end] = 0
        changes = np.array(
            [
                lapack.dgetrs(*factors, side, trans=1)[0]
                for factors, side in zip(
                    self._factors, right.reshape(bands, -1, columns), strict=True
                )
            ]
        )
        at_ends = residuals[:, :, _ENDS]
        left_over = at_ends + (self._end_rows @ changes).reshape(at_ends.shape)
        return changes.reshape(residuals.shape), left_over


def _balancing_shifts(inflow: Array, inflow_per_shift: Array) -> Array:
    """Return the shifts (inner edge, stage) that make the flux continuous at every inner edge.

    `inflow` is that at each (band, stage, end). Its derivatives have one more axis, for the shifts
    of the band's front edge and then of its back edge.
    """
    bands, stages, _ = inflow.shape
    matrix = np.zeros((bands + 1, stages, (bands + 1) * stages))
    for band in range(bands):
        both_edges = slice(band * stages, (band + 2) * stages)
        matrix[band : band + 2, :, both_edges] += inflow_per_shift[band].swapaxes(0, 1)
    inner = matrix[1:-1, :, stages:-stages].reshape((bands - 1) * stages, -1)
    imbalance = inflow[:-1, :, 1] + inflow[1:, :, 0]
    return np.linalg.solve(inner, -imbalance.ravel()).reshape(-1, stages)
