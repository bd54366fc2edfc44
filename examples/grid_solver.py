"""Finite volumes on a Cartesian grid of their own, which is built from the boxes in model.json.

heatproof verify --command "python grid_solver.py" --cells grid --can all
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

CAN_STATE = {"held", "flux", "film", "source", "layers", "orthotropic", "3-d", "heat-flow"}
CAN_STATE |= {"transient", "initial-field", "varying-in-time", "varying-in-space"}

model = json.loads(Path("model.json").read_text())
if model["box"] is None or model["degree"] > 1:
    print("it has only plain cells on a box")
    sys.exit(77)
if lacking := set(model["needs"]) - CAN_STATE:
    print("it lacks", *sorted(lacking))
    sys.exit(77)
times, refinement = [0, *model["time_steps"]], 2 ** model["level"]


def value(load, x, row):
    """Return a load at the points x, and at the time with this number."""
    if not isinstance(load, dict):
        return load
    if load["variables"] == ["t"]:
        return load["values"][row][0]
    names = {**vars(np), **dict(zip("xyz", x.T, strict=False)), "t": times[row]}
    return eval(load["formula"].replace("^", "**"), names)


def inside(boxes, x):
    low, high = np.transpose(boxes, (2, 0, 1))
    return ((low <= x[:, None]) & (x[:, None] <= high)).all(axis=2).any(axis=1)


# The grid has a line at each bound of a material or a surface, and level 0 has cells of about ours.
boxes = [box for material in model["materials"] for box in material["boxes"]]
boxes += [box for surface in model["surfaces"] for box in surface["where"]]
lines = []
for bounds in map(np.unique, np.swapaxes(boxes, 0, 1)):
    counts = np.maximum(np.rint(np.diff(bounds) / (model["cell_size"] * refinement)), 2)
    numbers = np.cumsum([0, *counts * refinement])
    lines.append(np.interp(np.arange(numbers[-1] + 1), numbers, bounds))
cells = np.arange(np.prod([len(line) - 1 for line in lines])).reshape([len(n) - 1 for n in lines])
widths, centres = (
    np.stack(np.meshgrid(*along, indexing="ij"), axis=-1).reshape(cells.size, -1)
    for along in (map(np.diff, lines), [(line[1:] + line[:-1]) / 2 for line in lines])
)
volumes, conductivity = widths.prod(axis=1), np.zeros_like(widths)
capacity, temperature = np.zeros((2, cells.size))
parts = [(material, inside(material["boxes"], centres)) for material in model["materials"]]
for material, own in parts:
    conductivity[own], capacity[own] = material["conductivity"], material["heat_capacity"]
    start = material["initial_field"] or model["initial_temperature"]
    temperature[own] = value(start, centres[own], 0)

# Each cell has a resistance from its centre to its faces. Two of them in series link neighbours.
areas, resistances = volumes[:, None] / widths, widths / (2 * conductivity)
identity = sparse.eye_array(cells.size, format="csr")
conduction, faces = 0 * identity, []
for axis, line in enumerate(lines):
    layers = np.moveaxis(cells, axis, 0)
    near, far = layers[:-1].ravel(), layers[1:].ravel()
    links = areas[near, axis] / (resistances[near, axis] + resistances[far, axis])
    drop = identity[near] - identity[far]
    conduction += drop.T @ sparse.diags_array(links) @ drop
    for end in (0, -1):
        outer = layers[end].ravel()
        x = np.where(np.arange(len(lines)) == axis, line[end], centres[outer])
        for surface in model["surfaces"]:
            on = inside(surface["where"], x)
            faces.append((surface, outer[on], x[on], axis))


def exchanges(row):
    """Yield the heat through the faces of each surface, as gain − loss·T of the cells behind."""
    for surface, behind, x, axis in faces:
        area, resistance = areas[behind, axis], resistances[behind, axis]
        if surface["temperature"] is not None:
            loss = area / resistance
            yield surface["name"], behind, loss * value(surface["temperature"], x, row), loss
        else:
            flux, film, ambient = (
                value(surface[key], x, row) for key in ("flux", "film", "ambient")
            )
            share = area / (1 + film * resistance)
            yield surface["name"], behind, share * (flux + film * ambient), share * film


# Backward Euler. The steady state is one step of infinite length.
factored = np.full(cells.size, np.nan)
for row, step in enumerate(np.diff(times), start=1) if model["time_steps"] else [(0, np.inf)]:
    diagonal = capacity * volumes / step
    load = diagonal * temperature
    for material, own in parts:
        load[own] += value(material["source"], centres[own], row) * volumes[own]
    for _, behind, gain, loss in exchanges(row):
        load[behind] += gain
        diagonal[behind] += loss
    if not np.allclose(diagonal, factored, rtol=1e-10, atol=0):
        factored, factors = diagonal, splu((conduction + sparse.diags_array(diagonal)).tocsc())
    temperature = factors.solve(load)

flows = {surface["name"]: 0.0 for surface in model["surfaces"]}
for name, behind, gain, loss in exchanges(len(times) - 1):
    flows[name] += (gain - loss * temperature[behind]).sum()
Path("heat_flows.json").write_text(json.dumps(flows))
header = ",".join([*"xyz"[: len(lines)], "T"])
np.savetxt("result.csv", np.c_[centres, temperature], delimiter=",", header=header, comments="")
