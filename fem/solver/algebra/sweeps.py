"""Gauss–Seidel sweeps. From zero, one solves a triangular system much faster than SciPy does."""

import numpy as np
from scipy import sparse

from problems.arrays import Array


def for_sweeps(matrix: sparse.csr_array) -> sparse.csr_array:
    """Return the matrix with sorted 32-bit indices, as pyamg needs them."""
    matrix.sort_indices()
    return sparse.csr_array((matrix.data, *sparse.safely_cast_index_arrays(matrix)), matrix.shape)


def forward_sweep(matrix: sparse.csr_array, right: Array, u: Array | None = None) -> Array:
    """Relax the unknowns from the first to the last: those of `u`, in place, or else zeros."""
    return _sweep(matrix, right, u, 0, len(right), 1)


def backward_sweep(matrix: sparse.csr_array, right: Array, u: Array | None = None) -> Array:
    """Relax the unknowns from the last to the first: those of `u`, in place, or else zeros."""
    return _sweep(matrix, right, u, len(right) - 1, -1, -1)


def _sweep(matrix: sparse.csr_array, right: Array, u: Array | None, *rows: int) -> Array:
    from pyamg.amg_core import gauss_seidel

    u = np.zeros(len(right)) if u is None else u
    gauss_seidel(matrix.indptr, matrix.indices, matrix.data, u, right, *rows)
    return u
