"""Lines and rectangles with named sides, and their images under a map."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any, Literal

import numpy as np
import skfem

from problems.arrays import Array

_QUADRATIC = {
    skfem.MeshTri1: skfem.MeshTri2,
    skfem.MeshQuad1: skfem.MeshQuad2,
    skfem.MeshTet1: skfem.MeshTet2,
    skfem.MeshHex1: skfem.MeshHex2,
}


def line(nodes: Array, ends: tuple[str, str]) -> skfem.Mesh:
    return name_sides(skfem.MeshLine(nodes), ends)


def rectangle(
    x: Array,
    y: Array,
    sides: tuple[str, str, str, str],
    cell: Literal["triangle", "quadrilateral"] = "triangle",
) -> skfem.Mesh:
    """The grid of x and y. Its sides are named in the order low x, high x, low y, high y."""
    kind = skfem.MeshTri1 if cell == "triangle" else skfem.MeshQuad1
    return name_sides(kind.init_tensor(x, y), sides)


def name_sides(mesh: skfem.Mesh, names: tuple[str, ...]) -> skfem.Mesh:
    """Name the sides of the bounding box: low x, high x, low y, and so on."""
    facets = quick(mesh).boundary_facets()
    boundaries = {}
    for index, name in enumerate(names):
        coordinate = mesh.p[index // 2]
        side = coordinate.max() if index % 2 else coordinate.min()
        boundaries[name] = facets[(coordinate[mesh.facets[:, facets]] == side).all(axis=0)]
    return quick(mesh.with_boundaries(boundaries))


def mapped(mesh: skfem.Mesh, image: Callable[[Array], Array], *, curved: bool) -> skfem.Mesh:
    """The mesh with every node moved to its image. Curved cells are quadratic."""
    if curved:
        quadratic = _QUADRATIC[type(mesh)].from_mesh(quick(mesh))
        mesh = replace(quadratic, _boundaries=mesh.boundaries, _subdomains=mesh.subdomains)
    return quick(replace(mesh, doflocs=np.ascontiguousarray(image(mesh.doflocs))))


def quick(mesh: skfem.Mesh) -> skfem.Mesh:
    """The same mesh, which now numbers its facets and edges as before in a fraction of the time."""
    mesh.build_entities = _entities
    return mesh


def _entities(cells: Array, corners: list[list[int]] | None, sort: bool = True) -> tuple[Any, Any]:
    """The distinct facets or edges, and those of each cell. np.unique is slow along an axis."""
    if corners is None:
        return None, None
    listed = np.hstack([cells[each] for each in corners])
    ordered = listed.copy()
    for low, high in combinations(ordered, 2):  # sorts each column, sooner than np.sort does
        low[:], high[:] = np.minimum(low, high), np.maximum(low, high)
    ranking = np.lexsort(ordered[::-1])
    is_new = np.diff(np.take(ordered, ranking, axis=1), prepend=np.int32(-1)).any(axis=0)
    numbers = np.empty_like(ranking)
    numbers[ranking] = np.cumsum(is_new) - 1
    distinct = np.take(ordered if sort else listed, ranking[is_new], axis=1)
    return distinct, numbers.reshape(len(corners), -1)
