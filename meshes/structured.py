"""Lines and rectangles with named sides, and the images of meshes under a map."""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np
import skfem

from problems.arrays import Array

# Takes the corners of all outer facets, of shape (axis, corner, facet), and returns a mask of the
# facets for each name.
Sides = Callable[[Array], Mapping[str, Array]]

QUADRATIC = {
    skfem.MeshTri1: skfem.MeshTri2,
    skfem.MeshQuad1: skfem.MeshQuad2,
    skfem.MeshTet1: skfem.MeshTet2,
    skfem.MeshHex1: skfem.MeshHex2,
}


def line(nodes: Array, ends: tuple[str, str]) -> skfem.Mesh:
    """Return the line through these nodes, with names for its low and its high end."""
    return name_sides(skfem.MeshLine(nodes), ends)


def rectangle(
    x: Array,
    y: Array,
    sides: tuple[str, str, str, str],
    cell: Literal["triangle", "quadrilateral"] = "triangle",
) -> skfem.Mesh:
    """Return the grid of x and y, with names for its sides at low x, high x, low y and high y."""
    kind = skfem.MeshTri1 if cell == "triangle" else skfem.MeshQuad1
    return name_sides(kind.init_tensor(x, y), sides)


def name_sides(mesh: skfem.Mesh, names: tuple[str, ...]) -> skfem.Mesh:
    """Return the mesh with names for the sides of its bounding box, as `box_sides` orders them."""
    return _with_sides(mesh, box_sides(*names))


def box_sides(*names: str) -> Sides:
    """Return the rule that names the sides of a bounding box: low x, high x, low y, and so on."""

    def sides(corners: Array) -> dict[str, Array]:
        masks = [(x == bound).all(axis=0) for x in corners for bound in (x.min(), x.max())]
        return dict(zip(names, masks, strict=False))

    return sides


def mapped(
    grid: skfem.Mesh, image: Callable[[Array], Array], *, curved: bool, sides: Sides | None = None
) -> skfem.Mesh:
    """Move every node of a straight mesh to its image. Curved cells are quadratic.

    The names of the grid are kept. On a large one it is quicker to name the `sides` here.
    """
    kind = QUADRATIC[type(grid)] if curved else type(grid)
    mesh = kind(grid.p, grid.t)
    if grid.subdomains:
        mesh = mesh.with_subdomains(grid.subdomains)
    mesh = _with_sides(mesh, sides) if sides else mesh.with_boundaries(grid.boundaries or {})
    nodes = np.empty((mesh.dim(), mesh.dofs.N))
    in_each_cell = grid.mapping().F(mesh.elem.doflocs.T)
    nodes[:, mesh.dofs.element_dofs] = in_each_cell.swapaxes(1, 2)
    mesh.doflocs = np.ascontiguousarray(image(nodes))
    return mesh


def from_polar(polar: Array) -> Array:
    """Return x and y of points in r and φ: the image that bends a rectangle into a sector."""
    r, phi = polar
    return np.array([r * np.cos(phi), r * np.sin(phi)])


def _with_sides(mesh: skfem.Mesh, sides: Sides) -> skfem.Mesh:
    # Every copy of a mesh numbers its facets anew, which is slow. So the copy is made first.
    named = mesh.with_boundaries({})
    outer = np.flatnonzero(np.bincount(named.t2f.ravel()) == 1).astype(np.int32)
    masks = sides(named.p[:, named.facets[:, outer]])
    named.boundaries.update({name: outer[mask] for name, mask in masks.items()})
    return named
