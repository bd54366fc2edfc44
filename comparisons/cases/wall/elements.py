"""The wall's finite elements, as a method and as another solver would lay them out."""

from collections.abc import Iterator, Sequence

import numpy as np
import skfem

from analytic.values import Values
from analytic.wall.spectral.reference import has_front
from comparisons.accuracy.frames import Frame, aligned, cylindrical, spherical
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.cases.wall.references import time_scale
from comparisons.studies.fields import close_times, distinct_times
from fem.cases import wall as model
from fem.solver.space.field import Field
from meshes.cases.wall import line
from problems.arrays import Array, Points
from problems.cases.wall import Wall

# The Fourier number from which on the exported mesh follows the solution.
_EARLIEST = 0.02
# The second derivative of T jumps at a kink of λ, which allows no higher order than this.
_ORDER_WITH_KINKS = 2.5


def frames(wall: Wall) -> tuple[Frame, ...]:
    """Return the ways in which a model may lie in x, y, z. The first is that of our own."""
    if wall.shape == "slab":
        return (aligned(("x",), "plane", (1, 2, 3), "1-D to 3-D: the layers follow along x"),)
    if wall.shape == "cylinder":
        return (
            aligned(
                ("x",), "axisymmetric", (1, 2), "1-D, or axisymmetric about y: x is the radius"
            ),
            cylindrical(wall, (2, 3), "2-D or 3-D: the axis of the cylinder is z"),
        )
    return (
        spherical("x", "spherical", 1, "1-D: x is the radius"),
        spherical("x", "axisymmetric", 2, "axisymmetric about y: the centre is the origin"),
        spherical("x", "plane", 3, "3-D: the centre is the origin"),
    )


def off_the_contacts(wall: Wall, points: Points) -> Array:
    """Tell which points are not on a contact, where a node may hold either of two temperatures."""
    contacts = wall.edges[1:][[layer.contact_resistance > 0 for layer in wall.layers]]
    # Wide enough for coordinates that were saved in single precision.
    margin = 2e-7 * np.abs(contacts)
    below = np.searchsorted(contacts + margin, points["x"])
    return below == np.searchsorted(contacts - margin, points["x"], side="right")


def orders(wall: Wall, discretisation: Discretisation) -> Orders:
    degree = discretisation.degree
    if has_front(wall, np.array(discretisation.times, dtype=float)):
        return Orders.of_degree(degree, 1.0, "kink")
    if wall.has_kinks and degree > 1:
        return Orders.of_degree(degree, _ORDER_WITH_KINKS, "kink")
    return Orders.of_degree(degree)


def earliest(wall: Wall) -> float:
    """Return the time from which on the exported mesh follows the solution."""
    return _EARLIEST * min(wall.diffusion_time, time_scale(wall))


def mesh(wall: Wall, level: int, degree: int) -> skfem.Mesh:
    return line(wall, level, earliest(wall))


def solve(wall: Wall, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    cells, steps = mesh(wall, level, degree), _steps(level, degree)
    groups = (model.solve(wall, cells, degree, group, steps) for group in close_times(times))
    return [field for fields in groups for field in fields]


def evaluate(wall: Wall, x: Array, t: Array, *, level: int, degree: int) -> Values:
    """Return the temperature and the heat flux at the points."""
    body = in_own_unknown(wall)
    values, slope, unknowns = np.full_like(x, body.initial_temperature), np.zeros_like(x), 0
    for field in fields_at(body, distinct_times(t[t > 0]), level, degree):
        now = t == field.time
        values[now], slope[now] = _in_own_layer(wall, field, x[now])
        unknowns = max(unknowns, len(field.values))
    temperature = values + (wall.initial_temperature - body.initial_temperature)
    return Values(
        temperature,
        gradient=slope[None],
        extras={"heat_flux": -wall.conductivity_at(x, temperature) * slope},
        unknowns=unknowns,
    )


def in_own_unknown(wall: Wall) -> Wall:
    """Count the temperatures from the initial one where the data allow it, to keep more digits."""
    return wall.as_rise() if wall.is_linear_and_constant else wall


def fields_at(wall: Wall, times: Sequence[float], level: int, degree: int) -> Iterator[Field]:
    """Yield the fields at rising times, on a mesh of its own for each group of close times."""
    for group in close_times(times):
        cells = line(wall, level, _shortest_wait(wall, group))
        yield from model.solve(wall, cells, degree, group, _steps(level, degree))


def _shortest_wait(wall: Wall, times: Sequence[float]) -> float:
    """Return the least time from a turn of the loads to one of the times, if that is not tiny."""
    turns = np.array(model.turning_times(wall, times[-1]))
    before = np.searchsorted(turns, times) - 1
    since_last, between = times - turns[before], np.diff(turns, prepend=0.0)[before]
    return float(np.maximum(since_last, 1e-2 * between).min())


def _steps(level: int, degree: int) -> int:
    """Return enough steps of order 4 for their error to stay well below that of the mesh."""
    return int(12 * 2 ** (level * min(degree + 1, 4) / 4))


def _in_own_layer(wall: Wall, field: Field, x: Array) -> tuple[Array, Array]:
    """Return the value and the slope from just inside the layer: at an interface both can jump."""
    nodes = field.body.mesh.p[0, field.body.mesh.t]
    margin = max(1e-7 * np.diff(nodes, axis=0).min(), 8 * np.spacing(np.abs(nodes).max()))
    layer = wall.layer_of(x)
    inside = np.clip(x, wall.edges[layer] + margin, wall.edges[layer + 1] - margin)
    values, (slope,) = field.at(inside[None])
    return values + slope * (x - inside), slope
