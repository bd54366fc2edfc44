"""The boxes that a mesh's materials and boundaries fill, for solvers with a grid of their own."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import skfem

from problems.arrays import Array

Box = list[list[float]]  # the low and the high bound along each axis

_DIGITS = 9  # to which two coordinates agree if they are the same, as fractions of the body


@dataclass(frozen=True)
class BoxLayout:
    """A body that is a box, with the boxes of each material, and the flat ones of each boundary."""

    box: Box
    materials: Mapping[str, list[Box]]
    surfaces: Mapping[str, list[Box]]


def box_layout(
    mesh: skfem.Mesh, materials: Mapping[str, Array], surfaces: list[str], inner: list[str]
) -> BoxLayout | None:
    """Return the layout, or None unless the body is a box and its parts are unions of boxes.

    `materials` has the cells of each. `inner` names the boundaries inside the body: its contacts.
    """
    low, high = mesh.p.min(axis=1), mesh.p.max(axis=1)
    x = np.round((mesh.p.T - low) / (high - low), _DIGITS).T
    facets = {name: mesh.boundaries[name] for name in surfaces}
    outer = np.setdiff1d(mesh.boundary_facets(), [f for n in inner for f in mesh.boundaries[n]])
    corners = x[:, mesh.facets[:, outer]]
    if not ((corners == 0).all(axis=1) | (corners == 1).all(axis=1)).any(axis=0).all():
        return None

    planes = [_uncrossed(along[mesh.t]) for along in x]
    rest = np.setdiff1d(outer, [facet for own in facets.values() for facet in own])
    groups = [mesh.t[:, own] for own in materials.values()]
    groups += [mesh.facets[:, own] for own in (*facets.values(), rest)]
    slots = [_slots(x[:, group], planes) for group in groups]
    if len(np.unique(np.vstack(slots), axis=0)) < sum(map(len, slots)):
        return None  # two groups share the space between neighbouring planes

    # The planes were found in rounded fractions, and are stated in the mesh's own coordinates.
    places = [
        exact[(along == own[:, None]).argmax(axis=1)].tolist()
        for exact, along, own in zip(mesh.p, x, planes, strict=True)
    ]
    boxes = [
        [[[at[a], at[b]] for at, (a, b) in zip(places, box, strict=True)] for box in _merged(own)]
        for own in slots
    ]
    return BoxLayout(
        np.column_stack([low, high]).tolist(),
        dict(zip(materials, boxes, strict=False)),
        dict(zip(surfaces, boxes[len(materials) :], strict=False)),
    )


def _uncrossed(corners: Array) -> Array:
    """Return the coordinates that lie inside no cell, from those of shape (corner, cell)."""
    places = np.unique(corners)
    begun = np.searchsorted(np.sort(corners.min(axis=0)), places, "left")
    ended = np.searchsorted(np.sort(corners.max(axis=0)), places, "right")
    return places[begun == ended]


def _slots(corners: Array, planes: list[Array]) -> Array:
    """Return the spaces between planes that hold the cells, as numbers of shape (slot, axis, 2)."""
    bounds = [
        [np.searchsorted(own, x.min(axis=0), "right") - 1, np.searchsorted(own, x.max(axis=0))]
        for own, x in zip(planes, corners, strict=True)
    ]
    return np.unique(np.moveaxis(np.array(bounds), 2, 0), axis=0)


def _merged(boxes: Array) -> Array:
    """Join the boxes, of shape (box, axis, 2), that continue each other along each axis in turn."""
    for axis in range(boxes.shape[1] if len(boxes) else 0):
        others = np.delete(boxes, axis, axis=1).reshape(len(boxes), -1)
        order = np.lexsort([boxes[:, axis, 0], *others.T])
        boxes, others = boxes[order], others[order]
        is_apart = boxes[1:, axis, 0] != boxes[:-1, axis, 1]
        is_first = np.append(True, is_apart | (others[1:] != others[:-1]).any(axis=1))
        ends = boxes[np.roll(is_first, -1), axis, 1]
        boxes = boxes[is_first]
        boxes[:, axis, 1] = ends
    return boxes
