"""A finite element solution at one time."""

from dataclasses import dataclass

import numpy as np

from fem.solver.algebra.system import State, System
from fem.solver.space.body import Body
from fem.solver.space.coefficients import at
from fem.solver.space.conditions import Conditions, Convection, Exchange, Held, Inflow
from fem.solver.space.elements import shape_functions
from fem.solver.space.locator import locator_of
from meshes.locator import solve_at_points
from problems.arrays import Array

_POINTS_AT_ONCE = 8000  # so that their arrays stay in the processor's cache


@dataclass(frozen=True)
class Field:
    """The nodal values on a body, with the equations that they solve."""

    body: Body
    conditions: Conditions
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
        found = (self._in_cells(*locator.find(batch)[:2]) for batch in batches)
        values, gradients = zip(*found, strict=True)
        return np.concatenate(values), np.hstack(gradients)

    def _in_cells(self, cells: Array, local: Array) -> tuple[Array, Array]:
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
        """Return the heat (W) that enters through a boundary.

        At a held boundary it comes from the nodal residuals, so the flows balance to round-off.
        Flows from gradients would not. A node on two held boundaries gives each an equal share.
        """
        condition = self.conditions.get(boundary, Inflow(0.0))
        if isinstance(condition, Held):
            system, nodes = self.system, self.body.nodes_on(boundary)
            outflow = system.conduction_at(self.time)(self.values)
            residual = self.state.storing + outflow - system.load(self.time)
            return float((residual[nodes] / np.bincount(system.held)[nodes]).sum())
        surface = self.body.surface(boundary)
        if isinstance(condition, Exchange):
            loss = condition.loss(surface.points, self.time)
            return -float(
                surface.weights @ loss.value(surface.values @ self.values, surface.points)
            )
        flow = surface.weights @ at(condition.flux, surface.points, self.time)
        if isinstance(condition, Convection):
            excess = at(condition.ambient, surface.points, self.time) - surface.values @ self.values
            flow += condition.coefficient * surface.weights @ excess
        return float(flow)

    def stored_heat(self) -> float:
        """Return ∫ H dV (J). With a constant heat capacity, H is 0 where the unknown is 0."""
        return float(self.body.storage(self.values).sum())
