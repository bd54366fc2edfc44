"""A meshed body, and the assembly of its heat balance."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import skfem
from scipy import sparse
from scipy.spatial import cKDTree
from skfem.refdom import RefTri

from fem.model import Contact
from fem.solver.algebra.system import MeltingRange, NonlinearTerm, Operator, System
from fem.solver.space.coefficients import Coefficients, Data, Law, Uniform, at, varies_in_time
from fem.solver.space.conditions import Conditions, Convection, Exchange, Held, Inflow
from fem.solver.space.elements import lagrange_element
from fem.solver.space.mapping import nodal_basis
from fem.solver.space.quadrature import CellQuadrature, Quadrature, SurfaceQuadrature
from fem.solver.space.terms import Conduction, Density, Nodal
from problems.arrays import Array
from problems.geometry import Geometry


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
        self.basis = nodal_basis(mesh, lagrange_element(mesh, degree))
        self._surfaces: dict[str, SurfaceQuadrature] = {}
        if isinstance(materials, Coefficients):
            self._regions = [_Region(materials, self.basis, self.cells())]
        else:
            self._regions = [
                _Region(material, self.basis, self.cells(name))
                for name, material in materials.items()
            ]

    @cached_property
    def storage(self) -> Operator:
        return _total([region.storage() for region in self._regions])

    @cached_property
    def conduction(self) -> Operator:
        inside = [region.conduction() for region in self._regions]
        return _total([*inside, *map(self._across, self._contacts)])

    def cells(self, subdomain: str | None = None) -> CellQuadrature:
        """Return the quadrature over the whole body, or over one subdomain."""
        cells = None if subdomain is None else self.mesh.subdomains[subdomain]
        return CellQuadrature(self.basis, self.geometry, self._order, cells)

    def surface(self, name: str) -> SurfaceQuadrature:
        """Return the quadrature over a boundary."""
        if name not in self._surfaces:
            facets = np.asarray(self.mesh.boundaries[name])
            geometry: Geometry = "plane" if name in self._on_axis else self.geometry
            self._surfaces[name] = SurfaceQuadrature(self.basis, geometry, self._order + 2, facets)
        return self._surfaces[name]

    def nodes_on(self, name: str) -> Array:
        """Return the numbers of the nodes on a boundary."""
        return self.basis.get_dofs(name).all()

    def system(self, conditions: Conditions, *, steady: bool = False) -> System:
        """Assemble the heat balance under these surface conditions."""
        matrix = self.conduction.matrix
        loads = [_Load(region.cells, region.material.source) for region in self._regions]
        for name, condition in conditions.items():
            if isinstance(condition, Inflow | Convection):
                loads.append(_Load(self.surface(name), condition.flux))
            if isinstance(condition, Convection):
                surface = self.surface(name)
                matrix = matrix + surface.mass(condition.coefficient)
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

        def surface_losses(time: float) -> tuple[NonlinearTerm, ...]:
            return tuple(
                Density(condition.loss(self.surface(name).points, time), self.surface(name))
                for name, condition in conditions.items()
                if isinstance(condition, Exchange)
            )

        has_exchange = any(isinstance(condition, Exchange) for condition in conditions.values())
        has_triangles = self.mesh.refdom is RefTri
        return System(
            storage=Operator(sparse.csr_array(matrix.shape)) if steady else self.storage,
            conduction=replace(self.conduction, matrix=matrix),
            load=_total_load(loads, self.basis.N),
            held=np.concatenate([np.zeros(0, dtype=int), *held.values()]),
            held_values=held_values,
            surface_losses=surface_losses if has_exchange else None,
            melting_ranges=tuple(
                MeltingRange(region.nodes, *region.material.melting_range)
                for region in self._regions
                if region.material.melting_range
            ),
            positions=self.basis.doflocs,
            has_triangles=has_triangles,
            edges=self.mesh.facets if has_triangles and self.degree == 2 else None,
        )

    def _across(self, contact: Contact) -> Operator:
        """Return ∫ [u]·[v] / R, where [u] is the jump from one side to the other."""
        near, far = map(self.surface, contact.sides)
        distance, facing = cKDTree(far.points.T).query(near.points.T)
        if distance.max() > 1e-9 * np.abs(self.mesh.p).max():
            raise ValueError(f"the facets of the boundaries {contact.sides} do not coincide")
        jump = near.values - far.values[facing]
        return Operator(sparse.csr_array((jump.T * (near.weights / contact.resistance)) @ jump))


@dataclass(frozen=True)
class _Region:
    """The cells of one material."""

    material: Coefficients
    basis: skfem.CellBasis
    cells: CellQuadrature

    @cached_property
    def nodes(self) -> Array:
        return np.unique(self.cells.nodes)

    def storage(self) -> Operator:
        law = self.material.enthalpy
        if law and self.material.melting_range:
            volumes = sparse.diags_array(self.cells.lumped_mass(), format="csr")
            return Operator(self._mass(0.0), (self._nodal(law, volumes),))
        nonlinear = (Density(law, self.cells),) if law else ()
        return Operator(self._mass(self.material.heat_capacity), nonlinear)

    def conduction(self) -> Operator:
        conductivity = self.material.conductivity
        sink = self._mass(-self.material.source_slope)
        if kirchhoff := self.material.kirchhoff:
            return Operator(sink, (self._nodal(kirchhoff, self.cells.diffusion(1.0)),))
        if isinstance(conductivity, Law):
            return Operator(sink, (Conduction(conductivity, self.cells),))
        matrix = self.cells.diffusion(conductivity)
        return Operator(matrix + sink if sink.nnz else matrix)

    def _nodal(self, law: Law, matrix: sparse.csr_array) -> Nodal:
        return Nodal(law, matrix, self.nodes, self.basis.doflocs[:, self.nodes])

    def _mass(self, coefficient: float) -> sparse.csr_array:
        if coefficient == 0:
            return sparse.csr_array((self.basis.N, self.basis.N))
        return self.cells.mass(coefficient)


def _total(operators: list[Operator]) -> Operator:
    nonlinear: list[NonlinearTerm] = [term for operator in operators for term in operator.nonlinear]
    matrix = sum((operator.matrix for operator in operators[1:]), operators[0].matrix)
    return Operator(matrix, tuple(nonlinear))


@dataclass(frozen=True)
class _Load:
    """∫ factor·data·v."""

    region: Quadrature
    data: Data
    factor: float = 1.0

    def __call__(self, time: float) -> Array:
        if isinstance(self.data, Uniform):
            return self.data.function(time) * self._per_unit
        return self.factor * self.region.load(at(self.data, self.region.points, time))

    @cached_property
    def _per_unit(self) -> Array:
        return self.region.load(self.factor)


def _total_load(loads: list[_Load], size: int) -> Callable[[float], Array]:
    """Return the sum of the loads as a function of time. Constant ones are integrated once."""
    varying = [load for load in loads if varies_in_time(load.data)]
    fixed = [load for load in loads if load.data and not varies_in_time(load.data)]
    constant = sum((load(0.0) for load in fixed), np.zeros(size))
    constant.flags.writeable = False
    return lambda time: sum((load(time) for load in varying), constant)
