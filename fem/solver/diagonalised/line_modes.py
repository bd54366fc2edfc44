"""Lagrange elements along one axis of a grid, and the modes of their heat balance."""

from collections.abc import Callable, Sequence

import numpy as np
import skfem
from scipy import linalg, sparse

from fem.model import Surface
from fem.solver.space.elements import lagrange_element, shape_functions
from fem.solver.space.mapping import nodal_basis
from fem.solver.space.quadrature import CellQuadrature
from problems.arrays import Array
from problems.geometry import Geometry, volume_weight

_GAUSS_RULE = np.polynomial.legendre.leggauss(8)


class LineModes:
    """The solutions of K v = eigenvalue·M v with vᵀM v = 1, which are 0 at a held end.

    M is the mass matrix, and K the conduction matrix with the films of the two ends in it.
    """

    def __init__(
        self,
        line: Array,
        degree: int,
        conductivity: float,
        ends: Sequence[Surface],
        geometry: Geometry,
    ) -> None:
        mesh = skfem.MeshLine(line)
        self._line, self._basis = line, nodal_basis(mesh, lagrange_element(mesh, degree))
        self.end_nodes = [0, len(line) - 1]
        self.end_areas = volume_weight(geometry, line[None, self.end_nodes])
        cells = CellQuadrature(self._basis, geometry, 2 * degree + 1)
        mass = cells.matrix(lambda u, v: u * v).toarray()
        self.volumes = mass.sum(axis=0)  # of the nodes
        # K is rootᵀ root. The singular values of the root keep twice the digits of K's eigenvalues.
        conductances = self.end_areas * np.array([end.film for end in ends])
        films = np.sqrt(conductances)[:, None] * np.eye(len(mass))[self.end_nodes]
        gradients = np.vstack([cells.gradient(unit) for unit in np.eye(len(mass))])
        slopes = (np.sqrt(conductivity * cells.weights) * gradients).T
        root = np.vstack([slopes, films])

        is_free = np.full(len(mass), True)
        is_free[self.end_nodes] = [not end.is_held for end in ends]
        scaling = linalg.inv(linalg.cholesky(mass[np.ix_(is_free, is_free)]))
        _, singular_values, vectors = linalg.svd(root[:, is_free] @ scaling, full_matrices=False)
        self.eigenvalues = singular_values**2
        self.modes = np.zeros((len(mass), is_free.sum()))
        self.modes[is_free] = scaling @ vectors.T
        # M and K, from nodal values to the modes.
        self.mass, self.conduction = self.modes.T @ mass, (root @ self.modes).T @ root

    def shapes_at(self, x: Array, *, derivative: bool = False) -> tuple[Array, Array]:
        """Return the nodes of each point's cell and their shape functions: (node, point)."""
        cell = np.clip(np.searchsorted(self._line, x) - 1, 0, len(self._line) - 2)
        width = np.diff(self._line)[cell]
        shapes, slopes = shape_functions(self._basis.elem, ((x - self._line[cell]) / width)[None])
        return self._basis.element_dofs[:, cell], slopes[:, 0] / width if derivative else shapes

    def loads(self, density: Callable[[Array], Array], centres: Array, offsets: Array) -> Array:
        """Return ∫ density(x − centre)·mode dx, of shape (centre, mode).

        The cells are cut at the `offsets` from each centre, so the density may be far narrower.
        """
        around = np.clip(centres[:, None] + offsets, self._line[0], self._line[-1])
        edges = np.sort(np.hstack([around, np.tile(self._line, (len(centres), 1))]))[..., None]
        half_widths = np.diff(edges, axis=1) / 2
        x = edges[:, :-1] + half_widths * (1 + _GAUSS_RULE[0])
        amounts = density(x - centres[:, None, None]) * half_widths * _GAUSS_RULE[1]
        nodes, shapes = self.shapes_at(x.ravel())
        rows = np.broadcast_to(np.arange(x.size) // x[0].size, nodes.shape)
        entries = ((shapes * amounts.ravel()).ravel(), (rows.ravel(), nodes.ravel()))
        return sparse.coo_array(entries, (len(centres), len(self.modes))).toarray() @ self.modes
