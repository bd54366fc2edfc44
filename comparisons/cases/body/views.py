"""Where a body is looked at, and what its corners do to the order of convergence."""

import numpy as np

from comparisons.accuracy.frames import Frame, aligned, usual_frames
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.cases.body.elements import model
from comparisons.cases.body.level_pairs import is_clear_of
from comparisons.cases.body.manufactured import exact
from comparisons.cases.body.scales import diffusivities
from fem.model.jumps import find_jumps
from meshes.cases.body import MeshedBody
from problems.arrays import Array, Points

_PROBES = 300


def frames(body: MeshedBody) -> tuple[Frame, ...]:
    if body.geometry == "plane":
        return usual_frames(body)
    return (aligned(body.axes, "axisymmetric", (2,), "axisymmetric about y: x is the radius"),)


def telling_time(body: MeshedBody) -> float:
    """Return a time by which the heat has got well into the body, or inf if it is only steady."""
    if not body.is_transient:
        return np.inf
    stated = model(body, 0, 1, ())
    diffusivity = diffusivities(stated).max()
    return float(f"{max([0.05 * body.size**2 / diffusivity, *stated.breaks]):.2g}")


def probes(body: MeshedBody) -> Points:
    """Return points that are scattered over the cells of level 0, and so over every material."""
    mesh, random = body.mesh_at(0), np.random.default_rng(0)
    weights = random.dirichlet(np.ones(len(mesh.t)), _PROBES)
    cells = random.integers(mesh.nelements, size=_PROBES)
    x = np.einsum("anp,pn->ap", mesh.p[:, mesh.t[:, cells]], weights)
    x = x[:, clear_of_jumps(body, dict(zip(body.axes, x, strict=True)))]
    return _at_telling_time(body, body.nearest_inside(dict(zip(body.axes, x, strict=True))))


def profile(body: MeshedBody) -> Points:
    """Return the part in the body of a line along its longest side, through a point inside it."""
    mesh, along = body.mesh_at(0), int(np.ptp(body.extent, axis=1).argmax())
    middles = mesh.p[:, mesh.t].mean(axis=1).T
    through = middles[np.linalg.norm(middles - body.extent.mean(axis=1), axis=1).argmin()]
    places = np.union1d(
        np.linspace(body.extent[along, 0], body.extent[along, 1], 200), through[along]
    )
    line = {axis: np.full_like(places, each) for axis, each in zip(body.axes, through, strict=True)}
    del line[body.axes[along]]
    line = {body.axes[along]: places, **line}  # the coordinate that runs comes first
    inside = body.nearest_inside(line)
    is_inside = np.all([inside[axis] == line[axis] for axis in line], axis=0)
    return _at_telling_time(body, {axis: each[is_inside] for axis, each in line.items()})


def clear_of_jumps(body: MeshedBody, points: Points) -> Array:
    time = float(np.max(points.get("t", np.inf)))
    x = np.array([points[axis] for axis in body.axes])
    return is_clear_of(_jumps(body, time), x, body.size)


def expected_orders(body: MeshedBody, discretisation: Discretisation) -> Orders:
    """Any corner, or any end of a surface or of a material, may be singular.

    So any order from about 1 up is right. Between materials it can be lower still.
    """
    if body.is_manufactured:
        return exact.expected_orders(body, discretisation)
    if any(_jumps(body, time) for time in discretisation.times):
        return Orders.of_degree(discretisation.degree, 1.0, "jump")
    lowest = 1.0 if len(body.materials) == 1 else 0.5
    return Orders.of_degree(discretisation.degree, lowest, "corner")


def _jumps(body: MeshedBody, time: float) -> dict[str, Array]:
    return {} if body.is_manufactured else find_jumps(model(body, 0, 1, (time,)), time)


def _at_telling_time(body: MeshedBody, points: Points) -> Points:
    times = {"t": np.full_like(points["x"], telling_time(body))} if body.is_transient else {}
    return {**points, **times}
