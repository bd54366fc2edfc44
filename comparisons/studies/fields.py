"""Our finite element fields, in the forms that the comparisons take."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import skfem
from skfem.refdom import RefTet

from analytic.values import Values
from comparisons.accuracy.frames import Frame
from comparisons.accuracy.norms import Sample
from fem.solver.algebra.newton import Newton
from fem.solver.space.field import Field
from fem.solver.space.mapping import nodal_basis
from fem.solver.space.quadrature import CellQuadrature
from problems.arrays import Points
from problems.bands import Bands
from problems.errors import UnsolvedError


def samples_of(fields: Sequence[Field]) -> list[Sample]:
    """Sample fields of one body, on a quadrature rule that is fine enough for their errors."""
    body = fields[0].body
    order = 2 * body.degree + (1 if body.mesh.dim() == 3 else 4)
    if body.mesh.refdom is RefTet:
        order = max(order, 5)  # the lower rules have a negative weight, which a norm must not
    cells = CellQuadrature(body.basis, body.geometry, order)
    return [
        Sample(
            field.time,
            cells.points,
            cells.weights,
            cells.interpolate(field.values),
            cells.gradient(field.values),
            body.basis.doflocs,
            field.values,
        )
        for field in fields
    ]


def cell_size(mesh: skfem.Mesh) -> float:
    """Return the h of a mesh: the edge of a cube with the volume of its average cell."""
    volume = CellQuadrature(nodal_basis(mesh, mesh.elem()), "plane", 2).weights.sum()
    return float((volume / mesh.nelements) ** (1 / mesh.dim()))


def round_off_of(field: Field) -> float:
    """Return a bound on the round-off in a field's values, which grows with the condition number.

    Each term of the heat balance is wrong in its last digit. The bound is the response to all
    those errors with the same sign, acting for as long as the field has evolved.
    """
    system = replace(field.system, conduction=field.system.conduction.at(field.time))
    newton, values = Newton(system, field.body.linear_solver(system)), field.values
    stray_heat = np.finfo(float).eps * (abs(system.conduction.jacobian(values)) @ np.abs(values))
    try:
        response = newton.correction(values, 1 / field.time, stray_heat, 1e-2)
    except UnsolvedError:  # a body that floats has no response to steady heat
        return 0.0
    return float(np.abs(response).max())


def values_at(
    fields: Sequence[Field], frame: Frame, points: Points, kirchhoff: Bands | None = None
) -> Values:
    """Return the temperature and its gradient at points, each from the field of its time.

    `kirchhoff` is the conductivity, if the unknown of the fields is the Kirchhoff variable.
    """
    x = frame.position(points)
    times = points.get("t", np.full(x.shape[1], np.inf))
    values, gradient = np.full(x.shape[1], np.nan), np.full(x.shape, np.nan)
    for field in fields:
        now = times == field.time
        if now.any():
            values[now], gradient[:, now] = field.at(x[:, now])
    if kirchhoff is not None:
        values = kirchhoff.temperature(values)
        gradient = gradient / kirchhoff.at(values)
    along_coordinates = np.einsum("dn,cdn->cn", gradient, frame.directions(x))
    return Values(values, gradient=along_coordinates, unknowns=len(fields[0].values))


def distinct_times(t: np.ndarray) -> tuple[float, ...]:
    """Return the times that a transient solve has to stop at, in order."""
    return tuple(np.unique(t).tolist())


def close_times(times: Sequence[float]) -> list[list[float]]:
    """Sort rising times into groups that can share a mesh and a length of step."""
    groups: list[list[float]] = []
    for time in times:
        if groups and time <= 3 * groups[-1][0]:
            groups[-1].append(time)
        else:
            groups.append([time])
    return groups
