"""A film or an emissivity in T. CalculiX's *FILM and *RADIATE take those only from a subroutine.

The conductance of a contact may depend on T, though. So the surface is put in contact with a sink:
a layer of cells outside the body, which is held at the temperature of the surroundings.
"""

from collections.abc import Iterator

import numpy as np

from fem.external.calculix.cards import elements, faces_on, row, tied_contact
from fem.model import Model, Surface
from fem.model.data import variables_of
from fem.model.samples import property_table
from fem.model.surfaces import STEFAN_BOLTZMANN
from problems.arrays import Array

_THICKNESS = 0.1  # of a sink, as a fraction of the way from a cell's centre to its face
# Radiation is tabulated at these temperatures (K). Lines between them err by under 2e-5 of it.
_KELVINS = np.geomspace(1, 1e4, 2000)


def sinks(model: Model) -> Iterator[tuple[str, float, list[str]]]:
    """Yield the name of each sink's set of nodes, their temperature, and the sink's lines."""
    mesh = model.named_mesh
    first_node, first_cell = mesh.x.shape[1], len(mesh.cells.nodes)
    for boundary, surface in model.surfaces.items():
        for term, outside, table in _conductances(model, surface):
            name, (x, cells) = f"{boundary}_{term}_sink", _layer_on(model, boundary)
            nodes = enumerate(x.T, start=first_node + 1)
            table[:, 0] = (table[:, 0] + outside) / 2  # CalculiX reads it at the mean of both sides
            lines = [
                *(f"*NODE, NSET={name}", *(row(number, *place) for number, place in nodes)),
                *elements(model, name, first_cell + np.arange(len(cells)), first_node + cells),
                f"*SOLID SECTION, ELSET={name}, MATERIAL={next(iter(model.materials))}",
                *(f"*SURFACE, NAME={name}, TYPE=ELEMENT", f"{name}, S1"),
                *tied_contact(name, [boundary, name], table),
            ]
            yield name, outside, lines
            first_node, first_cell = first_node + x.shape[1], first_cell + len(cells)


def _conductances(model: Model, surface: Surface) -> Iterator[tuple[str, float, Array]]:
    """Yield each term in T, its surroundings, and rows of T and its flux per kelvin above them."""
    if callable(surface.film) and "T" in variables_of(surface.film):
        assert not callable(surface.ambient)
        yield "film", surface.ambient, property_table(model, surface.film)
    if callable(surface.emissivity) and "T" in variables_of(surface.emissivity):
        assert not callable(surface.surroundings)
        at, values = property_table(model, surface.emissivity).T
        at, outside = at - model.absolute_zero, surface.surroundings - model.absolute_zero
        kelvins = np.union1d(_KELVINS, at)
        black = STEFAN_BOLTZMANN * (kelvins**2 + outside**2) * (kelvins + outside)
        table = [kelvins + model.absolute_zero, np.interp(kelvins, at, values) * black]
        yield "radiation", surface.surroundings, np.column_stack(table)


def _layer_on(model: Model, boundary: str) -> tuple[Array, Array]:
    """Return the nodes and the linear cells of a layer whose first faces lie on a boundary."""
    mesh = model.named_mesh
    _, by_number, corners = zip(*faces_on(mesh, boundary), strict=True)
    owners, faces = np.concatenate(by_number), np.concatenate(corners)[:, ::-1]
    outward = mesh.x[:, faces].mean(axis=2) - mesh.x[:, mesh.cells.nodes[owners]].mean(axis=2)
    nodes, base = np.unique(faces, return_inverse=True)
    shifts = np.zeros((len(nodes), len(mesh.x)))
    np.add.at(shifts, base, outward.T[:, None])
    shifts *= _THICKNESS / np.bincount(base.ravel())[:, None]
    top = len(nodes) + (base if len(mesh.x) == 3 else base[:, ::-1])
    return np.hstack([mesh.x[:, nodes], mesh.x[:, nodes] + shifts.T]), np.hstack([base, top])
