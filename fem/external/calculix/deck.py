"""A Model as an input deck for CalculiX."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fem.external.calculix.cards import elements, faces_on, row, rows, section, tied_contact
from fem.external.calculix.sinks import sinks
from fem.external.discretisation import equal_steps
from fem.model import Material, Model, Surface
from fem.model.data import Datum, variables_of
from fem.model.samples import load_samples, property_table, sample_times
from fem.model.surfaces import STEFAN_BOLTZMANN
from problems.arrays import Array

# CalculiX has no node in the middle of a face or a cell. Those come last, and are left out.
_NODES_KEPT = {"quad9": 8, "hexahedron27": 20}
# Whatever the tolerance, CalculiX ends Newton's method once the residual is below 1e-6 W, which
# can be much of the heat that a small cell carries. So a nonlinear steady deck has a second step
# with the same loads, in which each of this many increments iterates again.
_REPEATS = 20


@dataclass(frozen=True)
class _LoadedSet:
    """Nodes, faces or cells to load: a set of them, and its members with their positions."""

    name: str
    numbers: Array  # from 0
    x: Array  # (dimension, member)
    label: str  # the face number in a load's label, as in "S2"; empty for nodes and cells


class Deck:
    def __init__(self, model: Model) -> None:
        self._model, self._mesh, self._needs = model, model.named_mesh, set(model.needs.split())
        kind = self._mesh.cells.kind
        self._cells = self._mesh.cells.nodes[:, : _NODES_KEPT.get(kind.name, kind.size)]
        self._is_nonlinear = bool(self._needs & {"radiation", "properties-in-T", "surface-in-T"})
        self._sinks = list(sinks(model))
        # Writing the loads defines sets and amplitudes, which must come before the first step.
        self._sets: dict[str, list[str]] = {}
        self._amplitudes: list[str] = []

    def lines(self) -> Iterator[str]:
        model = self._model
        surfaces, loads = list(self._surfaces_and_contacts()), list(self._loads())
        yield from ("*HEADING", f"Heat conduction in SI units, by heatproof: {model.needs}")
        yield from section("Mesh", chain(self._nodes_and_elements(), *self._sets.values()))
        for name, material in model.materials.items():
            yield from section(f"Material {name}", self._material(name, material))
        yield from section("Surfaces and contacts", surfaces)
        for name, _, lines in self._sinks:
            yield from section(f"A term in T, as a contact with the held layer {name}", lines)
        yield from section("Amplitudes: loads that vary in time", self._amplitudes)
        yield from section("Start", self._start())
        for number, procedure in enumerate(self._procedures(), start=1):
            yield from section(f"Step {number}", self._step(procedure, loads))

    def _nodes_and_elements(self) -> Iterator[str]:
        yield "*NODE, NSET=ALL_NODES"
        yield from (row(node + 1, *self._mesh.x[:, node]) for node in np.unique(self._cells))
        for name, cells in self._mesh.materials.items():
            yield from elements(self._model, name, cells, self._cells[cells])

    def _material(self, name: str, material: Material) -> Iterator[str]:
        yield f"*MATERIAL, NAME={name}"
        if (matrix := material.conductivity_matrix) is None:
            yield from ("*CONDUCTIVITY", *self._against_temperature(material.conductivities[0]))
        else:
            k = np.pad(matrix, (0, 3 - len(matrix)))
            k[2, 2] = matrix[-1, -1]  # in 2-D no heat flows along z, so any value will do
            yield from ("*CONDUCTIVITY, TYPE=ANISO", row(*np.diag(k), k[0, 1], k[0, 2], k[1, 2]))
        if self._model.time_steps:
            yield "** The heat capacity is per volume, so the density is 1."
            yield from ("*DENSITY", "1.", "*SPECIFIC HEAT")
            yield from self._against_temperature(material.heat_capacity)
        yield f"*SOLID SECTION, ELSET={name}, MATERIAL={name}"

    def _against_temperature(self, datum: Datum) -> list[str]:
        if not callable(datum):
            return [row(datum)]
        return [row(value, at) for at, value in property_table(self._model, datum)]

    def _surfaces_and_contacts(self) -> Iterator[str]:
        model = self._model
        sides = [side for contact in model.contacts for side in contact.sides]
        for name in [*sides, *(model.surfaces if self._sinks or model.wants_heat_flows else ())]:
            yield f"*SURFACE, NAME={name}, TYPE=ELEMENT"
            yield from (f"{faces.name}, S{faces.label}" for faces in self._faces(name))
        for number, contact in enumerate(model.contacts, start=1):
            conductance = np.array([[0, 1 / contact.resistance]])
            yield from tied_contact(f"contact_{number}", contact.sides, conductance)

    def _start(self) -> Iterator[str]:
        model = self._model
        if "radiation" in self._needs:
            zero, sigma = row(model.absolute_zero), row(STEFAN_BOLTZMANN)
            yield f"*PHYSICAL CONSTANTS, ABSOLUTE ZERO={zero}, STEFAN BOLTZMANN={sigma}"
        yield "*INITIAL CONDITIONS, TYPE=TEMPERATURE"
        start = model.initial_values
        if np.ptp(start):
            yield from (row(node + 1, start[node]) for node in np.unique(self._cells).tolist())
        else:
            yield f"ALL_NODES, {row(start[0])}"
        yield from (f"{name}, {row(temperature)}" for name, temperature, _ in self._sinks)

    def _procedures(self) -> Iterator[list[str]]:
        """Yield the opening lines of each step. A step holds time increments of one length."""
        for start, end, count in equal_steps(self._model):
            yield ["*HEAT TRANSFER, DIRECT", row((end - start) / count, end - start)]
        if not self._model.time_steps:
            yield ["*HEAT TRANSFER, STEADY STATE", "1., 1."]
            if self._is_nonlinear:
                yield [
                    "** The same loads again, so that Newton's method goes on until it converges.",
                    "*HEAT TRANSFER, STEADY STATE, DIRECT",
                    row(1 / _REPEATS, 1),
                ]

    def _step(self, procedure: list[str], loads: list[str]) -> Iterator[str]:
        # This is more than any step has, so only the end of the step is written.
        increments = len(self._model.time_steps) + 2 * _REPEATS
        yield f"*STEP, INC={increments}"
        if self._is_nonlinear:
            yield "** By default Newton's method stops early, and allows few iterations."
            # These are fractions of an increment's change, and in time the increments are small.
            tolerance = 1e-5 if self._model.time_steps else 1e-8
            yield from ("*CONTROLS, PARAMETERS=FIELD", row(tolerance, tolerance))
            yield from ("*CONTROLS, PARAMETERS=TIME INCREMENTATION", "100, 100, 100, 100")
        else:
            yield "** The problem is linear, so these limits save a second iteration."
            yield from ("*CONTROLS, PARAMETERS=FIELD", "1e3, 1e3")
        yield from (*procedure, *loads)
        yield "** *NODE OUTPUT writes binary numbers, which have more digits than *NODE FILE's."
        yield from (f"*NODE OUTPUT, NSET=ALL_NODES, FREQUENCY={increments}", "NT")
        for number, name in enumerate(self._model.surfaces if self._model.wants_heat_flows else ()):
            yield from (f"*SECTION PRINT, SURFACE={name}, NAME=flow_{number}", "FLUX")
        yield "*END STEP"

    def _loads(self) -> Iterator[str]:
        for name, material in self._model.materials.items():
            if material.source:
                cells = self._mesh.materials[name]
                centres = self._mesh.x[:, self._cells[cells]].mean(axis=2)
                target = _LoadedSet(name, cells, centres, "")
                yield from self._cards("*DFLUX", "BF", target, {"AMPLITUDE": material.source})
        for name, surface in self._model.surfaces.items():
            yield from self._surface(name, surface)
        for name, temperature, _ in self._sinks:
            yield from ("*BOUNDARY", f"{name}, 11, 11, {row(temperature)}")

    def _surface(self, name: str, surface: Surface) -> Iterator[str]:
        if surface.temperature is not None:
            held = {"AMPLITUDE": surface.temperature}
            yield from self._cards("*BOUNDARY", "11, 11", self._nodes(name), held)
            return
        film = {"AMPLITUDE": surface.ambient, "FILM AMPLITUDE": surface.film}
        radiation = {"AMPLITUDE": surface.surroundings, "RADIATION AMPLITUDE": surface.emissivity}
        for factor, keyword, kind, data in (
            (surface.flux, "*DFLUX", "S", {"AMPLITUDE": surface.flux}),
            (surface.film, "*FILM", "F", film),
            (surface.emissivity, "*RADIATE", "R", radiation),
        ):
            if factor and "T" not in variables_of(factor):
                for faces in self._faces(name):
                    yield from self._cards(keyword, kind, faces, data)

    def _cards(
        self, keyword: str, kind: str, target: _LoadedSet, data: Mapping[str, Datum]
    ) -> Iterator[str]:
        """Yield a keyword and its lines. A datum's key is the option that names its amplitude."""
        samples = [load_samples(self._model, datum, target.x) for datum in data.values()]
        is_uniform = all(values.shape[1] == 1 for values in samples)
        previous = None
        for column, member in enumerate([target.name] if is_uniform else target.numbers + 1):
            card, numbers = keyword, []
            for option, values in zip(data, samples, strict=True):
                history = values[:, min(column, values.shape[1] - 1)]
                numbers.append(history[0] if len(history) == 1 else 1.0)
                card += "" if len(history) == 1 else f", {option}={self._amplitude(history)}"
            if card != previous:
                yield (previous := card)
            yield f"{member}, {kind}{target.label}, {row(*numbers)}"

    def _amplitude(self, history: Array) -> str:
        """Define the amplitude that has these values at the sample times, and return its name."""
        name = f"history_{len(self._amplitudes) + 1}"
        pairs = np.column_stack([sample_times(self._model), history]).ravel().tolist()
        lines = [f"*AMPLITUDE, NAME={name}, TIME=TOTAL TIME", *rows(pairs, per_line=4)]
        self._amplitudes.append("\n".join(lines))
        return name

    def _nodes(self, boundary: str) -> _LoadedSet:
        """Define the set of a boundary's nodes."""
        nodes = np.intersect1d(self._mesh.boundaries[boundary], self._cells)
        self._sets[boundary] = [f"*NSET, NSET={boundary}", *rows(nodes + 1)]
        return _LoadedSet(boundary, nodes, self._mesh.x[:, nodes], "")

    def _faces(self, boundary: str) -> Iterator[_LoadedSet]:
        """Define, for each face number, the set of the cells that have that face on a boundary."""
        for number, cells, corners in faces_on(self._mesh, boundary):
            name = f"{boundary}_face_{number}"
            self._sets[name] = [f"*ELSET, ELSET={name}", *rows(cells + 1)]
            yield _LoadedSet(name, cells, self._mesh.x[:, corners].mean(axis=2), str(number))
