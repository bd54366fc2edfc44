"""The faces of a Model's mesh, sorted by the materials beside them and by their normals."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import skfem

from fem.model import Model
from fem.model.data import AXES
from fem.solver.space.mapping import nodal_basis
from fem.solver.space.quadrature import SurfaceQuadrature
from problems.arrays import Array
from problems.formulas import Formula, parse_formula

_QUADRATURE_ORDER = 4
_DIGITS = 11  # to which two normals must agree, to be those of one flat face


@dataclass(frozen=True)
class Interface:
    """Facets between two materials. Their normals point from `near` to `far`."""

    near: str
    far: str
    facets: Array
    resistance: float = 0.0


def interfaces_of(model: Model) -> Iterator[Interface]:
    """Yield the bonded facets between materials, and both sides of each contact."""
    mesh, names = model.mesh, list(model.materials)
    inner = np.flatnonzero(mesh.f2t[1] >= 0)
    beside = _material_numbers(model)[mesh.f2t[:, inner]].T
    for pair in np.unique(beside[beside[:, 0] != beside[:, 1]], axis=0):
        yield Interface(names[pair[0]], names[pair[1]], inner[(beside == pair).all(axis=1)])
    for contact in model.contacts:
        sides = [next(by_material(model, mesh.boundaries[side])) for side in contact.sides]
        for (near, facets), (far, _) in (sides, sides[::-1]):
            yield Interface(near, far, facets, contact.resistance)


def by_material(model: Model, facets: Array) -> Iterator[tuple[str, Array]]:
    """Yield each material that has some of these outer facets, with its share of them."""
    numbers = _material_numbers(model)[model.mesh.f2t[0, facets]]
    for number in np.unique(numbers):
        yield list(model.materials)[number], facets[numbers == number]


def unnamed_facets(model: Model) -> Array:
    """Return the outer facets that belong to no boundary. The axis is no face."""
    mesh = model.mesh
    facets = np.setdiff1d(mesh.boundary_facets(), np.concatenate([[], *mesh.boundaries.values()]))
    if model.geometry == "plane":
        return facets
    return facets[~is_on_axis(mesh)[mesh.facets[:, facets]].all(axis=0)]


def is_on_axis(mesh: skfem.Mesh) -> Array:
    """Tell for each node whether it lies at x = 0."""
    return np.asarray(mesh.doflocs[0] <= 1e-9 * mesh.doflocs[0].max())


def points_on(mesh: skfem.Mesh, facets: Array) -> SurfaceQuadrature:
    return SurfaceQuadrature(nodal_basis(mesh, mesh.elem()), "plane", _QUADRATURE_ORDER, facets)


def by_normal(mesh: skfem.Mesh, facets: Array) -> Iterator[tuple[list[Formula], Array]]:
    """Yield the normal of each flat face as formulas, with its facets.

    A curved facet is a face of its own. Its normal is fitted by a linear function of position,
    whose error is orthogonal to linear functions, and so does not lower the order of a solver.
    """
    rule = points_on(mesh, facets)
    shape = (len(facets), -1, mesh.dim())
    x, normals = rule.points.T.reshape(shape), rule.normals.T.reshape(shape)
    middle, mean = x.mean(axis=1, keepdims=True), normals.mean(axis=1, keepdims=True)
    turning = np.linalg.pinv(x - middle, rcond=1e-6) @ (normals - mean)
    turning[np.ptp(normals, axis=1).max(axis=1) < 10.0**-_DIGITS] = 0
    coefficients = np.hstack([mean - middle @ turning, turning]).round(_DIGITS) + 0.0
    faces, numbers = np.unique(coefficients, axis=0, return_inverse=True)
    for number, face in enumerate(faces):
        yield [_linear(*along) for along in face.T.tolist()], rule.facets[numbers.ravel() == number]


def _linear(constant: float, *slopes: float) -> Formula:
    terms = [f"{slope}*{axis}" for slope, axis in zip(slopes, AXES, strict=False) if slope]
    return parse_formula(" + ".join([repr(constant), *terms]), AXES)


def _material_numbers(model: Model) -> Array:
    numbers = np.zeros(model.mesh.nelements, dtype=int)
    for number, name in enumerate(model.materials):
        numbers[model.mesh.subdomains[name]] = number
    return numbers
