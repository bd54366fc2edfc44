"""A Model as an input deck for CalculiX."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from fem.external.adapter import KnownFault, ProgramAdapter
from fem.model import Material, Model, Surface
from fem.model.data import AXES, Datum, variables_of
from fem.model.samples import load_samples, property_table, sample_times
from fem.model.surfaces import STEFAN_BOLTZMANN
from problems.arrays import Array

# CalculiX has no node in the middle of a face or a cell. Those come last, and are left out.
_NODES_KEPT = {"quad9": 8, "hexahedron27": 20}
# The corners of each face, in the order of CalculiX's face numbers.
_FACES = {
    "triangle": ((0, 1), (1, 2), (2, 0)),
    "quad": ((0, 1), (1, 2), (2, 3), (3, 0)),
    "tetra": ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)),
    "hexahedron": (
        (0, 1, 2, 3),
        (4, 7, 6, 5),
        (0, 4, 5, 1),
        (1, 5, 6, 2),
        (2, 6, 7, 3),
        (3, 7, 4, 0),
    ),
}
_ENTRIES_ON_A_LINE = 16
# Whatever the tolerance, CalculiX ends Newton's method once the residual is below 1e-6 W, which
# can be much of the heat that a small cell carries. So a nonlinear steady deck has a second step
# with the same loads, in which each of this many increments iterates again.
_REPEATS = 20


class Calculix(ProgramAdapter):
    name = "calculix"
    states = (
        *("held", "flux", "film", "radiation", "source", "layers", "contact", "orthotropic"),
        *("properties-in-T", "varying-in-time", "varying-in-space", "transient"),
        *("axisymmetric", "curved", "3-d"),
    )
    cells = ("quad", "simplex", "grid")
    command = ("ccx", "job")
    result = "job.frd"
    installation = (
        "install CalculiX, as with `apt install calculix-ccx` or `conda install -c conda-forge "
        "calculix`, and put it on the PATH under that name"
    )

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        held = [surface.temperature for surface in model.surfaces.values()]
        spread = [load for load in model.loads if load not in held]
        if model.degree > 1 and variables_of(*spread) & set(AXES):
            # A load has one value on each face or cell, which would limit the order to 2.
            raise self.cannot_state("a load that varies within a quadratic cell")

    def known_fault(self, model: Model) -> KnownFault | None:
        if model.geometry != "axisymmetric" or model.degree > 1:
            return None
        return KnownFault(
            "CalculiX turns linear axisymmetric cells into a 2° wedge with flat faces, which "
            "leaves an error of up to 0.03 % of the temperature drop. --degree 2 avoids that.",
            largest_error=5e-4,
        )

    def write(self, model: Model, folder: Path) -> None:
        (folder / "job.inp").write_text("\n".join(_Deck(model).lines()) + "\n", encoding="ascii")


@dataclass(frozen=True)
class _Target:
    """Nodes, faces or cells to load: a set of them, and its members with their positions."""

    name: str
    numbers: Array  # from 0
    x: Array  # (dimension, member)
    label: str  # the face number in a load's label, as in "S2"; empty for nodes and cells


class _Deck:
    def __init__(self, model: Model) -> None:
        self._model, self._mesh = model, model.named_mesh
        kind = self._mesh.cells.kind
        self._cells = self._mesh.cells.nodes[:, : _NODES_KEPT.get(kind.name, kind.size)]
        self._is_nonlinear = bool({"radiation", "properties-in-T"} & set(model.needs.split()))
        # Writing the loads defines sets and amplitudes, which must come before the first step.
        self._sets: list[str] = []
        self._amplitudes: list[str] = []

    def lines(self) -> Iterator[str]:
        model = self._model
        contacts, loads = list(self._contacts()), list(self._loads())
        yield from ("*HEADING", f"Heat conduction in SI units, by heatproof: {model.needs}")
        yield from _section("Mesh", [*self._nodes_and_elements(), *self._sets])
        for name, material in model.materials.items():
            yield from _section(f"Material {name}", self._material(name, material))
        yield from _section("Contacts", contacts)
        yield from _section("Amplitudes: loads that vary in time", self._amplitudes)
        yield from _section("Start", self._start())
        for number, procedure in enumerate(self._procedures(), start=1):
            yield from _section(f"Step {number}", self._step(procedure, loads))

    def _nodes_and_elements(self) -> Iterator[str]:
        mesh = self._mesh
        yield "*NODE, NSET=ALL_NODES"
        yield from (_row(node + 1, *mesh.x[:, node]) for node in np.unique(self._cells))
        plane = "CAX" if self._model.geometry == "axisymmetric" else "CPE"
        element = f"{'C3D' if len(mesh.x) == 3 else plane}{self._cells.shape[1]}"
        for name, cells in mesh.materials.items():
            yield f"*ELEMENT, TYPE={element}, ELSET={name}"
            yield from (",\n".join(_rows([cell + 1, *self._cells[cell] + 1])) for cell in cells)

    def _material(self, name: str, material: Material) -> Iterator[str]:
        yield f"*MATERIAL, NAME={name}"
        if len(along := material.conductivities) > 1:
            yield from ("*CONDUCTIVITY, TYPE=ORTHO", _row(*np.array([*along, along[-1]][:3])))
        else:
            yield from ("*CONDUCTIVITY", *self._against_temperature(along[0]))
        if self._model.time_steps:
            yield "** The heat capacity is per volume, so the density is 1."
            yield from ("*DENSITY", "1.", "*SPECIFIC HEAT")
            yield from self._against_temperature(material.heat_capacity)
        yield f"*SOLID SECTION, ELSET={name}, MATERIAL={name}"

    def _against_temperature(self, datum: Datum) -> list[str]:
        if not callable(datum):
            return [_row(datum)]
        return [_row(value, at) for at, value in property_table(self._model, datum)]

    def _contacts(self) -> Iterator[str]:
        for number, contact in enumerate(self._model.contacts, start=1):
            for side in contact.sides:
                yield f"*SURFACE, NAME={side}, TYPE=ELEMENT"
                yield from (f"{faces.name}, S{faces.label}" for faces in self._faces(side))
            yield f"*SURFACE INTERACTION, NAME=contact_{number}"
            yield from ("*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=TIED", "1.")
            yield from ("*GAP CONDUCTANCE", f"{_row(1 / contact.resistance)}, , 0.")
            yield f"*CONTACT PAIR, INTERACTION=contact_{number}, TYPE=SURFACE TO SURFACE"
            yield ", ".join(contact.sides)

    def _start(self) -> Iterator[str]:
        model = self._model
        if "radiation" in model.needs.split():
            zero, sigma = _row(model.absolute_zero), _row(STEFAN_BOLTZMANN)
            yield f"*PHYSICAL CONSTANTS, ABSOLUTE ZERO={zero}, STEFAN BOLTZMANN={sigma}"
        yield "*INITIAL CONDITIONS, TYPE=TEMPERATURE"
        yield f"ALL_NODES, {_row(model.initial_temperature)}"

    def _procedures(self) -> Iterator[list[str]]:
        """Yield the opening lines of each step. A step holds time increments of one length."""
        if not self._model.time_steps:
            yield ["*HEAT TRANSFER, STEADY STATE", "1., 1."]
            if self._is_nonlinear:
                yield [
                    "** The same loads again, so that Newton's method goes on until it converges.",
                    "*HEAT TRANSFER, STEADY STATE, DIRECT",
                    _row(1 / _REPEATS, 1),
                ]
            return
        increments = np.diff(sample_times(self._model))
        for _, run in groupby(increments, key=lambda increment: f"{increment:.6e}"):
            lengths = list(run)
            yield ["*HEAT TRANSFER, DIRECT", _row(np.mean(lengths), sum(lengths))]

    def _step(self, procedure: list[str], loads: list[str]) -> Iterator[str]:
        # This is more than any step has, so only the end of the step is written.
        increments = len(self._model.time_steps) + 2 * _REPEATS
        yield f"*STEP, INC={increments}"
        if self._is_nonlinear:
            yield "** By default Newton's method stops early, and allows few iterations."
            yield from ("*CONTROLS, PARAMETERS=FIELD", "1e-8, 1e-8")
            yield from ("*CONTROLS, PARAMETERS=TIME INCREMENTATION", "100, 100, 100, 100")
        yield from (*procedure, *loads)
        yield "** *NODE OUTPUT writes binary numbers, which have more digits than *NODE FILE's."
        yield from (f"*NODE OUTPUT, FREQUENCY={increments}", "NT", "*END STEP")

    def _loads(self) -> Iterator[str]:
        for name, material in self._model.materials.items():
            if material.source:
                cells = self._mesh.materials[name]
                centres = self._mesh.x[:, self._cells[cells]].mean(axis=2)
                target = _Target(name, cells, centres, "")
                yield from self._cards("*DFLUX", "BF", target, {"AMPLITUDE": material.source})
        for name, surface in self._model.surfaces.items():
            yield from self._surface(name, surface)

    def _surface(self, name: str, surface: Surface) -> Iterator[str]:
        if surface.temperature is not None:
            held = {"AMPLITUDE": surface.temperature}
            yield from self._cards("*BOUNDARY", "11, 11", self._nodes(name), held)
            return
        film = {"AMPLITUDE": surface.ambient, "FILM AMPLITUDE": surface.film}
        radiation = {"AMPLITUDE": surface.surroundings, "RADIATION AMPLITUDE": surface.emissivity}
        is_loaded = surface.flux or surface.film or surface.emissivity
        for faces in self._faces(name) if is_loaded else ():
            if surface.flux:
                yield from self._cards("*DFLUX", "S", faces, {"AMPLITUDE": surface.flux})
            if surface.film:
                yield from self._cards("*FILM", "F", faces, film)
            if surface.emissivity:
                yield from self._cards("*RADIATE", "R", faces, radiation)

    def _cards(
        self, keyword: str, kind: str, target: _Target, data: Mapping[str, Datum]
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
            yield f"{member}, {kind}{target.label}, {_row(*numbers)}"

    def _amplitude(self, history: Array) -> str:
        """Define the amplitude that has these values at the sample times, and return its name."""
        name = f"history_{len(self._amplitudes) + 1}"
        pairs = np.column_stack([sample_times(self._model), history]).ravel()
        lines = [f"*AMPLITUDE, NAME={name}, TIME=TOTAL TIME", *_rows(pairs, per_line=4)]
        self._amplitudes.append("\n".join(lines))
        return name

    def _nodes(self, boundary: str) -> _Target:
        """Define the set of a boundary's nodes."""
        nodes = np.intersect1d(self._mesh.boundaries[boundary], self._cells)
        self._sets += [f"*NSET, NSET={boundary}", *_rows(nodes + 1)]
        return _Target(boundary, nodes, self._mesh.x[:, nodes], "")

    def _faces(self, boundary: str) -> Iterator[_Target]:
        """Define, for each face number, the set of the cells that have that face on a boundary."""
        mesh = self._mesh
        faces = _FACES[mesh.cells.kind.shape.name]
        facets = set(map(frozenset, mesh.boundaries[boundary][:, : len(faces[0])].tolist()))
        for number, corners in enumerate(faces, start=1):
            nodes = self._cells[:, corners]
            cells = np.flatnonzero([frozenset(face) in facets for face in nodes.tolist()])
            if len(cells):
                name = f"{boundary}_face_{number}"
                self._sets += [f"*ELSET, ELSET={name}", *_rows(cells + 1)]
                yield _Target(name, cells, mesh.x[:, nodes[cells]].mean(axis=2), str(number))


def _section(title: str, lines: Iterable[str]) -> list[str]:
    lines = list(lines)
    return ["**", f"** {title}", "**", *lines] if lines else []


def _row(*numbers: float) -> str:
    """CalculiX silently cuts a number at 20 characters, so none may have over 13 digits."""
    return ", ".join(f"{number:.13g}" for number in numbers)


def _rows(numbers: Sequence[float] | Array, per_line: int = _ENTRIES_ON_A_LINE) -> list[str]:
    return [_row(*numbers[first : first + per_line]) for first in range(0, len(numbers), per_line)]
