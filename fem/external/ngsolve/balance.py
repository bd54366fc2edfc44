"""The heat balance in NGSolve's weak forms, with backward differences of order 2 in time."""

from typing import Any

import ngsolve
import numpy as np
from ngsolve import IfPos, ds, dx, grad

from fem.external.ngsolve.space import NodalSpace
from fem.model import Material, Model, Surface
from fem.model.data import Datum, Varying, value_at
from fem.model.samples import property_table
from fem.model.surfaces import STEFAN_BOLTZMANN
from problems.arrays import Array
from problems.errors import UnsolvedError
from problems.geometry import GEOMETRIES

_MOST_ITERATIONS = 100
_NEWTON_TOLERANCE = 1e-10  # of the last correction, as a fraction of the largest temperature
# NGSolve's splines are 0 beyond their knots, so a table gets a point this far (K) beyond each end.
_FAR = 1e5
# NGSolve's default quadrature is exact only for constant coefficients, so its order is raised.
_EXTRA_ORDER = 2


def temperatures(model: Model) -> Array:
    """Return the temperature at each node of the Model's mesh, at its last time."""
    balance = _NgsolveProblem(model)
    if not model.time_steps:
        balance.solve(np.inf, (0.0, 0.0, 0.0))
    start, previous = 0.0, np.inf
    for end in model.time_steps:
        step = end - start
        # At the start and after a break the ratio is 0, which gives backward Euler's weights.
        ratio = step / previous
        weights = ((1 + 2 * ratio) / (1 + ratio), -1 - ratio, ratio**2 / (1 + ratio))
        balance.solve(end, tuple(weight / step for weight in weights))
        start, previous = end, np.inf if end in model.breaks else step
    return balance.space.nodal(balance.states[0])


class _NgsolveProblem:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._held = {name: each for name, each in model.surfaces.items() if each.is_held}
        self.space = NodalSpace(model.named_mesh, list(self._held))
        # The temperature at the end of this step, and at the ends of the two before it.
        self.states = [ngsolve.GridFunction(self.space.h1) for _ in range(3)]
        self._weights = [ngsolve.Parameter(0) for _ in self.states]
        start = np.full(self.space.h1.ndof, model.initial_temperature)
        for state in self.states:
            self.space.set(state, start)

        # Each load that varies, with the nodes where it acts and the function that holds it.
        self._loads: list[tuple[Datum, Array, ngsolve.GridFunction]] = []
        self._form = ngsolve.BilinearForm(self.space.h1)
        weight = (1, ngsolve.x, ngsolve.x**2)[GEOMETRIES.index(model.geometry)]
        for name, material in model.materials.items():
            inside = (self._inside(name, material) * weight).Compile()
            self._form += inside * dx(name, bonus_intorder=_EXTRA_ORDER)
        for name, surface in model.surfaces.items():
            if not surface.is_held:
                self._form += (
                    self._outflow(name, surface) * weight * ds(name, bonus_intorder=_EXTRA_ORDER)
                )
        self._inverse: Any = None

    def solve(self, time: float, weights: tuple[float, ...]) -> None:
        """Take one step, in which dH/dt is the sum of the states' enthalpies with these weights."""
        now, before, earlier = self.states
        earlier.vec.data, before.vec.data = before.vec, now.vec
        for parameter, weight in zip(self._weights, weights, strict=True):
            parameter.Set(weight)
        for datum, nodes, function in self._loads:
            self._set_at(function, nodes, datum, time)
        for name, surface in self._held.items():
            assert surface.temperature is not None
            self._set_at(now, self._nodes_on(name), surface.temperature, time)
        self._newton(time)

    def _newton(self, time: float) -> None:
        """Iterate. The Jacobian is reused for as long as each correction is 1 % of the last."""
        u = self.states[0].vec
        residual, correction, previous = u.CreateVector(), u.CreateVector(), np.inf
        for _ in range(_MOST_ITERATIONS):
            if self._inverse is None:
                self._form.AssembleLinearization(u)
                self._inverse = self._form.mat.Inverse(self.space.h1.FreeDofs(), inverse="umfpack")
            self._form.Apply(u, residual)
            correction.data = self._inverse * residual
            size = np.abs(correction.FV().NumPy()).max()
            # A kink in the enthalpy can make the iteration cycle, so halve a growing correction.
            u.data -= (1.0 if size < previous else 0.5) * correction
            if size <= _NEWTON_TOLERANCE * np.abs(u.FV().NumPy()).max():
                return
            if size > 0.01 * previous:
                self._inverse = None
            previous = size
        raise UnsolvedError(f"Newton's method did not converge at t = {time:g}")

    def _inside(self, name: str, material: Material) -> Any:
        u, v = self.space.h1.TnT()
        mesh = self._model.named_mesh
        source = self._load(material.source, np.unique(mesh.cells.nodes[mesh.materials[name]]))
        along = [self._property(each, u) for each in material.conductivities]
        conduction = sum(
            along[axis % len(along)] * grad(u)[axis] * grad(v)[axis] for axis in range(len(mesh.x))
        )
        storing = sum(
            weight * self._enthalpy(material, state)
            for weight, state in zip(self._weights, [u, *self.states[1:]], strict=True)
        )
        return conduction + (storing - source - material.source_slope * u) * v

    def _outflow(self, name: str, surface: Surface) -> Any:
        u, v = self.space.h1.TnT()
        flux, film, ambient, emissivity, surroundings = (
            self._load(getattr(surface, datum), self._nodes_on(name))
            for datum in ("flux", "film", "ambient", "emissivity", "surroundings")
        )
        zero = self._model.absolute_zero
        radiation = emissivity * STEFAN_BOLTZMANN * ((u - zero) ** 4 - (surroundings - zero) ** 4)
        return (film * (u - ambient) + radiation - flux) * v

    def _enthalpy(self, material: Material, u: Any) -> Any:
        capacity = material.heat_capacity
        enthalpy = self._spline(capacity).Integrate()(u) if callable(capacity) else capacity * u
        if not material.latent_heat:
            return enthalpy
        melted = (u - material.melting_temperature) / material.melting_range
        return enthalpy + material.latent_heat * IfPos(melted, IfPos(melted - 1, 1, melted), 0)

    def _property(self, datum: Datum, u: Any) -> Any:
        return self._spline(datum)(u) if callable(datum) else datum

    def _spline(self, function: Varying) -> ngsolve.BSpline:
        at, values = property_table(self._model, function).T.tolist()
        low, high = at[0] - _FAR, at[-1] + _FAR
        return ngsolve.BSpline(
            2, [low, low, *at, high, high], [values[0], *values, values[-1], 0, 0]
        )

    def _load(self, datum: Datum, nodes: Array) -> Any:
        if not callable(datum):
            return datum
        function = ngsolve.GridFunction(self.space.h1)
        self._loads.append((datum, nodes, function))
        return function

    def _nodes_on(self, boundary: str) -> Array:
        return np.unique(self._model.named_mesh.boundaries[boundary])

    def _set_at(self, function: Any, nodes: Array, datum: Datum, time: float) -> None:
        nodal = self.space.nodal(function)
        nodal[nodes] = value_at(datum, self._model.named_mesh.x[:, nodes], time)
        self.space.set(function, nodal)
