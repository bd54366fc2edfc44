"""Structured meshes of the block, with its faces named x_min, x_max and so on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import skfem

from meshes.spacing import even_lines
from meshes.structured import name_sides
from problems.arrays import Array
from problems.cases.block import Beam, Block
from problems.surfaces import INSULATED

Cell = Literal["triangle", "quadrilateral", "tetrahedron", "hexahedron"]

_MESH_TYPES = {
    "triangle": skfem.MeshTri1,
    "quadrilateral": skfem.MeshQuad1,
    "tetrahedron": skfem.MeshTet1,
    "hexahedron": skfem.MeshHex1,
}
# At level 0, the number of cells along the longest side of a rectangle and of a box.
_ALONG_THE_LONGEST = {2: 4, 3: 3}
# The smallest cell, as a share of a side's length. Smaller ones would have too few digits.
_SMALLEST = 1e-7


@dataclass(frozen=True)
class AxisGrading:
    """The largest cells of level 0, each as a multiple of the length that it has to resolve."""

    layer: float  # at a face: the depth to which heat has diffused
    edge: float  # at a singular edge: that depth or the block's thickness, if it is less
    spot: float  # under the beam: the standard deviation of the heat that it has left there


# For orders of convergence over several levels, and for accurate values with elements of degree 4.
COARSE = AxisGrading(layer=2.0, edge=1.0, spot=3.0)
FINE = AxisGrading(layer=1.0, edge=1 / 16, spot=1.5)

# A place that needs small cells: its axis, its position along that, and the size of the cells.
_Feature = tuple[int, float, float]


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


def graded_lines(
    block: Block, parts: int, times: Sequence[float], grading: AxisGrading
) -> list[Array]:
    """Return the uniform lines, with cells halved towards whatever is thin at one of the times."""
    features = [each for time in times if time > 0 for each in _features(block, time, grading)]
    lines = []
    for axis, line in enumerate(uniform_lines(block, 1)):
        places, sizes = np.reshape([each[1:] for each in features if each[0] == axis], (-1, 2)).T
        line = _halved_towards(line, places, np.maximum(sizes, _SMALLEST * line[-1]))
        lines.append(even_lines(line, parts))
    return lines


def _halved_towards(line: Array, places: Array, sizes: Array) -> Array:
    """Halve cells until none is longer than a place's size plus its distance from that place."""
    while True:
        low, high = line[:-1, None], line[1:, None]
        distance = np.abs(places - np.clip(places, low, high))
        too_long = (high - low > sizes + distance).any(axis=1)
        if not too_long.any():
            return line
        line = np.union1d(line, (low + high)[too_long] / 2)


def _features(block: Block, time: float, grading: AxisGrading) -> Iterator[_Feature]:
    size, speed = np.array(block.size), np.sqrt(block.diffusivities)
    root_time = np.sqrt(min(time, block.time_scale))
    for axis, length in enumerate(size):
        for end, surface in enumerate(block.surfaces_across(axis)):
            if surface != INSULATED:
                yield axis, end * length, grading.layer * speed[axis] * root_time
    for edge in block.singular_edges:
        shortest = min(2 * root_time, *(size[axis] / speed[axis] for axis, _ in edge.sides))
        for axis, end in edge.sides:
            yield axis, end * size[axis], grading.edge * speed[axis] * shortest
    if block.beam and time < np.inf:
        for axis, place, spread in _along_the_path(block, block.beam, time):
            yield axis, place, grading.spot * spread


def _along_the_path(block: Block, beam: Beam, time: float) -> Iterator[_Feature]:
    """Yield places where the beam has been, and how far the heat from each has spread by now."""
    sigma, diffusivities = beam.radius / 2, block.diffusivities
    for first, last, power in zip(beam.path, beam.path[1:], beam.absorbed_powers, strict=False):
        if not (power > 0 and first[0] < min(last[0], time)):
            continue
        step = np.subtract(last, first) * min((time - first[0]) / (last[0] - first[0]), 1)
        count = int(np.hypot(*step[1:]) / sigma) + 1
        # The beam has heated the material that is now under it for this long.
        exposure = min(step[0] / count, sigma**2 / diffusivities[:2].max())
        for share in np.linspace(0, 1, count + 1):
            age = max(time - last[0], 0) + (1 - share) * step[0]
            for axis, place in enumerate((first + share * step)[1:]):
                yield axis, place, np.sqrt(sigma**2 + 2 * diffusivities[axis] * age)
            yield 2, block.size[2], np.sqrt(diffusivities[2] * (2 * age or exposure))
