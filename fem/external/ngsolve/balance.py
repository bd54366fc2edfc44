"""The heat balance in NGSolve's weak forms, with backward differences of order 2 in time."""

from dataclasses import replace
from typing import Any

import ngsolve
import numpy as np
from ngsolve import CoefficientFunction, IfPos, ds, dx, grad

from fem.external.discretisation import (
    backward_differences,
    extended_table,
    shares_of_held_nodes,
)
from fem.external.ngsolve.space import NodalSpace, pattern
from fem.model import Contact, Material, Model, Surface
from fem.model.data import Datum, Varying, value_at, variables_of
from fem.model.surfaces import STEFAN_BOLTZMANN
from meshes.writing import NamedMesh
from problems.arrays import Array
from problems.errors import UnsolvedError
from problems.geometry import GEOMETRIES, volume_weight

_MOST_ITERATIONS = 200
_NEWTON_TOLERANCE = 1e-10  # of the last correction, as a fraction of the largest temperature
_MOST_HALVINGS = 5  # of a correction that does not lower the residual
# The Jacobian is kept for as long as each correction cuts the residual to this fraction.
_GOOD_REDUCTION = 0.03
# NGSolve's default quadrature is exact only for constant coefficients, so its order is raised.
_EXTRA_ORDER = 2


def solve(model: Model) -> dict[str, Any]:
    """Return the temperature at each node and the heat flows, at the Model's last time."""
    problem = _NgsolveProblem(model)
    for time, weights in backward_differences(model):
        problem.step(time, weights)
    return {"T": problem.space.nodal(problem.states[0]), "heat_flows": problem.heat_flows()}


