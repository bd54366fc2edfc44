"""The case's Model on the mesh of a result, so that our solver can be run on that mesh too."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from comparisons.results.placement import Placed
from comparisons.studies.named_parts import NamedPart, Spots
from fem.model import Model
from fem.solver.space.elements import lagrange_element, shape_functions
from fem.solver.space.field import locator_of
from meshes.cases.body.naming import mesh_of
from meshes.results.result import Result
from problems.arrays import Array

# By shape, the meshes with straight and with curved cells.
_MESHES = {
    "line": (skfem.MeshLine1, skfem.MeshLine1),
    "triangle": (skfem.MeshTri1, skfem.MeshTri2),
    "quad": (skfem.MeshQuad1, skfem.MeshQuad2),
    "tetra": (skfem.MeshTet1, skfem.MeshTet2),
    "hexahedron": (skfem.MeshHex1, skfem.MeshHex2),
}
_SAME_PLACE = 1e-9  # as a share of the largest coordinate
# A chord lies off a curved surface by less than this share of the way to its cell's middle.
_SLACK_IN_CELLS = 0.75
# The cosine of the greatest angle between a facet and the surface that it stands for.
_SAME_DIRECTION = 0.8
_SAMPLES_ALONG_A_FACET, _NEIGHBOURS = 5, 6


def model_on_result(stated: Model, placed: Placed) -> tuple[Model, Array] | None:
    """Return the Model on the result's cells, and the result's values (node, cell) in those.

    A cell has the material at its middle, and an outer facet the surface that it lies on. Return
    None if our solver has no such cells, or if they lack a material or a surface.
    """
    result, dimension = placed.result, stated.mesh.dim()
    shapes = {block.kind.shape.name for block in result.blocks}
    shape = "triangle" if shapes == {"triangle", "quad"} else "".join(shapes)
    is_alike = placed.frame.geometry == stated.geometry and len(result.x) == dimension
    if not (is_alike and result.interpolated and shape in _MESHES and result.split is None):
        return None
    degree = max(block.kind.degree for block in result.blocks)
    if degree > 2 or result.blocks[0].kind.dimension != dimension:
        return None

    mesh_type = _MESHES[shape][degree - 1]
    x = _in_cells(result, shape, mesh_type.elem.doflocs, result.x)
    at_corners = x[:, : mesh_type.elem.refdom.nnodes]
    materials = materials_at(stated, x.mean(axis=1))
    corners = _joined(stated, at_corners, materials)
    if (np.diff(np.sort(corners, axis=0), axis=0) == 0).any():  # a collapsed cell
        return None
    mesh = mesh_of(mesh_type, corners, x, sort_t=False)
    cells = {name: np.flatnonzero(materials == n) for n, name in enumerate(stated.materials)}
    model = replace(stated, mesh=mesh.with_subdomains(cells), degree=degree)
    boundaries = _boundaries(stated, model)
    if not all(map(len, [*cells.values(), *(boundaries[name] for name in stated.surfaces)])):
        return None
    mesh = model.mesh.with_boundaries(boundaries)
    for contact in stated.contacts:
        near, far = (mesh.p[:, np.unique(mesh.facets[:, boundaries[s]])].T for s in contact.sides)
        if not 0 < len(near) == len(far) or KDTree(far).query(near)[0].max() > _near(x):
            return None
    places = lagrange_element(mesh, degree).doflocs
    return replace(model, mesh=mesh), _in_cells(result, shape, places, result.values)


def materials_at(model: Model, x: Array) -> Array:
    """Return the number of the material at each position."""
    return cell_materials(model)[locator_of(model.mesh).find(x)[0]]


def cell_materials(model: Model) -> Array:
    numbers = np.zeros(model.mesh.nelements, dtype=int)
    for number, name in enumerate(model.materials):
        numbers[NamedPart.named(model, name).cells] = number
    return numbers


def _in_cells(result: Result, shape: str, places: Array, nodal: Array) -> Array:
    """Interpolate at these places of each cell. A quadrilateral among triangles is cut in two."""
    parts = [
        block.kind.values(half) @ nodal[..., block.nodes.T]
        for block in result.blocks
        for half in ([places] if block.kind.shape.name == shape else [places, 1 - places])
    ]
    return np.concatenate(parts, axis=-1)


def _joined(stated: Model, corners: Array, materials: Array) -> Array:
    """Number the corners (axis, corner, cell) by their places, with two numbers at a contact.

    The file's own numbers would not do: it may repeat nodes, or have merged those of a contact.
    """
    keys = np.round(corners.reshape(len(corners), -1) / _near(corners))
    places = np.unique(keys, axis=1, return_inverse=True)[1].reshape(corners.shape[1:])
    count, of_cells, mesh = places.max() + 1, cell_materials(stated), stated.mesh
    parted = [
        {of_cells[mesh.f2t[0, mesh.boundaries[side][0]]] for side in contact.sides}
        for contact in stated.contacts
    ]
    links = [np.zeros((2, 0), dtype=int)]
    for first, second in combinations(np.unique(materials), 2):
        if {first, second} not in parted:
            shared = np.intersect1d(places[:, materials == first], places[:, materials == second])
            links.append(np.array([first * count + shared, second * count + shared]))
    ends, size = np.hstack(links), count * len(stated.materials)
    graph = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size))
    groups = connected_components(graph, directed=False)[1][materials * count + places]
    return np.unique(groups, return_inverse=True)[1].reshape(places.shape)


def _boundaries(stated: Model, own: Model) -> dict[str, Array]:
    """Return for each boundary of the stated mesh the outer facets of `own` that lie on it."""
    mesh, facets = stated.mesh, own.mesh.boundary_facets()
    spots = NamedPart.of_facets(own, facets).samples(1)
    centres = own.mesh.p[:, own.mesh.t[:, spots.cells]].mean(axis=1)
    depths = np.abs(((spots.x - centres) * spots.normals).sum(axis=0))
    # A little inside the facet, which picks the right side of a contact.
    cells, local, _ = locator_of(mesh).find(spots.x + 0.05 * (centres - spots.x))

    shape = mesh.refdom
    nodes = mesh.doflocs[:, mesh.dofs.element_dofs[:, cells]]
    jacobian = np.einsum("anp,nkp->pka", nodes, shape_functions(mesh.elem(), local)[1])
    normals = np.linalg.solve(jacobian, shape.normals.T[None])  # (point, axis, side)
    lengths = np.linalg.norm(normals, axis=1)
    offsets = (shape.normals * shape.p[:, [side[0] for side in shape.facets]].T).sum(axis=1)
    distances = np.abs(offsets - local.T @ shape.normals.T) / lengths
    is_facing = np.einsum("pas,ap->ps", normals, spots.normals) > _SAME_DIRECTION * lengths
    sides = mesh.t2f[:, cells].T
    fits = is_facing & (mesh.f2t[1, sides] < 0) & (distances <= _SLACK_IN_CELLS * depths[:, None])
    found = np.where(fits.any(axis=1), sides[np.arange(len(sides)), fits.argmax(axis=1)], -1)
    if (is_left := found < 0).any():
        found[is_left] = _nearest_facets(stated, spots, depths)[is_left]
    return {name: facets[np.isin(found, each)] for name, each in (mesh.boundaries or {}).items()}


def _nearest_facets(stated: Model, spots: Spots, depths: Array) -> Array:
    """Return the facet that faces as each spot does, or -1. This serves chords outside the mesh."""
    facets = stated.mesh.boundary_facets()
    samples = NamedPart.of_facets(stated, facets).samples(_SAMPLES_ALONG_A_FACET)
    nearest = KDTree(samples.x.T).query(spots.x.T, range(1, min(len(facets), _NEIGHBOURS) + 1))[1]
    normals, offsets = samples.normals[:, nearest], samples.x[:, nearest] - spots.x[..., None]
    fits = (normals * spots.normals[..., None]).sum(axis=0) > _SAME_DIRECTION
    fits &= np.abs((normals * offsets).sum(axis=0)) <= _SLACK_IN_CELLS * depths[:, None]
    chosen = nearest[np.arange(len(fits)), fits.argmax(axis=1)] // (
        len(samples.cells) // len(facets)
    )
    return np.where(fits.any(axis=1), facets[chosen], -1)


def _near(x: Array) -> float:
    return _SAME_PLACE * float(np.abs(x).max())
