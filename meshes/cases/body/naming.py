"""From cells to a mesh with named materials, surfaces and contacts."""

from collections.abc import Callable, Iterator

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from meshes.cases.body.boxes import SAME_PLACE
from meshes.cases.body.cells import FineCells, set_keys
from problems.arrays import Array
from problems.cases.body import BodyStatement
from problems.errors import InputError

# Takes a surface's name and the coarse corners of some faces, and tells which are in its group.
InGroup = Callable[[str, Array], Array]


def named_mesh(
    body: BodyStatement, cells: FineCells, kind: type[skfem.Mesh], in_group: InGroup | None
) -> tuple[skfem.Mesh, dict[str, Array]]:
    """Return the mesh, and for each surface all the facets that it claims, overridden or not.

    The sides of a contact between a and b are the boundaries "a.b", on a, and "b.a".
    """
    corners = _parted(body, cells, kind.elem.refdom.facets)
    vertices = np.empty(corners.max() + 1, dtype=int)  # the number that each had before
    vertices[corners] = cells.corners
    mesh = mesh_of(kind, corners, cells.x)
    names = list(body.materials)
    mesh = mesh.with_subdomains(
        {name: np.flatnonzero(cells.materials == number) for number, name in enumerate(names)}
    ).with_boundaries({})

    facets = mesh.boundary_facets()
    materials = cells.materials[mesh.f2t[0, facets]]
    before = vertices[mesh.facets[:, facets].T]
    facing = np.full(len(facets), -1)
    near, far = _equal_pairs(set_keys(before))
    facing[near], facing[far] = materials[far], materials[near]

    x = mesh.p[:, mesh.facets[:, facets]]
    slack = 2 * SAME_PLACE * np.ptp(mesh.p, axis=1).max()
    is_outer = facing < 0
    if body.geometry == "axisymmetric":
        is_outer &= (x[0] > slack).any(axis=0)
    origins = cells.origins[before].reshape(len(facets), -1)
    claims, owners = {}, np.full(len(facets), -1)
    for number, (name, surface) in enumerate(body.surfaces.items()):
        inside = [box.holds(x, slack).all(axis=0) for box in surface.where or ()]
        if in_group and not inside:
            inside = [in_group(name, origins)]
        is_claimed = is_outer & np.any(inside, axis=0)
        claims[name], owners[is_claimed] = facets[is_claimed], number

    for number, name in enumerate(body.surfaces):
        mesh.boundaries[name] = facets[owners == number]
    for own, other in _contact_sides(body):
        is_side = (materials == own) & (facing == other)
        mesh.boundaries[f"{names[own]}.{names[other]}"] = facets[is_side]
    return mesh, claims


def count_parts(cells: FineCells, sides: list[list[int]]) -> Array:
    """Return for each cell the number of its part. Cells that share a face are in one part."""
    near, far = _neighbours(cells, sides)
    return _components(len(cells.materials), near // len(sides), far // len(sides))


def _contact_sides(body: BodyStatement) -> Iterator[tuple[int, int]]:
    for contact in body.contacts:
        first, second = map(list(body.materials).index, contact.between)
        yield from ((first, second), (second, first))


def _parted(body: BodyStatement, cells: FineCells, sides: list[list[int]]) -> Array:
    """Return the corners, renumbered so that cells share one only through bonded faces.

    That parts the sides of a contact, and cells that meet only in an edge or a point.
    """
    near, far = _neighbours(cells, sides)
    is_bonded = np.full((len(body.materials),) * 2, True)
    for pair in _contact_sides(body):
        is_bonded[pair] = False
    kept = is_bonded[cells.materials[near // len(sides)], cells.materials[far // len(sides)]]
    flat, joined = cells.corners.T.ravel(), []
    for faces in (near[kept], far[kept]):
        cell, side = np.divmod(faces, len(sides))
        slots = len(cells.corners) * cell[:, None] + np.array(sides)[side]
        joined.append(np.take_along_axis(slots, flat[slots].argsort(axis=1), axis=1).ravel())
    return _components(len(flat), *joined).reshape(-1, len(cells.corners)).T


def _neighbours(cells: FineCells, sides: list[list[int]]) -> tuple[Array, Array]:
    """Return the pairs of faces that coincide. Faces are numbered cell by cell."""
    near, far = _equal_pairs(set_keys(cells.corners.T[:, sides].reshape(-1, len(sides[0]))))
    if np.isin(near, far).any():
        raise InputError("three cells of the mesh share one face: remove the cells that overlap")
    return near, far


def _equal_pairs(keys: Array) -> tuple[Array, Array]:
    order = np.argsort(keys)
    first = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    return order[first], order[first + 1]


def _components(count: int, first: Array, second: Array) -> Array:
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def mesh_of(kind: type[skfem.Mesh], corners: Array, x: Array, **options: bool) -> skfem.Mesh:
    """Return the mesh whose cells have their nodes at x, of shape (dimension, node, cell)."""
    vertices = np.empty((len(x), corners.max() + 1))
    vertices[:, corners] = x[:, : len(corners)]
    mesh = kind(vertices, np.ascontiguousarray(corners), **options)
    if x.shape[1] > len(corners):
        mesh.doflocs = np.empty((len(x), mesh.dofs.N))
        mesh.doflocs[:, mesh.dofs.element_dofs] = x
    return mesh
