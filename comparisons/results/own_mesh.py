"""The case's Model on the mesh of a result, so that our solver can be run on that mesh too."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from comparisons.results.placement import Placed
from comparisons.studies.named_parts import NamedPart
from fem.model import Model
from fem.solver.space.elements import shape_functions
from fem.solver.space.field import locator_of
from meshes.cases.body.naming import mesh_of
from meshes.results.integration import volumes_and_centroids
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
# A chord lies off a curved surface by less than this share of the depth of its cell.
_SLACK_IN_CELLS = 0.5
# The cosine of the greatest angle between a facet and the surface that it stands for.
_SAME_DIRECTION = 0.8


def model_on_result(stated: Model, placed: Placed) -> Model | None:
    """Return the Model on the result's cells, in their order, or None if our solver lacks them.

    A cell has the material at its middle, and an outer facet the surface that it lies on.
    """
    result, dimension = placed.result, stated.mesh.dim()
    if not result.interpolated or result.split or len(result.blocks) > 1:
        return None
    kind, nodes = result.blocks[0].kind, result.blocks[0].nodes
    is_alike = placed.frame.geometry == stated.geometry and kind.dimension == dimension
    if not (is_alike and len(result.x) == dimension and kind.shape.name in _MESHES):
        return None
    if kind.degree > 2:
        return None

    materials = materials_at(stated, volumes_and_centroids(result)[1])
    mesh_type = _MESHES[kind.shape.name][kind.degree - 1]
    places = mesh_type.elem.doflocs
    x = kind.values(places) @ result.x[:, nodes.T]
    corners = _joined(stated, x[:, : kind.linear.size], materials)
    if (np.diff(np.sort(corners, axis=0), axis=0) == 0).any():  # a collapsed cell
        return None
    mesh = mesh_of(mesh_type, corners, x, sort_t=False)
    cells = {name: np.flatnonzero(materials == n) for n, name in enumerate(stated.materials)}
    model = replace(stated, mesh=mesh.with_subdomains(cells), degree=kind.degree)
    boundaries = _boundaries(stated, model)
    if not all(map(len, [*cells.values(), *(boundaries[name] for name in stated.surfaces)])):
        return None
    mesh = model.mesh.with_boundaries(boundaries)
    for contact in stated.contacts:
        near, far = (mesh.p[:, np.unique(mesh.facets[:, boundaries[s]])].T for s in contact.sides)
        if not 0 < len(near) == len(far) or KDTree(far).query(near)[0].max() > _near(x):
            return None
    return replace(model, mesh=mesh)


def materials_at(model: Model, x: Array) -> Array:
    """Return the number of the material at each position."""
    return cell_materials(model)[locator_of(model.mesh).find(x)[0]]


def cell_materials(model: Model) -> Array:
    numbers = np.zeros(model.mesh.nelements, dtype=int)
    for number, name in enumerate(model.materials):
        numbers[NamedPart.named(model, name).cells] = number
    return numbers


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
    spots = NamedPart.of_facets(own, facets).middles()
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
    return {name: facets[np.isin(found, each)] for name, each in (mesh.boundaries or {}).items()}


def _near(x: Array) -> float:
    return _SAME_PLACE * float(np.abs(x).max())
