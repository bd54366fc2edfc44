"""Lines and rectangles with named sides, and their images under a map."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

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
    facets = mesh.boundary_facets()
    boundaries = {}
    for index, name in enumerate(names):
        coordinate = mesh.p[index // 2]
        side = coordinate.max() if index % 2 else coordinate.min()
        boundaries[name] = facets[(coordinate[mesh.facets[:, facets]] == side).all(axis=0)]
    return mesh.with_boundaries(boundaries)


def mapped(mesh: skfem.Mesh, image: Callable[[Array], Array], *, curved: bool) -> skfem.Mesh:
    """The mesh with every node moved to its image. Curved cells are quadratic."""
    if curved:
        quadratic = _QUADRATIC[type(mesh)].from_mesh(mesh)
        mesh = replace(quadratic, _boundaries=mesh.boundaries, _subdomains=mesh.subdomains)
    return replace(mesh, doflocs=np.ascontiguousarray(image(mesh.doflocs)))
