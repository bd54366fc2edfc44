"""A method with no mesh: one polynomial, fitted to the equation at random points of a rectangle.

It has a fixed resolution, and so no order. It passes by its accuracy:

heatproof verify --command "python mesh_free_solver.py" --cells grid --can all --tolerance 0.01
"""

import json
import sys
from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev

CAN_STATE = {"held", "flux", "film", "source", "orthotropic", "anisotropic", "advection"}
CAN_STATE |= {"varying-in-space"}
DEGREE = 20

model = json.loads(Path("model.json").read_text())
if model["box"] is None or not set(model["needs"]) <= CAN_STATE:
    print("it solves only steady, linear problems on a rectangle of one material")
    sys.exit(77)
(material,), (low, high) = model["materials"], np.transpose(model["box"])
conductivity = np.array(material["conductivity"])
conductivity = conductivity if conductivity.ndim == 2 else conductivity * np.eye(2)
random, directions = np.random.default_rng(0), np.eye(2, dtype=int)


def points_in(box, count):
    """Return random points that crowd towards the bounds, as a polynomial needs them to."""
    start, end = np.transpose(box)
    return start + (end - start) * np.sin(np.pi / 2 * random.random((count, 2))) ** 2


def value(load, x):
    if isinstance(load, dict):
        return eval(load["formula"].replace("^", "**"), {**vars(np), "x": x[:, 0], "y": x[:, 1]})
    return np.full(len(x), load)


def basis(x, derivatives=(0, 0)):
    """Return the products of Chebyshev polynomials, or a derivative: a row for each point."""
    first, second = (
        chebyshev.chebval(along, chebyshev.chebder(np.eye(DEGREE + 1), order, 2 / length)).T
        for along, order, length in zip(
            (2 * (x - low) / (high - low) - 1).T, derivatives, high - low, strict=True
        )
    )
    return (first[:, :, None] * second[:, None, :]).reshape(len(x), -1)


x = points_in(model["box"], 5 * DEGREE**2)
inner = -sum(
    conductivity[i, j] * basis(x, directions[i] + directions[j]) for i, j in np.ndindex(2, 2)
)
for speed, direction in zip(material["velocity"], directions, strict=False):
    inner += material["heat_capacity"] * value(speed, x)[:, None] * basis(x, direction)
equations = [np.c_[inner, value(material["source"], x)]]

for axis, end in np.ndindex(2, 2):
    side = np.array(model["box"])
    side[axis] = side[axis, end]
    x = points_in(side, 10 * DEGREE)
    outward = (2 * end - 1) * conductivity[axis]
    rows = np.c_[
        sum(k * basis(x, d) for k, d in zip(outward, directions, strict=True)), 0 * x[:, 0]
    ]
    for surface in model["surfaces"]:
        start, stop = np.transpose(surface["where"], (2, 0, 1))
        on = ((start <= x[:, None]) & (x[:, None] <= stop)).all(axis=2).any(axis=1)
        if surface["temperature"] is not None:
            rows[on] = np.c_[basis(x), value(surface["temperature"], x)][on]
        else:
            flux, film, ambient = (value(surface[key], x) for key in ("flux", "film", "ambient"))
            rows[on] += np.c_[film[:, None] * basis(x), flux + film * ambient][on]
    equations.append(rows)

system = np.vstack(equations)
system /= np.linalg.norm(system[:, :-1], axis=1, keepdims=True)
coefficients = np.linalg.lstsq(system[:, :-1], system[:, -1])[0]
x = points_in(model["box"], 500)
np.savetxt(
    "result.csv", np.c_[x, basis(x) @ coefficients], delimiter=",", header="x,y,T", comments=""
)
