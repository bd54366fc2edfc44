"""Adding up the vectors and matrices of single cells into those of the whole mesh."""

from functools import cached_property

import numpy as np
from scipy import sparse

from problems.arrays import Array


class Assembler:
    """Assembles over cells whose nodes, of shape (cell, shape function), are among `size` nodes."""

    def __init__(self, nodes: Array, size: int) -> None:
        self._nodes, self._size = nodes, size

    def vector(self, local: Array) -> Array:
        """Add up vectors of shape (cell, test function)."""
        return np.bincount(self._nodes.ravel(), local.ravel(), self._size)

    def matrix(self, local: Array) -> sparse.csr_array:
        """Add up matrices of shape (cell, test function × trial function)."""
        # Adding the rows by a sparse product is quicker than sorting all their entries.
        matrix = self._adding_rows @ rows_on_nodes(local, self._nodes, self._size)
        matrix.sort_indices()
        return matrix

    @cached_property
    def _adding_rows(self) -> sparse.csr_array:
        each_row = self._nodes.reshape(-1, 1)
        return rows_on_nodes(np.ones(len(each_row)), each_row, self._size).T.tocsr()


def rows_on_nodes(entries: Array, nodes: Array, size: int) -> sparse.csr_array:
    """Return the sparse matrix that has a few rows for each cell, with entries at the cell's nodes.

    `entries` has the shape (cell, row, node), and `nodes` the shape (cell, node).
    """
    columns = np.repeat(nodes, entries.size // nodes.size, axis=0)
    starts = np.arange(0, entries.size + 1, nodes.shape[1], dtype=columns.dtype)
    return sparse.csr_array((entries.ravel(), columns.ravel(), starts), (len(columns), size))
