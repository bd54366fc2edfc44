"""A meshed body, and the assembly of its heat balance."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import skfem
from scipy import sparse
from scipy.spatial import cKDTree
from skfem.refdom import RefTri

from fem.model import Contact
from fem.solver.algebra.system import NonlinearTerm, Operator, System
from fem.solver.space.assembly import Form, assemble, diffusion, mass, orthotropic_diffusion
from fem.solver.space.coefficients import Coefficients, Data, Law, at, varies_in_time
from fem.solver.space.conditions import Conditions, Convection, Held, Inflow
from fem.solver.space.elements import lagrange_element
from fem.solver.space.mapping import cell_basis
from fem.solver.space.quadrature import Quadrature, over_cells, over_facets, scaled_rows
from problems.arrays import Array
from problems.geometry import Geometry, volume_weight


class Body:
    """A mesh with its elements and materials: one, or one for each named subdomain.

    The boundaries named in `on_axis` have no area in a weighted body. An `Inflow` through one is a
    line source (W/m), or a point source (W) at the centre of a sphere.
    """

    def __init__(
        self,
        mesh: skfem.Mesh,
        degree: int,
        materials: Coefficients | Mapping[str, Coefficients],
        geometry: Geometry = "plane",
        quadrature_order: int | None = None,
        *,
        contacts: Sequence[Contact] = (),
        on_axis: Collection[str] = (),
    ) -> None:
        self.mesh = mesh
        self.degree = degree
        self.geometry: Geometry = geometry
        self._contacts = contacts
        self._on_axis = on_axis
        weight_degree = {"plane": 0, "axisymmetric": 1, "spherical": 2}[geometry]
        self._order = quadrature_order or 2 * degree + weight_degree
        self.basis = cell_basis(mesh, lagrange_element(mesh, degree), intorder=self._order)
        self._surfaces: dict[str, Quadrature] = {}
        if isinstance(materials, Coefficients):
            self._regions = [_Region(materials, self.basis, geometry)]
        else:
            self._regions = [
                _Region(material, self.basis.with_elements(name), geometry)
                for name, material in materials.items()
            ]

    @cached_property
    def storage(self) -> Operator:
        return _total([region.storage() for region in self._regions])

    @cached_property
    def conduction(self) -> Operator:
        inside = [region.conduction() for region in self._regions]
        return _total([*inside, *map(self._across, self._contacts)])

    def surface(self, name: str) -> Quadrature:
        if name not in self._surfaces:
            facets = np.asarray(self.mesh.boundaries[name])
            geometry: Geometry = "plane" if name in self._on_axis else self.geometry
            self._surfaces[name] = over_facets(self.basis, facets, geometry, self._order + 2)
        return self._surfaces[name]

    def nodes_on(self, name: str) -> Array:
        return self.basis.get_dofs(name).all()

    def system(self, conditions: Conditions, *, steady: bool = False) -> System:
        matrix = self.conduction.matrix
        loads = [_Load(region.cells, region.material.source) for region in self._regions]
        for name, condition in conditions.items():
            if isinstance(condition, Inflow | Convection):
                loads.append(_Load(self.surface(name), condition.flux))
            if isinstance(condition, Convection):
                surface = self.surface(name)
                matrix = matrix + condition.coefficient * surface.mass(np.ones(1))
                loads.append(_Load(surface, condition.ambient, condition.coefficient))

        held = {
            name: self.nodes_on(name)
            for name, condition in conditions.items()
            if isinstance(condition, Held)
        }

        def held_values(time: float) -> Array:
            values = [
                at(condition.value, self.basis.doflocs[:, held[name]], time)
                for name, condition in conditions.items()
                if isinstance(condition, Held)
            ]
            return np.concatenate([np.zeros(0), *values])

        return System(
            storage=Operator(sparse.csr_array(matrix.shape)) if steady else self.storage,
            conduction=replace(self.conduction, matrix=matrix),
            load=lambda time: sum((load(time) for load in loads), np.zeros(self.basis.N)),
            held=np.concatenate([np.zeros(0, dtype=int), *held.values()]),
            held_values=held_values,
            dimension=self.mesh.dim(),
            has_triangles=self.mesh.refdom is RefTri,
        )

    def _across(self, contact: Contact) -> Operator:
        """∫ [u]·[v] / R, where [u] is the jump from one side to the other."""
        near, far = map(self.surface, contact.sides)
        distance, facing = cKDTree(far.points.T).query(near.points.T)
        if distance.max() > 1e-9 * np.abs(self.mesh.p).max():
            raise ValueError(f"the facets of the boundaries {contact.sides} do not coincide")
        jump = near.values - far.values[facing]
        return Operator(sparse.csr_array((jump.T * (near.weights / contact.resistance)) @ jump))


@dataclass(frozen=True)
class _Region:
    material: Coefficients
    basis: skfem.CellBasis
    geometry: Geometry

    @cached_property
    def cells(self) -> Quadrature:
        return over_cells(self.basis, self.geometry)

    def storage(self) -> Operator:
        law = self.material.enthalpy
        nonlinear = (_Enthalpy(law, self.cells),) if law else ()
        return Operator(self._assemble(mass, self.material.heat_capacity), nonlinear)

    def conduction(self) -> Operator:
        conductivity = self.material.conductivity
        sink = self._assemble(mass, -self.material.source_slope)
        if isinstance(conductivity, Law):
            return Operator(sink, (_Conduction(conductivity, self.cells),))
        if isinstance(conductivity, tuple):
            matrix = self._assemble(orthotropic_diffusion(conductivity), 1.0)
        else:
            matrix = self._assemble(diffusion, conductivity)
        return Operator(matrix + sink if sink.nnz else matrix)

    def _assemble(self, form: Form, coefficient: float) -> sparse.csr_array:
        if coefficient == 0:
            return sparse.csr_array((self.basis.N, self.basis.N))
        density = coefficient * volume_weight(
            self.geometry, np.asarray(self.basis.global_coordinates())
        )
        return assemble(form, self.basis, density)


def _total(operators: list[Operator]) -> Operator:
    nonlinear: list[NonlinearTerm] = [term for operator in operators for term in operator.nonlinear]
    matrix = sum((operator.matrix for operator in operators[1:]), operators[0].matrix)
    return Operator(matrix, tuple(nonlinear))


@dataclass(frozen=True)
class _Load:
    """∫ factor·data·v. Constant data are integrated once."""

    region: Quadrature
    data: Data
    factor: float = 1.0

    def __call__(self, time: float) -> Array:
        return self._integrate(time) if varies_in_time(self.data) else self._constant

    @cached_property
    def _constant(self) -> Array:
        return self._integrate(0.0) if self.data else np.zeros(1)

    def _integrate(self, time: float) -> Array:
        return self.factor * self.region.load(at(self.data, self.region.points, time))


@dataclass(frozen=True)
class _Enthalpy:
    """∫ H(u)·v."""

    law: Law
    cells: Quadrature

    def __call__(self, u: Array) -> Array:
        return self.cells.load(self.law.value(self.cells.values @ u, self.cells.points))

    def jacobian(self, u: Array) -> sparse.csr_array:
        return self.cells.mass(self.law.slope(self.cells.values @ u, self.cells.points))


@dataclass(frozen=True)
class _Conduction:
    """∫ λ(u) grad u · grad v."""

    law: Law
    cells: Quadrature

    def __call__(self, u: Array) -> Array:
        cells = self.cells
        conductance = cells.weights * self.law.value(cells.values @ u, cells.points)
        return np.sum([(conductance * (along @ u)) @ along for along in cells.gradients], axis=0)

    def jacobian(self, u: Array) -> sparse.csr_array:
        cells = self.cells
        local = cells.values @ u
        conductance = cells.weights * self.law.value(local, cells.points)
        change = cells.weights * self.law.slope(local, cells.points)
        return sum(
            along.T
            @ (scaled_rows(along, conductance) + scaled_rows(cells.values, change * (along @ u)))
            for along in cells.gradients
        )
