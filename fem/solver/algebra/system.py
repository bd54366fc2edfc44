"""The discrete heat balance, as the solvers see it: matrices and vectors, and no mesh."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from problems.arrays import Array


class VaryingTerm(Protocol):
    """A term that changes with the time or the unknown, so that no one matrix can stand for it."""

    def at(self, time: float) -> "VaryingTerm": ...

    def __call__(self, u: Array) -> Array: ...

    def jacobian(self, u: Array) -> sparse.csr_array: ...


@dataclass(frozen=True)
class Operator:
    """A map from nodal values to nodal heat: a constant matrix, plus any terms that vary."""

    matrix: sparse.csr_array
    varying: tuple[VaryingTerm, ...] = ()
    is_symmetric: bool = True  # of its Jacobian

    def __add__(self, other: "Operator") -> "Operator":
        one, another = self.matrix, other.matrix
        matrix = one + another if one.nnz and another.nnz else another if another.nnz else one
        is_symmetric = self.is_symmetric and other.is_symmetric
        return Operator(matrix, self.varying + other.varying, is_symmetric)

    def at(self, time: float) -> "Operator":
        varying = tuple(term.at(time) for term in self.varying)
        return Operator(self.matrix, varying, self.is_symmetric) if varying else self

    def __call__(self, u: Array) -> Array:
        # In 1-D even the product with an empty matrix is a good part of the cost.
        heat = self.matrix @ u if len(self.matrix.data) else np.zeros(len(u))
        for term in self.varying:
            heat += term(u)
        return heat

    def jacobian(self, u: Array) -> sparse.csr_array:
        return sum((term.jacobian(u) for term in self.varying), self.matrix)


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
    melting_ranges: tuple[MeltingRange, ...] = ()

    @property
    def is_linear(self) -> bool:
        """Whether two constant matrices state it."""
        return not (self.storage.varying or self.conduction.varying)

    @property
    def is_symmetric(self) -> bool:
        return self.storage.is_symmetric and self.conduction.is_symmetric

    @property
    def is_steady(self) -> bool:
        return not (self.storage.varying or self.storage.matrix.nnz)

    @cached_property
    def free(self) -> Array:
        is_free = np.ones(self.conduction.matrix.shape[0], dtype=bool)
        is_free[self.held] = False
        return np.flatnonzero(is_free)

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
