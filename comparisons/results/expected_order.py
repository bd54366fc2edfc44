"""The order that a correct solver reaches on a result's cells."""

from dataclasses import replace

import numpy as np

from comparisons.accuracy.frames import Frame
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.results.evidence import Evidence
from comparisons.results.placement import Placed, in_parts
from comparisons.results.truth import Truth
from meshes.results.cells import CellType
from meshes.results.precision import Precision
from meshes.results.result import Result
from problems.arrays import Array

# Flat sides miss a curved surface by the square of their length, which limits the order to this.
_POLYGON_ORDER = 2
# Normals that differ by more than 60° belong to two faces of the body, not to one curved face.
_LEAST_COSINE = 0.5
_ROUND_OFF = 1e-12  # as a fraction of the largest temperature


def expected_orders(evidence: Evidence, given: float | None) -> tuple[Orders, str]:
    """Return the orders to expect, and a remark if the degree is not that of the cells."""
    coarsest, truth, remark = evidence.levels[0], evidence.truth, ""
    of_cells = coarsest.result.degree
    degree = next((n for n in range(1, of_cells) if _has_degree(coarsest.result, n)), of_cells)
    if degree < of_cells:
        field = {1: "is linear", 2: "is quadratic"}.get(degree, f"has degree {degree}")
        remark = f"The cells have degree {of_cells}, but the field on them {field}."
    orders = truth.orders(Discretisation(degree, evidence.sizes[-1], tuple(evidence.times)))
    if given is not None:
        return replace(orders, lowest=given, highest=given), ""
    if degree > 1 and _cuts_a_curved_surface(coarsest, truth):
        orders = replace(orders, lowest=min(orders.lowest, _POLYGON_ORDER))
    return orders, remark


def _has_degree(result: Result, degree: int) -> bool:
    """Return whether the field is a polynomial of this degree in each cell, to its last digit.

    Linear elements may lie on a curved mesh, and MFEM writes cells of any degree that it is asked.
    """
    largest = np.abs(result.values).max()
    rounding = Precision.of(result.values).steps(largest) / 2
    for block in result.blocks:
        lower = CellType(block.kind.shape, degree).values(block.kind.nodes)
        # This matrix takes a cell's values to what is left of them after a least-squares fit.
        misfit = np.eye(len(lower)) - lower @ np.linalg.pinv(lower)
        slack = rounding * np.abs(misfit).sum(axis=0).max() + _ROUND_OFF * largest
        with np.errstate(over="ignore", invalid="ignore"):
            if not np.abs(result.values[block.nodes] @ misfit).max() <= slack:
                return False
    return True


def _cuts_a_curved_surface(placed: Placed, truth: Truth) -> bool:
    """Return whether straight edges have both ends on one face of the body, and the middle off it.

    A mesh that follows the surface can have a few such edges too, across its obtuse corners,
    so they must number over half of the edges that do follow it.
    """
    x = placed.result.x
    near = 1e-5 * np.abs(x).max()  # allows for coordinates with six digits
    normals = in_parts(lambda part: _normals(part, placed.frame, truth, near), x)
    on_surface = np.linalg.norm(normals, axis=0) > 0
    cutting = following = 0
    for block in placed.result.blocks:
        for index, ends in enumerate(block.kind.shape.edges):
            start, end, middle = block.nodes[:, [*ends, block.kind.linear.size + index]].T
            one_face = (normals[:, start] * normals[:, end]).sum(axis=0) > _LEAST_COSINE
            straight = np.linalg.norm(x[:, middle] - (x[:, start] + x[:, end]) / 2, axis=0) < near
            cutting += int((one_face & straight & ~on_surface[middle]).sum())
            following += int((one_face & ~straight & on_surface[middle]).sum())
    return cutting > following / 2


def _normals(x: Array, frame: Frame, truth: Truth, near: float) -> Array:
    """Return the outward normal at each node on the surface, and zero at the others."""
    # Step each way along each axis, and add up the vectors by which the steps leave the body.
    nudges = near * np.concatenate([np.eye(len(x)), -np.eye(len(x))])
    outward = np.sum([truth.beyond(frame, x + nudge[:, None]) for nudge in nudges], axis=0)
    length = np.linalg.norm(outward, axis=0)
    outside = np.linalg.norm(truth.beyond(frame, x), axis=0) > near
    return np.where((length > 1e-3 * near) & ~outside, outward / np.maximum(length, 1e-300), 0)
