"""Structured meshes of the block, with its faces named x_min, x_max and so on."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import skfem

from meshes.structured import name_sides
from problems.arrays import Array
from problems.cases.block import Block

Cell = Literal["triangle", "quadrilateral", "tetrahedron", "hexahedron"]

_MESH_TYPES = {
    "triangle": skfem.MeshTri1,
    "quadrilateral": skfem.MeshQuad1,
    "tetrahedron": skfem.MeshTet1,
    "hexahedron": skfem.MeshHex1,
}
# At level 0, the number of cells along the longest side of a rectangle and of a box.
_ALONG_THE_LONGEST = {2: 4, 3: 3}


def mesh_through(block: Block, lines: Sequence[Array], cell: Cell | None = None) -> skfem.Mesh:
    """Mesh the grid of the lines along each axis, with quadrilaterals or hexahedra by default."""
    cell = cell or ("quadrilateral" if len(lines) == 2 else "hexahedron")
    return name_sides(_MESH_TYPES[cell].init_tensor(*lines), tuple(block.surfaces))


def uniform_lines(block: Block, parts: int) -> list[Array]:
    """Return equally spaced lines, with each cell of level 0 cut into `parts` along each axis.

    Heat takes about as long to cross a cell along any axis.
    """
    lengths = np.array(block.size) / np.sqrt(block.conductivities)
    counts = np.maximum(np.rint(_ALONG_THE_LONGEST[len(lengths)] * lengths / lengths.max()), 1)
    return [
        np.linspace(0, length, int(count) * parts + 1)
        for length, count in zip(block.size, counts, strict=True)
    ]
