"""The wall's finite elements, as a method and as another solver would lay them out."""

from collections.abc import Sequence

import numpy as np
import skfem

from analytic.values import Values
from comparisons.accuracy.frames import Frame, aligned, cylindrical, spherical
from comparisons.studies.fields import distinct_times
from fem.cases import wall as model
from fem.solver.space.field import Field
from meshes.cases.wall import line
from problems.arrays import Array, Points
from problems.cases.wall import Wall

# The Fourier number from which on the exported mesh follows the solution.
EARLIEST = 0.02


def frames(wall: Wall) -> tuple[Frame, ...]:
    """The first is that of our own model."""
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
    """On a contact the temperature has two values, and a node does not tell which one it holds."""
    contacts = wall.edges[1:][[layer.contact_resistance > 0 for layer in wall.layers]]
    # Wide enough for coordinates that were saved in single precision.
    margin = 2e-7 * np.abs(contacts)
    below = np.searchsorted(contacts + margin, points["x"])
    return below == np.searchsorted(contacts - margin, points["x"], side="right")


def mesh(wall: Wall, level: int, degree: int) -> skfem.Mesh:
    return line(wall, level, EARLIEST * wall.diffusion_time)


def solve(wall: Wall, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    return model.solve(wall, mesh(wall, level, degree), degree, times, _steps(level, degree))


def evaluate(wall: Wall, x: Array, t: Array, *, level: int, degree: int) -> Values:
    """Times that are far apart get meshes of their own. The rise is solved for, to keep digits."""
    rise, slope, unknowns = np.zeros_like(x), np.zeros_like(x), 0
    for times in model.close_times(distinct_times(t[t > 0])):
        cells = line(wall, level, times[0])
        for field in model.solve(wall.as_rise(), cells, degree, times, _steps(level, degree)):
            now = t == field.time
            rise[now], slope[now] = _in_own_layer(wall, field, x[now])
            unknowns = max(unknowns, len(field.values))
    return Values(
        wall.initial_temperature + rise,
        gradient=slope[None],
        extras={"heat_flux": -wall.conductivity_at(x) * slope},
        unknowns=unknowns,
    )


def _steps(level: int, degree: int) -> int:
    """Enough steps of order 4 for their error to stay well below that of the mesh."""
    return int(12 * 2 ** (level * min(degree + 1, 4) / 4))


def _in_own_layer(wall: Wall, field: Field, x: Array) -> tuple[Array, Array]:
    """The value and the slope. At an interface both can jump, so they come from just inside."""
    nodes = field.body.mesh.p[0, field.body.mesh.t]
    margin = max(1e-7 * np.diff(nodes, axis=0).min(), 8 * np.spacing(np.abs(nodes).max()))
    layer = wall.layer_of(x)
    inside = np.clip(x, wall.edges[layer] + margin, wall.edges[layer + 1] - margin)
    values, (slope,) = field.at(inside[None])
    return values + slope * (x - inside), slope
