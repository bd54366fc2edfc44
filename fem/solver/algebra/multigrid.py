"""Conjugate gradients with multigrid, whose cost grows only in proportion to the unknowns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import csgraph, linalg

from fem.solver.algebra.sweeps import backward_sweep, for_sweeps, forward_sweep
from problems.arrays import Array

_LARGEST_COARSEST = 1000
# The share of the error that one cycle leaves, roughly, where multigrid suits the equations.
_LEFT_BY_A_CYCLE = 0.2
# If an iteration leaves more of the error than this, factoring is quicker.
_SLOWEST_CONTRACTION = 0.5
_ITERATIONS_OF_GRACE = 6
# Edge nodes form a line if they are coupled by this share of their diagonal. Thin cells near 0.5.
_COUPLING_IN_A_LINE = 0.42


class Multigrid:
    """Solves with a symmetric matrix, by classical algebraic multigrid.

    For quadratic elements, `from_vertices` interpolates linear elements to them. The linear ones
    are then the first coarse level, which is much quicker to set up than an algebraic one.
    """

    def __init__(
        self, matrix: sparse.csr_array, from_vertices: sparse.csr_array | None = None
    ) -> None:
        import pyamg

        self._matrix = matrix = for_sweeps(matrix)
        self._levels = []
        if from_vertices is not None:
            lines = _Lines.among(matrix, first=from_vertices.shape[1])
            finest = _MultigridLevel(matrix, from_vertices, from_vertices.T.tocsr(), lines)
            self._levels.append(finest)
            matrix = for_sweeps(finest.restriction @ matrix @ from_vertices)
        *levels, coarsest = pyamg.ruge_stuben_solver(
            matrix,
            # Errors are not smooth along positive couplings, so only negative ones are strong.
            strength=("classical", {"theta": 0.25, "norm": "min"}),
            CF=("RS", {"second_pass": True}),
            interpolation="direct",
            max_coarse=_LARGEST_COARSEST,
        ).levels
        self._levels += [_MultigridLevel(level.A, level.P, level.R) for level in levels]
        self._coarsest = linalg.splu(coarsest.A.tocsc())

    def solve(self, right: Array, accuracy: float) -> Array | None:
        """Return the solution, with about this error relative to its largest entry.

        Return None if the iteration converges too slowly. A cycle applied to the residual is close
        to the error itself, however the cells are graded, so it decides when to stop.
        """
        u, residual = np.zeros_like(right), right.copy()
        direction = error = self.cycle(residual)
        energy = residual @ error
        allowed = np.abs(error).max() / _SLOWEST_CONTRACTION**_ITERATIONS_OF_GRACE
        while (size := np.abs(error).max()) <= allowed:
            if _LEFT_BY_A_CYCLE * size <= accuracy * np.abs(u).max():
                return u + error
            response = self._matrix @ direction
            curvature = direction @ response
            if not (curvature > 0 and energy > 0):
                break
            u += energy / curvature * direction
            residual -= energy / curvature * response
            error = self.cycle(residual)
            energy, before = residual @ error, energy
            direction = error + energy / before * direction
            allowed *= _SLOWEST_CONTRACTION
        return None

    def cycle(self, right: Array, depth: int = 0) -> Array:
        """Run a V-cycle. pyamg's own also measures residuals, which nothing here needs."""
        if depth == len(self._levels):
            return self._coarsest.solve(right)
        level = self._levels[depth]
        u = forward_sweep(level.matrix, right)
        if level.lines:
            level.lines.relax(right, u)
        coarse_residual = level.restriction @ (right - level.matrix @ u)
        u += level.interpolation @ self.cycle(coarse_residual, depth + 1)
        if level.lines:
            level.lines.relax(right, u)
        return backward_sweep(level.matrix, right, u)


@dataclass(frozen=True)
class _Lines:
    """Strongly coupled nodes on the long edges of thin cells, in order along the lines they form.

    An error that is even along such a line is left both by sweeps and by linear elements.
    """

    nodes: Array
    rows: sparse.csr_array  # of the matrix, at these nodes
    factors: tuple[Array, Array]  # of the tridiagonal matrix that couples them

    @classmethod
    def among(cls, matrix: sparse.csr_array, first: int) -> "_Lines | None":
        """Find the lines among the nodes from `first` on. Return None if there are none."""
        strong = matrix[first:, first:]
        diagonal = strong.diagonal()
        roots = np.sqrt(np.abs(diagonal))
        scales = np.repeat(roots, np.diff(strong.indptr)) * roots[strong.indices]
        strong.data[strong.data > -_COUPLING_IN_A_LINE * scales] = 0
        strong.eliminate_zeros()
        nodes = np.flatnonzero(np.diff(strong.indptr))
        if len(nodes) < 2:
            return None
        nodes = nodes[csgraph.reverse_cuthill_mckee(strong[nodes][:, nodes], symmetric_mode=True)]
        pivots, below, failure = lapack.dpttrf(diagonal[nodes], strong[nodes[:-1], nodes[1:]])
        return None if failure else cls(first + nodes, matrix[first + nodes], (pivots, below))

    def relax(self, right: Array, u: Array) -> None:
        """Solve along every line, and correct `u` in place."""
        u[self.nodes] += lapack.dpttrs(*self.factors, right[self.nodes] - self.rows @ u)[0]


@dataclass(frozen=True)
class _MultigridLevel:
    matrix: sparse.csr_array
    interpolation: sparse.csr_array  # from the next coarser level
    restriction: sparse.csr_array
    lines: _Lines | None = None
