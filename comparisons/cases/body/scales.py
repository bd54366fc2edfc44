"""The lengths over which a body's temperature changes, as far as its data tell them."""

import numpy as np

from fem.model import Model
from fem.model.data import place_variables, value_at, value_of
from problems.arrays import Array

_TIMES = 9  # at which a velocity is sampled


def diffusivities(model: Model) -> Array:
    """Return K/C in each cell, with the lowest conductivity of any direction, at the start."""
    found = np.full(model.mesh.nelements, np.inf)
    for name, material in model.materials.items():
        cells = model.mesh.subdomains[name]
        at = place_variables(_middles(model, cells)) | {"T": model.initial_temperature}
        if (matrix := material.conductivity_matrix) is None:
            conductivity = value_of(material.conductivities[0], at)
        else:
            conductivity = np.linalg.eigvalsh(matrix)[0]
        if material.heat_capacity:
            found[cells] = conductivity / value_of(material.heat_capacity, at)
    return found


def peclet_per_metre(model: Model) -> Array:
    """Return C |v| / K at its fastest, of shape (axis, cell). It is 0 where nothing flows."""
    speeds, end = np.zeros((model.mesh.dim(), model.mesh.nelements)), model.times[-1]
    last = max((time for time in model.times if time < np.inf), default=0.0)
    for name, material in model.materials.items():
        cells = model.mesh.subdomains[name]
        for axis, component in enumerate(material.velocity):
            x, times = _middles(model, cells), {*np.linspace(0, last, _TIMES * (last > 0)), end}
            speeds[axis, cells] = np.abs([value_at(component, x, t) for t in times]).max(axis=0)
    return np.asarray(speeds / diffusivities(model)) if speeds.any() else speeds


def cell_peclet(model: Model, degree: int) -> float:
    """Return the largest C |v| h / 2K, where h is the distance between nodes along the flow."""
    widths = np.ptp(model.mesh.p[:, model.mesh.t], axis=1)
    return float((peclet_per_metre(model) * widths).sum(axis=0).max() / (2 * degree))


def shortest_age(model: Model) -> float:
    """Return the shortest time from the start, or from a kink of a load, to a time that is wanted.

    An age far below the time itself is rounded up, since little has happened in it.
    """
    restarts = np.array([0.0, *model.breaks])
    finite_times = [time for time in model.times if time < np.inf]
    return float(min(max(t - restarts[restarts < t].max(), 1e-3 * t) for t in finite_times))


def _middles(model: Model, cells: Array) -> Array:
    return np.asarray(model.mesh.p[:, model.mesh.t[:, cells]].mean(axis=1))
