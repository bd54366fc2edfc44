"""A finite element solution at one time."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import skfem
from skfem import refdom

from fem.model import Surface
from fem.solver.algebra.system import State, System
from fem.solver.space.body import Body, Surfaces
from fem.solver.space.elements import shape_functions
from meshes.locator import CellLocator, ReferenceCell, solve_at_points
from problems.arrays import Array

_POINTS_AT_ONCE = 8000  # so that their arrays stay in the processor's cache


@dataclass(frozen=True)
class Field:
    """The nodal values on a body, with the equations that they solve."""

    body: Body
    surfaces: Surfaces
    system: System
    state: State

    @property
    def time(self) -> float:
        return self.state.time

    @property
    def values(self) -> Array:
        """The unknown at the nodes, which are `body.basis.doflocs`."""
        return self.state.values

    def at(self, x: Array) -> tuple[Array, Array]:
        """Return the unknown and its gradient at the points x, of shape (dimension, n)."""
        locator = locator_of(self.body.mesh)
        batches = np.array_split(x, 1 + x.shape[1] // _POINTS_AT_ONCE, axis=1)
        found = (self.in_cells(*locator.find(batch)[:2]) for batch in batches)
        values, gradients = zip(*found, strict=True)
        return np.concatenate(values), np.hstack(gradients)

    def in_cells(self, cells: Array, local: Array) -> tuple[Array, Array]:
        mesh, basis = self.body.mesh, self.body.basis
        shapes, slopes = shape_functions(basis.elem, local)
        nodal = self.values[basis.element_dofs.take(cells, axis=1)]

        corners = mesh.doflocs.take(mesh.dofs.element_dofs.take(cells, axis=1), axis=1)
        transposed_jacobian = np.einsum(
            "inp,njp->jip", corners, shape_functions(mesh.elem(), local)[1]
        )
        reference_gradient = np.einsum("np,njp->jp", nodal, slopes)
        gradient = solve_at_points(transposed_jacobian, reference_gradient)
        return (nodal * shapes).sum(axis=0), gradient

    def heat_flow(self, boundary: str) -> float:
        """Return the heat (W) that is conducted into the body through a boundary.

        At a held boundary it comes from the nodal residuals, so the flows balance to round-off.
        Flows from gradients would not, and would be of a lower order.
        """
        surface = self.surfaces.get(boundary, Surface())
        if surface.is_held:
            return self._held_flows[boundary]
        losses, loads = self.body.surface_terms(boundary, surface)
        lost = sum(term.at(self.time)(self.values).sum() for term in losses)
        return float(sum(term.load(self.time).sum() for term in loads) - lost)

    @cached_property
    def _held_flows(self) -> dict[str, float]:
        """The residuals of the held nodes, added up for each held boundary.

        Where two share a node, each takes what its gradients give, and they share the small rest by
        ∫ v² ds. The weight ∫ v ds would not do: it is 0 at the corners of a quadratic triangle.
        """
        body, system, u = self.body, self.system, self.values
        residual = self.state.storing + system.conduction.at(self.time)(u) - system.load(self.time)
        names = [name for name, surface in self.surfaces.items() if surface.is_held]
        if np.bincount(system.held).max() == 1:
            return {name: float(residual[body.nodes_on(name)].sum()) for name in names}
        conducted = np.array([body.conducted_through(name, u) for name in names])
        weights = np.array([body.surface(name).matrix(np.multiply).diagonal() for name in names])
        nodes = np.unique(system.held)
        shares = weights[:, nodes] / weights[:, nodes].sum(axis=0)
        flows = conducted.sum(axis=1) + shares @ (residual - conducted.sum(axis=0))[nodes]
        return dict(zip(names, flows.tolist(), strict=True))

    def stored_heat(self) -> float:
        """Return ∫ H dV (J). With a constant heat capacity, H is 0 where the unknown is 0."""
        return float(self.body.storage(self.values).sum())


def locator_of(mesh: skfem.Mesh) -> CellLocator:
    """Return the locator that finds the cell of this mesh that holds a point."""
    is_simplex = mesh.refdom in (refdom.RefTri, refdom.RefTet)
    factors = (mesh.dim(),) if is_simplex else (1,) * mesh.dim()
    cell = ReferenceCell(factors, partial(shape_functions, mesh.elem()))
    return CellLocator(mesh.doflocs[:, mesh.dofs.element_dofs], cell)
