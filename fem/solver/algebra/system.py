"""The discrete heat balance, as the solvers see it: matrices and vectors, and no mesh."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from problems.arrays import Array


class NonlinearTerm(Protocol):
    def __call__(self, u: Array) -> Array: ...

    def jacobian(self, u: Array) -> sparse.csr_array: ...


@dataclass(frozen=True)
class Operator:
    """A map from nodal values to nodal heat: a matrix, plus any nonlinear terms."""

    matrix: sparse.csr_array
    nonlinear: tuple[NonlinearTerm, ...] = ()

    def __call__(self, u: Array) -> Array:
        # In 1-D even the product with an empty matrix is a good part of the cost.
        heat = self.matrix @ u if len(self.matrix.data) else np.zeros(len(u))
        for term in self.nonlinear:
            heat += term(u)
        return heat

    def jacobian(self, u: Array) -> sparse.csr_array:
        return sum((term.jacobian(u) for term in self.nonlinear), self.matrix)


@dataclass(frozen=True)
class MeltingRange:
    """Nodes whose storage is far steeper from the solidus to the liquidus than outside them."""

    nodes: Array
    solidus: float
    liquidus: float


@dataclass(frozen=True)
class System:
    """d storage(u)/dt = load(t) − conduction(u), except that u[held] = held_values(t)."""

    storage: Operator
    conduction: Operator
    load: Callable[[float], Array]
    held: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    held_values: Callable[[float], Array] = lambda _: np.zeros(0)
    # Further terms of the conduction, for a time: radiation, and films that vary.
    surface_losses: Callable[[float], tuple[NonlinearTerm, ...]] | None = None
    melting_ranges: tuple[MeltingRange, ...] = ()
    # These describe the mesh, and decide which linear solver is fastest.
    positions: Array = field(default_factory=lambda: np.zeros((1, 0)))  # (axis, node)
    has_triangles: bool = False
    # For quadratic triangles: the two ends of each edge. The edges' nodes follow the vertices.
    edges: Array | None = None

    @property
    def dimension(self) -> int:
        return len(self.positions)

    @property
    def is_linear(self) -> bool:
        return not (self.storage.nonlinear or self.conduction.nonlinear or self.surface_losses)

    def conduction_at(self, time: float) -> Operator:
        """Return the conduction together with the surface losses at this time."""
        if self.surface_losses is None:
            return self.conduction
        terms = (*self.conduction.nonlinear, *self.surface_losses(time))
        return Operator(self.conduction.matrix, terms)

    @cached_property
    def free(self) -> Array:
        is_free = np.ones(self.conduction.matrix.shape[0], dtype=bool)
        is_free[self.held] = False
        return np.flatnonzero(is_free)

    def from_vertices(self) -> sparse.csr_array | None:
        """Return the linear interpolation from the free vertices to all free nodes, or None."""
        if self.edges is None:
            return None
        vertices = np.arange(self.conduction.matrix.shape[0] - self.edges.shape[1])
        ends = np.hstack([[vertices, vertices], self.edges]).T[self.free].ravel()
        halves = np.full(len(ends), 0.5), ends, np.arange(0, len(ends) + 1, 2)
        matrix = sparse.csr_array(halves, (len(self.free), len(vertices)))
        return matrix[:, self.free[self.free < len(vertices)]]

    def among_free(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """Return the rows and columns of the nodes that are not held."""
        matrix = matrix.tocsr()
        return matrix[self.free][:, self.free] if len(self.held) else matrix


@dataclass(frozen=True)
class State:
    """The nodal values at one time, and the rate (W) at which each node stores heat."""

    time: float
    values: Array
    storing: Array
