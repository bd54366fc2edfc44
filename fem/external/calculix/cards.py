"""The syntax of CalculiX's input, and its numbering of a cell's faces."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fem.model import Model
from meshes.writing import NamedMesh
from problems.arrays import Array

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


def faces_on(mesh: NamedMesh, boundary: str) -> Iterator[tuple[int, Array, Array]]:
    """Yield each face number, the cells that have that face on a boundary, and its corners."""
    faces = _FACES[mesh.cells.kind.shape.name]
    facets = np.sort(mesh.boundaries[boundary][:, : len(faces[0])])
    wanted = set(map(tuple, facets.tolist()))
    for number, corners in enumerate(faces, start=1):
        nodes = mesh.cells.nodes[:, corners]
        cells = np.flatnonzero([tuple(face) in wanted for face in np.sort(nodes).tolist()])
        if len(cells):
            yield number, cells, nodes[cells]


def elements(model: Model, name: str, numbers: Array, nodes: Array) -> Iterator[str]:
    """Yield a set of elements. Their numbers and their nodes count from 0."""
    plane = "CAX" if model.geometry == "axisymmetric" else "CPE"
    family = "C3D" if model.mesh.dim() == 3 else plane
    yield f"*ELEMENT, TYPE={family}{nodes.shape[1]}, ELSET={name}"
    yield from (",\n".join(rows(each)) for each in (np.column_stack([numbers, nodes]) + 1).tolist())


def tied_contact(name: str, sides: Sequence[str], conductances: Array) -> Iterator[str]:
    """Yield a contact between two surfaces, with rows of their mean T and the conductance."""
    yield from (
        f"*SURFACE INTERACTION, NAME={name}",
        "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=TIED",
    )
    yield from ("1.", "*GAP CONDUCTANCE")
    yield from (f"{row(conductance)}, , {row(at)}" for at, conductance in conductances)
    yield from (f"*CONTACT PAIR, INTERACTION={name}, TYPE=SURFACE TO SURFACE", ", ".join(sides))


def section(title: str, lines: Iterable[str]) -> list[str]:
    lines = list(lines)
    return ["**", f"** {title}", "**", *lines] if lines else []


def row(*numbers: float) -> str:
    """CalculiX silently cuts a number at 20 characters, so none may have over 13 digits."""
    return ", ".join(f"{number:.13g}" for number in numbers)


def rows(numbers: Sequence[float] | Array, per_line: int = _ENTRIES_ON_A_LINE) -> list[str]:
    return [row(*numbers[first : first + per_line]) for first in range(0, len(numbers), per_line)]
