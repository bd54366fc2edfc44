"""A formula for each material of a Model, and the Model that they solve exactly."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analytic.manufactured import VARIABLES, ManufacturedField, Medium
from analytic.values import Values
from comparisons.cases.body.manufactured.faces import (
    Interface,
    by_material,
    by_normal,
    unnamed_facets,
)
from fem.model import Model, Surface
from fem.model.data import AXES, NORMAL, Datum, place_variables
from fem.solver.space.field import locator_of
from fem.solver.space.function_space import FunctionSpace
from problems.arrays import Array
from problems.errors import InputError
from problems.formulas import Formula, evaluate_together, parse_formula

# The surface that is made of the outer faces to which the user gave no name.
OTHER_FACES = "other-faces"

Variables = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class ExactSolution:
    """The formulas of a body, with a Model of it on a coarse mesh, before any data are derived."""

    coarse: Model
    formulas: Mapping[str, Formula]  # by material

    @cached_property
    def fields(self) -> dict[str, ManufacturedField]:
        return {name: self._field(name) for name in self.formulas}

    def at(self, x: Array, t: Array, *, gradient: bool = False) -> Values:
        """Return the temperature at the positions x, each at its own time."""
        mesh, rows = self.coarse.mesh, np.full((1 + gradient * len(x), len(t)), np.nan)
        cells = locator_of(mesh).find(x)[0] if len(self.fields) > 1 else np.zeros(len(t), int)
        for name, field in self.fields.items():
            inside = np.isin(cells, mesh.subdomains[name])
            formulas = [field.temperature, *field.gradient][: len(rows)]
            variables = place_variables(x[:, inside]) | {"t": t[inside]}
            rows[:, inside] = evaluate_together(formulas, variables)
        round_off = 16 * np.finfo(float).eps * np.abs(rows[0])
        return Values(rows[0], round_off, rows[1:] if gradient else None)

    def derived(self, model: Model, *, in_flat_pieces: bool) -> Model:
        """Return a Model of this body with the sources, the start and the surfaces' data derived.

        A surface is cut into the pieces "name.1", "name.2" and so on where materials meet. Other
        solvers take one flux at each node, so for them it is cut `in_flat_pieces` too.
        """
        surfaces = dict(model.surfaces)
        mesh = model.mesh.with_boundaries({OTHER_FACES: unnamed_facets(model)})
        surfaces[OTHER_FACES] = Surface(temperature=0.0)
        for name in list(surfaces):
            facets, surface = np.asarray(mesh.boundaries.pop(name)), surfaces.pop(name)
            pieces = list(self._pieces(model, surface, facets, in_flat_pieces))
            for number, piece in enumerate(pieces, start=1):
                label = f"{name}.{number}" if len(pieces) > 1 else name
                surfaces[label], mesh.boundaries[label] = piece

        start, starts = self._start
        materials = {
            name: replace(
                material,
                source=_datum(self.fields[name].source_up_to_axis),
                initial_field=starts.get(name),
            )
            for name, material in model.materials.items()
        }
        return replace(
            model, mesh=mesh, materials=materials, surfaces=surfaces, initial_temperature=start
        )

    def flux_on(
        self, surface: Surface, material: str, normal: Sequence[Formula] | None = None
    ) -> Formula:
        """Return the flux that a surface needs. By default its normal stays nx, ny and nz."""
        field = self.fields[material]
        normal = normal or [parse_formula(name, NORMAL) for name in NORMAL[: len(field.axes)]]
        return field.balancing_flux(normal, self.exchange_on(surface, material))

    def exchange_on(self, surface: Surface, material: str) -> Formula:
        """Return what a surface's film and radiation bring in."""
        if (key := (surface, material)) not in self._exchanges:
            zero = self.coarse.absolute_zero
            self._exchanges[key] = self.fields[material].exchange(vars(surface), zero)
        return self._exchanges[key]

    def mismatches(self, interface: Interface, at: Variables) -> tuple[Array, Array]:
        """Return by how much the formulas break the conditions on the temperature and the flux."""
        sides = []
        for field in (self.fields[interface.near], self.fields[interface.far]):
            temperature, *conducted = evaluate_together([field.temperature, *field.conducted], at)
            along_normal = [q * at[n] for q, n in zip(conducted, NORMAL, strict=False)]
            sides.append((temperature, np.sum(along_normal, axis=0)))
        (near, into_near), (far, out_of_far) = sides
        return near - far + interface.resistance * into_near, into_near - out_of_far

    @cached_property
    def sample_points(self) -> dict[str, Array]:
        """Some points inside each cell of the coarse mesh, by material."""
        space = FunctionSpace(self.coarse, 2)
        points = {name: space.cells(name).points for name in self.formulas}
        return {name: x[:, :: 1 + x.shape[1] // 5000] for name, x in points.items()}

    def _pieces(
        self, model: Model, surface: Surface, all_facets: Array, are_flat: bool
    ) -> Iterator[tuple[Surface, Array]]:
        for material, facets in by_material(model, all_facets):
            if surface.is_held:
                yield Surface(temperature=_datum(self.formulas[material])), facets
                continue
            for normal, face in by_normal(model.mesh, facets) if are_flat else [(None, facets)]:
                yield replace(surface, flux=_datum(self.flux_on(surface, material, normal))), face

    def _field(self, name: str) -> ManufacturedField:
        material, model = self.coarse.materials[name], self.coarse
        try:
            if material.latent_heat and not material.melting_range:
                raise InputError(
                    "a sharp change of phase needs an infinite source: give a melting_range"
                )
            medium = Medium(**{each.name: getattr(material, each.name) for each in fields(Medium)})
            return ManufacturedField(self.formulas[name], medium, model.geometry, model.mesh.dim())
        except InputError as error:
            raise InputError(f"materials.{name}.exact: {error}") from None

    @cached_property
    def _start(self) -> tuple[float, dict[str, Formula]]:
        """The mean temperature at t = 0, and its formula in each material unless it is uniform."""
        starts = {name: field.at_the_start() for name, field in self.fields.items()}
        first, *others = map(_datum, starts.values())
        if isinstance(first, float) and all(other == first for other in others):
            return first, {}
        x = np.hstack(list(self.sample_points.values()))
        return float(self.at(x, np.zeros(x.shape[1])).temperature.mean()), starts

    @cached_property
    def _exchanges(self) -> dict[tuple[Surface, str], Formula]:
        return {}


def as_formula(datum: float | Formula) -> Formula:
    return datum if isinstance(datum, Formula) else parse_formula(repr(datum), VARIABLES)


def split_points(points: Mapping[str, Array]) -> tuple[Array, Array]:
    """Return the positions and the times of points that are given by name."""
    x = np.array([points[axis] for axis in AXES if axis in points], dtype=float)
    return x, np.broadcast_to(points.get("t", np.inf), x.shape[1])


def _datum(formula: Formula) -> Datum:
    return formula if formula.used else float(formula())
