"""A Model on finite elements: which form acts where, and the heat balance that they add up to."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from skfem import DiscreteField

from fem import forms
from fem.model import Contact, Material, Surface
from fem.model.data import place_variables, value_at, variables_of
from fem.solver.algebra.linear import LinearSolver, fastest_solver
from fem.solver.algebra.system import MeltingRange, Operator, System
from fem.solver.space.function_space import FunctionSpace
from fem.solver.space.network import conduction_network
from fem.solver.space.properties import Enthalpy, IntegrableProperty
from fem.solver.space.terms import GradientTerm, NodalTerm, Region, Term
from problems.arrays import Array
from problems.curves import breaks_of
from problems.peaks import Peak, steep_peaks

Surfaces = Mapping[str, Surface]


class Body(FunctionSpace):
    """A Model on elements of some degree.

    Where a front of melting can form, the enthalpy is lumped at the nodes. A caller who knows that
    the steep peaks of a heat capacity make no front keeps the higher order by `lumps_peaks`.
    """

    lumps_peaks = True

    def system(self, surfaces: Surfaces | None = None, *, steady: bool = False) -> System:
        """Assemble the heat balance, with the Model's surfaces unless others are given."""
        surfaces = self.model.surfaces if surfaces is None else surfaces
        terms = [self.surface_terms(name, surface) for name, surface in surfaces.items()]
        losses = [term for each, _ in terms for term in each]
        loads = [*self._sources(), *(term for _, each in terms for term in each)]

        held = [
            (self.nodes_on(name), surface.temperature)
            for name, surface in surfaces.items()
            if surface.temperature is not None
        ]
        places = [(temperature, self.basis.doflocs[:, nodes]) for nodes, temperature in held]
        return System(
            storage=self._operator([]) if steady else self.storage,
            conduction=self.conduction + self._operator(losses),
            load=_total_load(loads, self.basis.N),
            held=np.concatenate([np.zeros(0, dtype=int), *(nodes for nodes, _ in held)]),
            held_values=lambda time: np.concatenate(
                [np.zeros(0), *(value_at(temperature, x, time) for temperature, x in places)]
            ),
            melting_ranges=self._melting_ranges,
        )

    @cached_property
    def storage(self) -> Operator:
        return self._operator([self._storage_term(name) for name in self.model.materials])

    @cached_property
    def conduction(self) -> Operator:
        """All that moves heat within the body, or takes it away in proportion to T."""
        terms = [term for name in self.model.materials for term in self._material_terms(name)]
        return sum(map(self._contact, self.model.contacts), self._operator(terms))

    def surface_terms(self, name: str, surface: Surface) -> tuple[list[Term], list[Term]]:
        """Return the terms of a surface that depend on T, and its loads, which do not."""
        if surface.is_held:
            return [], []
        losses, loads, facets = [], [], self.region_on(name)
        if surface.flux:
            loads.append(Term(forms.flux, facets, {"flux": surface.flux}))
        film = Term(forms.film, facets, {"film": surface.film, "ambient": surface.ambient})
        if variables_of(surface.film) & {"t", "T"}:
            losses.append(film)
        elif surface.film:  # its matrix is constant, whatever the ambient does
            losses.append(Term(forms.film, facets, {"film": surface.film, "ambient": 0.0}))
            loads.append(film)
        if surface.emissivity:
            data = {
                "emissivity": surface.emissivity,
                "surroundings": surface.surroundings,
                "absolute_zero": self.model.absolute_zero,
            }
            losses.append(Term(forms.radiation, facets, data, is_nonlinear_form=True))
        return losses, loads

    def _material_terms(self, name: str) -> Iterator[Term | NodalTerm]:
        material, cells = self.model.materials[name], self.region_in(name)
        if self._is_lumped(name) and variables_of(material.conductivity) == {"T"}:
            yield self._kirchhoff_conduction(name)
        else:
            yield self._conduction_term(material, cells)
        if material.source_slope:
            yield Term(forms.source_in_temperature, cells, {"source_slope": material.source_slope})
        if any(material.velocity):
            data = {"heat_capacity": self._enthalpies[name].capacity, "velocity": material.velocity}
            yield GradientTerm(forms.advection, cells, data)

    def _sources(self) -> Iterator[Term]:
        for name, material in self.model.materials.items():
            if material.source:
                yield Term(forms.source, self.region_in(name), {"source": material.source})

    def _conduction_term(self, material: Material, region: Region) -> Term:
        data: dict[str, object]
        if isinstance(material.conductivity, tuple):
            data = {"conductivity": material.conductivity_matrix}
            return GradientTerm(forms.anisotropic_conduction, region, data, is_symmetric_form=True)
        conductivity = IntegrableProperty(material.conductivity, self.model.initial_temperature)
        data = {"conductivity": conductivity}
        return GradientTerm(forms.conduction, region, data, is_symmetric_form=True)

    def _storage_term(self, name: str) -> Term | NodalTerm:
        material, enthalpy = self.model.materials[name], self._enthalpies[name]
        if self._is_lumped(name):
            nodes = self.nodes_in(name)
            places = place_variables(self.basis.doflocs[:, nodes])
            place = {axis: places[axis] for axis in enthalpy.used if axis != "T"}
            return NodalTerm(
                lambda u: enthalpy(T=u, **place),
                lambda u: enthalpy.slope(T=u, **place),
                sparse.diags_array(self.cells(name).lumped_mass(), format="csr"),
                nodes,
                is_symmetric=True,
            )
        if material.latent_heat or "T" in variables_of(material.heat_capacity):
            return Term(forms.enthalpy, self.region_in(name), {"enthalpy": enthalpy})
        return Term(forms.storage, self.region_in(name), {"heat_capacity": material.heat_capacity})

    def _kirchhoff_conduction(self, name: str) -> NodalTerm:
        """Return the conduction of ∫ λ dT, interpolated from the nodes as the enthalpy is."""
        (datum,) = self.model.materials[name].conductivities
        conductivity = IntegrableProperty(datum, self.model.initial_temperature)
        unit = GradientTerm(forms.conduction, self.region_in(name), {"conductivity": 1.0})
        return NodalTerm(
            conductivity.integral,
            lambda u: conductivity(T=u),
            unit.matrix(),
            self.nodes_in(name),
            is_symmetric=False,
        )

    def _contact(self, contact: Contact, *, is_lumped: bool = False) -> Operator:
        x, size = self.basis.doflocs.T, self.basis.N
        near, far = map(self.nodes_on, contact.sides)
        distance, facing = KDTree(x[far]).query(x[near])
        if distance.max() > 1e-9 * np.abs(x).max():
            raise ValueError(f"the facets of the boundaries {contact.sides} do not coincide")
        across = sparse.csr_array((np.ones(len(near)), (near, far[facing])), (size, size))
        jump = sparse.eye_array(size) - across
        facets = self.region_on(contact.sides[0])
        matrix = Term(forms.contact, facets, {"resistance": contact.resistance}).matrix()
        if is_lumped:
            matrix = sparse.diags_array(matrix.sum(axis=1))
        return Operator(sparse.csr_array(jump.T @ matrix @ jump))

    def _operator(self, terms: Sequence[Term | NodalTerm]) -> Operator:
        nothing = sparse.csr_array((self.basis.N, self.basis.N))
        operators = (
            Operator(term.matrix(), (), term.is_symmetric)
            if isinstance(term, Term) and term.is_constant
            else Operator(nothing, (term,), term.is_symmetric)
            for term in terms
        )
        # Each sum copies both matrices, so the largest comes last.
        return sum(sorted(operators, key=lambda each: each.matrix.nnz), Operator(nothing))

    def _is_lumped(self, name: str) -> bool:
        return bool(self._fronts[name])

    @cached_property
    def _fronts(self) -> dict[str, list[Peak]]:
        return {name: self._fronts_in(name) for name in self.model.materials}

    def _fronts_in(self, name: str) -> list[Peak]:
        """Return the ranges of temperature in which a material's enthalpy is steep."""
        material, enthalpy = self.model.materials[name], self._enthalpies[name]
        peaks = steep_peaks(material.heat_capacity, self.model.initial_temperature)
        # Quadrature points cannot follow a conductivity that jumps as the material melts.
        jumps = material.latent_heat and 0 in np.diff(breaks_of(material.conductivity))
        melting = [(enthalpy.solidus, enthalpy.liquidus)] if enthalpy.is_steep or jumps else []
        return [*melting, *(peaks if self.lumps_peaks else ())]

    @cached_property
    def _melting_ranges(self) -> tuple[MeltingRange, ...]:
        return tuple(
            MeltingRange(self.nodes_in(name), *edges)
            for name, fronts in self._fronts.items()
            for edges in fronts
        )

    @cached_property
    def _enthalpies(self) -> dict[str, Enthalpy]:
        return {name: Enthalpy.of(each, self.model) for name, each in self.model.materials.items()}

    def initial_values(self) -> Array:
        values = np.full(self.basis.N, float(self.model.initial_temperature))
        for name, material in self.model.materials.items():
            if material.initial_field:
                nodes = self.nodes_in(name)
                values[nodes] = value_at(material.initial_field, self.basis.doflocs[:, nodes], 0.0)
        return values

    def conducted_through(self, boundary: str, u: Array) -> Array:
        """Return ∫ n·K grad T v over a boundary, from the gradients in the cells beside it."""
        heat = np.zeros(len(u))
        for name in self.materials_on(boundary):
            facets = self.surface(boundary, name)
            field = DiscreteField(facets.interpolate(u), facets.gradient(u))
            conduction = self._conduction_term(self.model.materials[name], facets).integrand(field)
            flux = conduction(DiscreteField(0.0, grad=facets.normals))
            heat += facets.vector(partial(np.multiply, flux))
        return heat

    def linear_solver(self, system: System) -> LinearSolver:
        """Return the fastest way to solve the equations of a system on this body."""
        return fastest_solver(system, self)

    def network(self) -> sparse.csr_array:
        """Return the matrix of a network that conducts like these hexahedra and their contacts."""
        contacts = (self._contact(each, is_lumped=True).matrix for each in self.model.contacts)
        return sum(contacts, conduction_network(self))


def _total_load(loads: list[Term], size: int) -> Callable[[float], Array]:
    """Return the sum of the loads as a function of time. Constant ones are integrated once."""
    varying = [term for term in loads if "t" in term.variables]
    constant = sum((term.load(0.0) for term in loads if "t" not in term.variables), np.zeros(size))
    constant.flags.writeable = False
    return lambda time: sum((term.load(time) for term in varying), constant)
