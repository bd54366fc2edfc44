"""The order that a correct solver reaches on a result's cells."""

from dataclasses import replace

import numpy as np

from comparisons.accuracy.frames import Frame
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.results.evidence import Evidence
from comparisons.results.placement import Placed, in_parts
from comparisons.results.truth import Truth
from meshes.results.precision import Precision
from meshes.results.result import Result
from problems.arrays import Array

# However high the degree, flat sides stand off a curved surface by the square of their length.
_POLYGON_ORDER = 2
# Normals that differ by more than 60° belong to two faces of the body, not to one curved face.
_ONE_FACE = 0.5


def expected_orders(evidence: Evidence, given: float | None) -> tuple[Orders, str]:
    """Return the orders to expect, and a remark if the degree is not that of the cells."""
    coarsest, truth, remark = evidence.levels[0], evidence.truth, ""
    degree = coarsest.result.degree
    if degree > 1 and _is_linear(coarsest.result):
        remark = f"The cells have degree {degree}, but the field on them is linear."
        degree = 1
    orders = truth.orders(Discretisation(degree, evidence.sizes[-1], tuple(evidence.times)))
    if given is not None:
        return replace(orders, lowest=given, highest=given), ""
    if degree > 1 and _cuts_a_curved_surface(coarsest, truth):
        orders = replace(orders, lowest=min(orders.lowest, _POLYGON_ORDER))
    return orders, remark


def _is_linear(result: Result) -> bool:
    """Return whether the corners fix the field, as when linear elements lie on a curved mesh."""
    rounding = Precision.of(result.values).steps(np.abs(result.values).max())
    slack = rounding + 1e-12 * np.abs(result.values).max()
    for block in result.blocks:
        linear, values = block.kind.linear, result.values[block.nodes]
        with np.errstate(over="ignore", invalid="ignore"):
            from_corners = values[:, : linear.size] @ linear.values(block.kind.nodes).T
            if not np.abs(values - from_corners).max() <= slack:
                return False
    return True


def _cuts_a_curved_surface(placed: Placed, truth: Truth) -> bool:
    """Return whether straight edges have both ends on one face of the body, and the middle off it.

    A mesh that follows the surface can have a few such edges too, across its obtuse corners.
    """
    x = placed.result.x
    # Wide enough for coordinates with six digits.
    near = 1e-5 * np.abs(x).max()
    normals = in_parts(lambda part: _normals(part, placed.frame, truth, near), x)
    on_surface = np.linalg.norm(normals, axis=0) > 0
    cutting = following = 0
    for block in placed.result.blocks:
        for index, ends in enumerate(block.kind.shape.edges):
            start, end, middle = block.nodes[:, [*ends, block.kind.linear.size + index]].T
            one_face = (normals[:, start] * normals[:, end]).sum(axis=0) > _ONE_FACE
            straight = np.linalg.norm(x[:, middle] - (x[:, start] + x[:, end]) / 2, axis=0) < near
            cutting += int((one_face & straight & ~on_surface[middle]).sum())
            following += int((one_face & ~straight & on_surface[middle]).sum())
    return cutting > following / 2


def _normals(x: Array, frame: Frame, truth: Truth, near: float) -> Array:
    """Return the outward normal at each node on the surface, and zero at the others."""
    nudges = near * np.concatenate([np.eye(len(x)), -np.eye(len(x))])
    outward = np.sum([truth.beyond(frame, x + nudge[:, None]) for nudge in nudges], axis=0)
    length = np.linalg.norm(outward, axis=0)
    outside = np.linalg.norm(truth.beyond(frame, x), axis=0) > near
    return np.where((length > 1e-3 * near) & ~outside, outward / np.maximum(length, 1e-300), 0)
