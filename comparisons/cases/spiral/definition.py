"""What the reference and the elements share, against the statement of the problem."""

import numpy as np
import pandas as pd

from comparisons.studies.outcome import Outcome, within
from meshes.cases.spiral import quadrilateral
from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral, on_side

# Tolerance as a fraction of the body's extent. A thin body far from r = 1 magnifies round-off.
_TOLERANCE = 1e-8
_FRACTIONS = np.linspace(0, 1, 9)

# Every datum acts here. Each side's formula differs, and the four agree at the corners.
_U, _V = "(log(r) - 0.2 * phi) / log(2)", "(phi - 0.3 * log(r)) / (0.94 * 1.2)"
EVERY_DATUM = Spiral(
    conductivity=2.0,
    source="300 * x + 100 * y",
    inner_temperature=f"10 + 40 * {_V} * (1 - {_V})",
    outer_temperature=f"10 - 60 * {_V} * (1 - {_V})",
    start_temperature=f"10 + 80 * {_U} * (1 - {_U})",
    end_temperature=f"10 - 30 * {_U} * (1 - {_U})",
)


def sides(spiral: Spiral, refine: int) -> Outcome:
    """Hold the sides to their equations: where they are placed, and where the mesh has them."""
    mesh = quadrilateral(spiral, 0, 1)
    rows = []
    for side in SIDES:
        u, v = on_side(side, _FRACTIONS)
        placed = spiral.place(u, v)
        nodes = spiral.polar(*mesh.p[:, np.unique(mesh.facets[:, mesh.boundaries[side]])])
        across_or_along = 0 if side in ("inner", "outer") else 1
        on_the_side = (u, v)[across_or_along][0]
        misses = {
            "placed": np.subtract(_by_definition(spiral, **placed), (u, v)),
            "located": np.subtract(spiral.fractions(**placed), _by_definition(spiral, **placed)),
            "data": _error_of_data(**placed),
            "mesh": _by_definition(spiral, **nodes)[across_or_along] - on_the_side,
        }
        rows.append({"side": side} | {name: np.abs(miss).max() for name, miss in misses.items()})
    table = pd.DataFrame(rows)
    what = "The largest relative miss of the sides' equations and of the data on them"
    return within(table, table.iloc[:, 1:].to_numpy(), _TOLERANCE, what)


def _error_of_data(r: Array, phi: Array) -> Array:
    """Return the relative error with which a formula in x and y is evaluated."""
    found = EVERY_DATUM.data_at("source", {"r": r, "phi": phi})
    return (found - r * (300 * np.cos(phi) + 100 * np.sin(phi))) / (300 * r)


def _by_definition(spiral: Spiral, r: Array, phi: Array) -> tuple[Array, Array]:
    """Return how far points lie from the inner side to the outer, and from the start to the end.

    This repeats the four equations of `Spiral.conditions` on purpose, and uses the raw data only.
    """
    inner = spiral.inner_radius * np.exp(spiral.omega1 * phi)
    outer = spiral.outer_radius * np.exp(spiral.omega1 * phi)
    start = spiral.omega2 * np.log(r / spiral.inner_radius)
    end = start + (1 - spiral.omega1 * spiral.omega2) * spiral.angle
    return np.log(r / inner) / np.log(outer / inner), (phi - start) / (end - start)