class _NgsolveProblem:
    def __init__(self, model: Model) -> None:
        self._model, self._shares = model, shares_of_held_nodes(model)
        self.space = NodalSpace(_with_facing_contacts(model), list(self._shares))
        # The temperature at the end of this step, and at the ends of the two before it.
        self.states = [ngsolve.GridFunction(self.space.h1) for _ in range(3)]
        self._weights = [ngsolve.Parameter(0) for _ in self.states]
        for state in self.states:
            self.space.set(state, model.initial_values)

        # Each load that varies, with the nodes where it acts and the function that holds it.
        self._loads: list[tuple[Datum, Array, ngsolve.GridFunction]] = []
        self._form = ngsolve.BilinearForm(self.space.h1)
        turn = volume_weight(model.geometry, np.ones((1, 1))).item()
        weight = turn * (1, ngsolve.x, ngsolve.x**2)[GEOMETRIES.index(model.geometry)]
        for name, material in model.materials.items():
            inside = (self._inside(name, material) * weight).Compile()
            self._form += inside * dx(pattern(name), bonus_intorder=_EXTRA_ORDER)
        self._outflows = {
            name: (self._outflow(name, surface) * weight).Compile()
            * ds(pattern(name), bonus_intorder=_EXTRA_ORDER)
            for name, surface in model.surfaces.items()
            if not surface.is_held
        }
        for outflow in self._outflows.values():
            self._form += outflow
        self._contacts = [self._add_contact(contact, weight) for contact in model.contacts]
        self._inverse: Any = None

    def step(self, time: float, weights: Array) -> None:
        """Take one step, in which dH/dt is the sum of the states' enthalpies with these weights."""
        now, before, earlier = self.states
        earlier.vec.data, before.vec.data = before.vec, now.vec
        for parameter, weight in zip(self._weights, weights, strict=True):
            parameter.Set(weight)
        for datum, nodes, function in self._loads:
            self._set_at(function, nodes, datum, time)
        for name, surface in self._model.surfaces.items():
            if surface.temperature is not None:
                self._set_at(now, self._nodes_on(name), surface.temperature, time)
        self._newton(time)

    def heat_flows(self) -> dict[str, float]:
        """Return the heat into each surface. That of a held one is the residual at its nodes."""

        def tested(form: Any, nodal: Array) -> float:
            return float(self._residual(form).FV().NumPy() @ self.space.coefficients(nodal))

        flows = {name: tested(self._form, share) for name, share in self._shares.items()}
        for name, outflow in self._outflows.items():
            form = ngsolve.BilinearForm(self.space.h1, nonassemble=True)
            form += outflow
            flows[name] = -tested(form, np.ones(self.space.h1.ndof))
        return flows

    def _residual(self, form: Any) -> Any:
        residual = self.states[0].vec.CreateVector()
        form.Apply(self.states[0].vec, residual)
        return residual

    def _newton(self, time: float) -> None:
        u, free = self.states[0].vec, self.space.h1.FreeDofs()
        correction, on_free = u.CreateVector(), ngsolve.Projector(free, True)
        residual = on_free.Project(self._residual(self._form))
        for _ in range(_MOST_ITERATIONS):
            if self._inverse is None:
                self._form.AssembleLinearization(u)
                self._inverse = self._form.mat.Inverse(free, inverse="umfpack")
            correction.data = self._inverse * residual
            u.data -= correction
            if _largest(correction) <= _NEWTON_TOLERANCE * _largest(u):
                return
            # A kink in a table can make the iteration cycle, unless the residual has to fall.
            previous = residual.Norm()
            for _ in range(_MOST_HALVINGS):
                residual = on_free.Project(self._residual(self._form))
                if residual.Norm() < previous:
                    break
                correction *= 0.5
                u.data += correction
            else:
                residual = on_free.Project(self._residual(self._form))
            if residual.Norm() > _GOOD_REDUCTION * previous:
                self._inverse = None
        raise UnsolvedError(f"Newton's method did not converge at t = {time:g}")

    def _inside(self, name: str, material: Material) -> Any:
        u, v = self.space.h1.TnT()
        mesh, matrix = self._model.named_mesh, material.conductivity_matrix
        nodes = np.unique(mesh.cells.nodes[mesh.materials[name]])
        if matrix is None:
            conductivity = self._datum(material.conductivities[0], nodes)
        else:
            conductivity = CoefficientFunction(tuple(matrix.flat), dims=matrix.shape)
        taken = -self._datum(material.source, nodes) - material.source_slope * u
        if self._model.time_steps:
            for weight, state in zip(self._weights, [u, *self.states[1:]], strict=True):
                taken += weight * self._enthalpy(material, state)
        if any(material.velocity):
            velocity = CoefficientFunction(tuple(self._datum(c, nodes) for c in material.velocity))
            taken += self._datum(material.heat_capacity, nodes) * (velocity * grad(u))
        return (conductivity * grad(u)) * grad(v) + taken * v

    def _outflow(self, name: str, surface: Surface) -> Any:
        u, v = self.space.h1.TnT()
        flux, film, ambient, emissivity, surroundings = (
            self._datum(getattr(surface, datum), self._nodes_on(name))
            for datum in ("flux", "film", "ambient", "emissivity", "surroundings")
        )
        zero = self._model.absolute_zero
        radiation = emissivity * STEFAN_BOLTZMANN * ((u - zero) ** 4 - (surroundings - zero) ** 4)
        return (film * (u - ambient) + radiation - flux) * v

    def _add_contact(self, contact: Contact, weight: Any) -> Any:
        """Add a contact to the form, and return the object, which NGSolve needs to stay alive."""
        u, v = self.space.h1.TnT()
        sides = ngsolve.ContactBoundary(
            *(self.space.mesh.Boundaries(pattern(side)) for side in contact.sides)
        )
        sides.AddIntegrator((u - u.Other()) * (v - v.Other()) * weight / contact.resistance)
        sides.Update(bf=self._form, intorder=2 * self._model.degree + _EXTRA_ORDER)
        return sides

    def _enthalpy(self, material: Material, u: Any) -> Any:
        capacity = material.heat_capacity
        enthalpy = self._spline(capacity).Integrate()(u) if callable(capacity) else capacity * u
        if not material.latent_heat:
            return enthalpy
        melted = (u - material.melting_temperature) / material.melting_range
        return enthalpy + material.latent_heat * IfPos(melted, IfPos(melted - 1, 1, melted), 0)

    def _datum(self, datum: Datum, nodes: Array) -> Any:
        """Return a number, a spline of the unknown, or a function to be set at these nodes."""
        if not callable(datum):
            return datum
        if "T" in variables_of(datum):
            return self._spline(datum)(self.space.h1.TrialFunction())
        function = ngsolve.GridFunction(self.space.h1)
        self._loads.append((datum, nodes, function))
        return function

    def _spline(self, function: Varying) -> ngsolve.BSpline:
        at, values = extended_table(self._model, function).T.tolist()
        return ngsolve.BSpline(2, [at[0], *at, at[-1]], [*values, 0, 0])

    def _nodes_on(self, boundary: str) -> Array:
        return np.unique(self._model.named_mesh.boundaries[boundary])

    def _set_at(self, function: Any, nodes: Array, datum: Datum, time: float) -> None:
        nodal = self.space.nodal(function)
        nodal[nodes] = value_at(datum, self._model.named_mesh.x[:, nodes], time)
        self.space.set(function, nodal)


def _with_facing_contacts(model: Model) -> NamedMesh:
    """Return the mesh with opposite normals on the sides of each contact, as NGSolve pairs them."""
    mesh = model.named_mesh
    boundaries = dict(mesh.boundaries)
    for contact in model.contacts:
        boundaries[contact.sides[1]] = model.facing_facets(contact)[:, ::-1]
    return replace(mesh, boundaries=boundaries)


def _largest(vector: Any) -> float:
    return float(np.abs(vector.FV().NumPy()).max())
