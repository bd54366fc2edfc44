"""The nonlinear terms of the heat balance, each with its Jacobian."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem.solver.space.coefficients import Law
from fem.solver.space.quadrature import CellQuadrature, Quadrature
from problems.arrays import Array


@dataclass(frozen=True)
class Density:
    """∫ f(u)·v over cells or a surface: the enthalpy, or the heat that a surface loses."""

    law: Law
    region: Quadrature

    def __call__(self, u: Array) -> Array:
        return self.region.load(self.law.value(self.region.interpolate(u), self.region.points))

    def jacobian(self, u: Array) -> sparse.csr_array:
        return self.region.mass(self.law.slope(self.region.interpolate(u), self.region.points))


@dataclass(frozen=True)
class Conduction:
    """∫ λ(u) grad u · grad v."""

    law: Law
    cells: CellQuadrature

    def __call__(self, u: Array) -> Array:
        cells = self.cells
        conductivity = self.law.value(cells.interpolate(u), cells.points)
        return cells.flux_load(conductivity * cells.gradient(u))

    def jacobian(self, u: Array) -> sparse.csr_array:
        cells, law = self.cells, self.law
        local = cells.interpolate(u)
        drift = law.slope(local, cells.points) * cells.gradient(u)
        return cells.diffusion(law.value(local, cells.points), drift)


@dataclass(frozen=True)
class Nodal:
    """matrix · f(u), where a law f is taken at some nodes only.

    Across a melting front this keeps the equations monotone, which Gauss points do not.
    """

    law: Law
    matrix: sparse.csr_array
    nodes: Array  # of the cells that the matrix was assembled on
    points: Array  # their positions

    def __call__(self, u: Array) -> Array:
        return self.matrix @ self._at_nodes(self.law.value, u)

    def jacobian(self, u: Array) -> sparse.csr_array:
        matrix = self.matrix
        entries = matrix.data * self._at_nodes(self.law.slope, u)[matrix.indices]
        return sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)

    def _at_nodes(self, function: Callable[[Array, Array], Array], u: Array) -> Array:
        values = np.zeros(len(u))
        values[self.nodes] = function(u[self.nodes], self.points)
        return values
