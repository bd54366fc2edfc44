"""A small solver for `heatproof verify --command "python numpy_solver.py"`.

It has linear triangles, backward Euler and dense matrices, and needs only NumPy.
"""

import json
import sys
from pathlib import Path

import numpy as np

CAN_STATE = {"held", "flux", "film", "source", "layers", "transient", "varying-in-time"}

model = json.loads(Path("model.json").read_text())
if model["mesh"]["cell_type"] != "triangle" or not set(model["needs"]) <= CAN_STATE:
    sys.exit(77)

x, cells = np.array(model["mesh"]["nodes"]), np.array(model["mesh"]["cells"])
times = [0, *model["time_steps"]]


def history(datum):
    """Return a load's value at each of the times. The loads here are uniform in space."""
    values = datum["values"] if isinstance(datum, dict) else datum
    return np.broadcast_to(values, (len(times), 1))


# The heat balance is storage·dT/dt + conduction·T = load, with a row of load for each time.
storage, conduction = np.zeros((2, len(x), len(x)))
load, held = np.zeros((len(times), len(x))), np.full((len(times), len(x)), np.nan)

for material in model["materials"]:
    source = history(material["source"])
    for cell in cells[material["cells"]]:
        edges = x[cell[1:]] - x[cell[0]]
        area = np.linalg.det(edges) / 2
        slopes = np.linalg.solve(edges, [[-1, 1, 0], [-1, 0, 1]])
        conduction[np.ix_(cell, cell)] += material["conductivity"] * area * slopes.T @ slopes
        storage[np.ix_(cell, cell)] += material["heat_capacity"] * area * (1 + np.eye(3)) / 12
        load[:, cell] += source * area / 3

for surface in model["surfaces"]:
    if surface["temperature"] is not None:
        held[:, surface["nodes"]] = history(surface["temperature"])
    if isinstance(film := surface["film"], dict):
        sys.exit(77)  # the matrix is built only once
    for facet in surface["facets"]:
        length = np.linalg.norm(x[facet[1]] - x[facet[0]])
        conduction[np.ix_(facet, facet)] += film * length * (1 + np.eye(2)) / 6
        load[:, facet] += (
            (history(surface["flux"]) + film * history(surface["ambient"])) * length / 2
        )

is_held = np.isfinite(held[0])


def inverse(matrix):
    """Invert the matrix, with the equation of each held node replaced by T = its value."""
    return np.linalg.inv(np.where(is_held[:, None], np.eye(len(x)), matrix))


if model["time_steps"]:
    temperature, step = np.full(len(x), model["initial_temperature"]), np.inf
    for row, length in enumerate(np.diff(times), start=1):
        if not np.isclose(length, step, atol=0):
            step, solver = length, inverse(storage / length + conduction)
        temperature = solver @ np.where(
            is_held, held[row], load[row] + storage @ temperature / step
        )
else:
    temperature = inverse(conduction) @ np.where(is_held, held[0], load[0])

np.savetxt("result.csv", np.c_[x, temperature], delimiter=",", header="x,y,T", comments="")
