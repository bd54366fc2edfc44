"""Where two held surfaces meet at different temperatures. The heat flow there is infinite."""

from itertools import combinations

import numpy as np

from fem.model.data import value_at
from fem.model.model import Model
from problems.arrays import Array

_ROUND_OFF = 1e-9  # as a share of the largest held temperature


def find_jumps(model: Model, time: float, smallest: float = 0.0) -> dict[str, Array]:
    """Return by surface the vertices (dimension, n) at which two held temperatures differ."""
    mesh, found = model.mesh, dict[str, Array]()
    held = {name: each.temperature or 0.0 for name, each in model.surfaces.items() if each.is_held}
    vertices = {name: np.unique(mesh.facets[:, mesh.boundaries[name]]) for name in held}
    temperatures = (value_at(held[name], mesh.p[:, vertices[name]], time) for name in held)
    largest = max((np.abs(each).max(initial=0) for each in temperatures), default=0)
    for pair in combinations(held, 2):
        x = mesh.p[:, np.intersect1d(vertices[pair[0]], vertices[pair[1]])]
        first, second = (value_at(held[name], x, time) for name in pair)
        if (is_jump := np.abs(first - second) > max(smallest, _ROUND_OFF * largest)).any():
            for name in {piece.partition(".")[0] for piece in pair}:
                found[name] = np.hstack([found.get(name, x[:, :0]), x[:, is_jump]])
    return found
