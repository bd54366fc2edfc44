"""Conjugate gradients with algebraic multigrid, whose cost grows only as the unknowns do."""

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from problems.arrays import Array

_LARGEST_COARSEST = 1000
# Of the error, roughly, where multigrid suits the equations.
_LEFT_BY_A_CYCLE = 0.2
# Below this pace factors are quicker.
_SLOWEST_CONTRACTION = 0.5
_ITERATIONS_OF_GRACE = 6


class Multigrid:
    """For a symmetric matrix. Classical coarsening follows the thin cells of a graded mesh."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        import pyamg

        self._matrix = sparse.csr_array(
            (matrix.data, *sparse.safely_cast_index_arrays(matrix)), matrix.shape
        )
        *self._levels, coarsest = pyamg.ruge_stuben_solver(
            self._matrix,
            # Quadratic elements have positive couplings too, along which errors are not smooth.
            strength=("classical", {"theta": 0.25, "norm": "min"}),
            CF=("RS", {"second_pass": True}),
            interpolation="direct",
            max_coarse=_LARGEST_COARSEST,
        ).levels
        self._coarsest = linalg.splu(coarsest.A.tocsc())
        self._relax = pyamg.relaxation.relaxation.gauss_seidel

    def solve(self, right: Array, accuracy: float) -> Array | None:
        """The solution, with about this error relative to its largest entry. None if that is slow.

        A cycle applied to the residual is close to the error itself, however the cells are graded.
        """
        u, residual = np.zeros_like(right), right.copy()
        direction = error = self._cycle(residual)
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
            error = self._cycle(residual)
            energy, before = residual @ error, energy
            direction = error + energy / before * direction
            allowed *= _SLOWEST_CONTRACTION
        return None

    def _cycle(self, right: Array, depth: int = 0) -> Array:
        """A V-cycle. pyamg's own also measures residuals, which nothing here needs."""
        if depth == len(self._levels):
            return self._coarsest.solve(right)
        level, u = self._levels[depth], np.zeros_like(right)
        self._relax(level.A, u, right, sweep="forward")
        u += level.P @ self._cycle(level.R @ (right - level.A @ u), depth + 1)
        self._relax(level.A, u, right, sweep="backward")
        return u
