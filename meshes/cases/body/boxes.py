"""Grids for a union of boxes."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meshes.cases.body.cells import CoarseCells
from meshes.results.cells import CELL_TYPES
from problems.arrays import Array
from problems.cases.body import BodyStatement
from problems.errors import InputError

# Bounds that differ by less than this share of the body's size are the same.
SAME_PLACE = 1e-9
_MOST_BOXES = 8_000_000  # of a grid, with those that are outside the body
_GROWTH = 4  # of the cells of level 0, from one to the next
# An even grid of level 0 has at least this many cells along the body, by its dimension.
_FEWEST_CELLS = {2: 8, 3: 4}


@dataclass(frozen=True)
class Grading:
    """How the cells shrink towards the places where the solution may be singular or steep."""

    power: float  # a cell beside such a place is cut into n parts at (i/n) to this power
    layer: float = np.inf  # the thickness (m) of the thinnest layer that the solution has
    widest: tuple[float, ...] = (np.inf,) * 3  # m: of the cells of level 0, along each axis


def find_breaks(body: BodyStatement) -> list[Array]:
    """Return for each axis the coordinates at which a material or a surface begins or ends."""
    solid = {
        f"materials.{name}.boxes.{number}": box.bounds
        for name, material in body.materials.items()
        for number, box in enumerate(material.boxes or ())
    }
    dimension = 3 if any(np.isfinite(bounds[2]).any() for bounds in solid.values()) else 2
    for name, bounds in solid.items():
        for axis, (low, high) in zip("xyz"[:dimension], bounds, strict=False):
            if not -np.inf < low < high:
                raise InputError(f"{name} has no extent along {axis}: give {axis} = [low, high]")
    filled = np.hstack(list(solid.values()))[:dimension]
    outer = [box.bounds for surface in body.surfaces.values() for box in surface.where or ()]
    if dimension == 2 and any(np.isfinite(bounds[2]).any() for bounds in outer):
        raise InputError("a surface has bounds in z, but the boxes have none: the body is 2-D")
    slack = SAME_PLACE * np.ptp(filled, axis=1).max()
    breaks = []
    for own, bounds in zip(filled, np.hstack([*solid.values(), *outer]), strict=False):
        places = np.unique(bounds.clip(own.min(), own.max()))
        breaks.append(places[np.diff(places, prepend=-np.inf) > slack])
    return breaks


def grid_lines(
    breaks: list[Array], quiet_ends: Array, parts: int, grading: Grading | None
) -> list[Array]:
    """Return the lines of a grid in which each cell of level 0 is cut into `parts` along each axis.

    The cells of level 0 shrink towards each break, until they are about as wide as the thinnest
    interval. `quiet_ends` (axis, 2) marks the ends of the body at which nothing happens.
    """
    thinnest = min(np.diff(places).min() for places in breaks)
    lines = []
    for axis, (places, is_quiet) in enumerate(zip(breaks, quiet_ends, strict=True)):
        widest = grading.widest[axis] if grading else np.ptp(places) / _FEWEST_CELLS[len(breaks)]
        first = min(thinnest, grading.layer, widest / 2) if grading else thinnest
        quiet, pieces = places[[0, -1]][is_quiet], [places[:1]]
        for low, high in pairwise(places):
            # The grading from a break runs on to a quiet end, and else to the middle.
            shares = np.array([not (grading and end in quiet) for end in (low, high)])
            lengths = (high - low) * (shares / shares.sum() if shares.any() else np.full(2, 0.5))
            rising, falling = (
                _distances(length, np.inf, widest, parts, grading and Grading(1))
                if end in quiet
                else _distances(length, first, widest, parts, grading)
                for end, length in zip((low, high), lengths, strict=True)
            )
            pieces += [np.append(low + rising[:-1], high - falling[::-1])[1:]]
        lines.append(np.concatenate(pieces))
    return lines


def _distances(
    length: float, thinnest: float, widest: float, parts: int, grading: Grading | None
) -> Array:
    """Return the distances of the lines from a break, from 0 to `length`."""
    cuts = round(math.log(max(length / thinnest, 1), _GROWTH))
    coarse = [0.0, *(length / _GROWTH**power for power in range(cuts, -1, -1))]
    pieces = [np.zeros(1)]
    for near, far in pairwise(coarse if length else ()):
        count = max(math.ceil((far - near) / widest - 1e-9), 1)
        if grading is None or count > 1:
            cut = np.linspace(near, far, parts * count + 1)
        elif near:
            cut = np.geomspace(near, far, parts + 1)
        else:
            cut = far * np.linspace(0, 1, parts + 1) ** grading.power
        pieces.append(cut[1:])
    return np.concatenate(pieces)


def grid_cells(body: BodyStatement, lines: list[Array]) -> tuple[Array, CoarseCells]:
    """Return the nodes of a grid, and those of its cells that lie in the body."""
    shape = np.array([len(each) for each in lines])
    if (count := math.prod((shape - 1).tolist())) > _MOST_BOXES:
        raise InputError(
            f"the grid through these boxes would have {count:,} cells, and the most is "
            f"{_MOST_BOXES:,}: use symmetry, line up the boxes' faces, or take a coarser level"
        )
    materials = np.full(shape - 1, -1, dtype=np.int32)
    middles = [(each[1:] + each[:-1]) / 2 for each in lines]
    for number, material in enumerate(body.materials.values()):
        for box in material.boxes or ():
            spans = [
                np.searchsorted(*pair).tolist() for pair in zip(middles, box.bounds, strict=False)
            ]
            materials[tuple(slice(*span) for span in spans)] = number
    kind = CELL_TYPES["quad" if len(lines) == 2 else "hexahedron"]
    corners = np.argwhere(materials >= 0)[:, None] + kind.nodes.astype(int)
    nodes = np.ravel_multi_index(tuple(np.moveaxis(corners, 2, 0)), tuple(shape))
    x = np.array(np.meshgrid(*lines, indexing="ij")).reshape(len(lines), -1)
    return x, CoarseCells(kind, np.asarray(nodes), materials[materials >= 0])
