"""A lower bound on a body's conductance, from a flux that conserves heat exactly.

Of all such fluxes q that carry a given heat flow, the true one dissipates least (Thomson's
principle). These are Raviart–Thomas elements of the lowest order, with a multiplier on each facet.
They share no assembly with the elements in T, whose conductance is an upper bound.
"""

from collections.abc import Collection

import numpy as np
import skfem
from scipy import sparse
from scipy.spatial import KDTree
from skfem.quadrature import get_quadrature

from fem.model import Model
from fem.model.data import value_of
from fem.solver.algebra.linear import factored
from problems.arrays import Array
from problems.geometry import volume_weight

_ORDER = 4  # of the quadrature
# At an axis of revolution these fluxes dissipate without end, so its cells are all but shut.
_SHUT = 1e12


def least_conductance(model: Model, warm: Collection[str], cold: Collection[str]) -> float:
    """Return a lower bound on the heat flow for each kelvin between two sets of surfaces.

    The conductivities and the films are constants, and all other faces count as insulated.
    """
    mesh = model.mesh
    resistances, numbers = np.zeros(mesh.nfacets), np.arange(mesh.nfacets)
    potential = np.full(mesh.nfacets, np.nan)
    for name in (*warm, *cold):
        surface, facets = model.surfaces[name], mesh.boundaries[name]
        resistances[facets] = 0 if surface.is_held else 1 / value_of(surface.film, {"t": np.inf})
        potential[facets] = name in warm
    middles = mesh.p[:, mesh.facets].mean(axis=1).T
    for contact in model.contacts:
        near, far = (mesh.boundaries[side] for side in contact.sides)
        resistances[near] = contact.resistance
        numbers[far] = near[KDTree(middles[near]).query(middles[far])[1]]

    # Within a cell the flows through the sides add up to 0.
    inverse = np.linalg.inv(_dissipation(model, resistances))
    sums = inverse.sum(axis=2)
    local = inverse - sums[:, :, None] * sums[:, None] / sums.sum(axis=1)[:, None, None]
    facets = numbers[mesh.t2f.T]
    rows, columns = np.broadcast_arrays(facets[:, :, None], facets[:, None])
    matrix = sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), (mesh.nfacets,) * 2)

    free = np.intersect1d(numbers, np.flatnonzero(np.isnan(potential)))
    potential = np.nan_to_num(potential)
    solve = factored(matrix[free][:, free], symmetric=True)
    potential[free] = solve(-(matrix @ potential)[free], 0.0)
    drops = potential[facets] - potential[facets[:, :1]]
    return float(np.einsum("ci,cij,cj->", drops, local, drops))


def _dissipation(model: Model, resistances: Array) -> Array:
    """Return ∫ q·K⁻¹q dV + ∫ R (q·n)² ds for unit flows through the sides: (cell, side, side)."""
    mesh, mapping = model.mesh, model.mesh.mapping()
    resistivity = np.empty((mesh.nelements, mesh.dim(), mesh.dim()))
    for name, material in model.materials.items():
        matrix = material.conductivity_matrix
        matrix = np.eye(mesh.dim()) * np.array(material.conductivity) if matrix is None else matrix
        resistivity[mesh.subdomains[name]] = np.linalg.inv(matrix)

    local, weights = get_quadrature(mesh.refdom, _ORDER)
    volumes = np.abs(mapping.detDF(local)) * volume_weight(model.geometry, mapping.F(local))
    fluxes = np.einsum("abcq,sbq->csqa", mapping.DF(local), _unit_flows(mesh, local), optimize=True)
    gradients = fluxes @ resistivity[:, None] * (weights / volumes)[:, None, :, None]
    found = np.einsum("ciqa,cjqa->cij", fluxes, gradients, optimize=True)
    if model.geometry == "axisymmetric":
        found[mesh.p[0, mesh.t].min(axis=0) <= 1e-9 * mesh.p[0].max()] *= _SHUT

    on_side, weights = get_quadrature(mesh.brefdom, _ORDER)
    for side, corners in enumerate(mesh.refdom.facets):
        cells = np.flatnonzero(resistances[mesh.t2f[side]])
        start, *others = mesh.refdom.p.T[corners]
        tangents = (np.array([others[0], others[-1]][: mesh.dim() - 1]) - start).T
        local = start[:, None] + tangents @ on_side
        edges = np.einsum("abcq,bk->cqak", mapping.DF(local, cells), tangents)
        areas = np.sqrt(np.linalg.det(edges.swapaxes(2, 3) @ edges)) * weights.sum()
        areas *= volume_weight(model.geometry, mapping.F(local, cells))
        mean_reciprocal = (1 / areas) @ weights / weights.sum()
        found[cells, side, side] += resistances[mesh.t2f[side, cells]] * mean_reciprocal
    return np.asarray(found)


def _unit_flows(mesh: skfem.Mesh, local: Array) -> Array:
    """Return the fluxes (side, axis, point) that take 1 W out of the reference cell by one side."""
    corners, fluxes = mesh.refdom.p, []
    is_simplex = corners.shape[1] == mesh.dim() + 1
    for side in mesh.refdom.facets:
        outward = local - np.delete(corners, side, axis=1)[:, :1]
        is_across = np.ptp(corners[:, side], axis=1, keepdims=True) == 0
        fluxes.append(outward * (mesh.dim() - 1 if is_simplex else is_across))
    return np.array(fluxes)
