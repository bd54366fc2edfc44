"""How a model in x, y, z lies in a case's own coordinates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from problems.arrays import Array, Points
from problems.geometry import Geometry
from problems.problem import Problem


@dataclass(frozen=True)
class Frame:
    """One way to model a case. Positions x have the shape (dimension, n)."""

    description: str
    dimensions: tuple[int, ...]  # of the models that can lie this way
    geometry: Geometry
    # x → the case's space coordinates.
    coordinates: Callable[[Array], Points]
    # x → the unit vector of each of those coordinates, of shape (coordinate, dimension, n).
    directions: Callable[[Array], Array]
    # The case's coordinates → x, in the lowest of the dimensions.
    position: Callable[[Points], Array]


def aligned(
    names: tuple[str, ...], geometry: Geometry, dimensions: tuple[int, ...], description: str
) -> Frame:
    """Return the frame whose first axes are the case's coordinates. T is constant along others."""
    return Frame(
        description,
        dimensions,
        geometry,
        coordinates=lambda x: dict(zip(names, x, strict=False)),
        directions=lambda x: np.eye(len(names), len(x))[:, :, None] * np.ones_like(x[0]),
        position=lambda points: np.array([points[name] for name in names]),
    )


def thickened(section: Frame) -> Frame:
    """Return an axisymmetric frame for a thin sector, whose thickness is along z."""
    return Frame(
        f"{section.description}, in a thin sector",
        (3,),
        "plane",  # the sector's cells grow with the radius by themselves
        coordinates=lambda x: section.coordinates(x[:2]),
        directions=lambda x: np.pad(section.directions(x[:2]), ((0, 0), (0, len(x) - 2), (0, 0))),
        position=section.position,
    )


def cylindrical(problem: Problem, dimensions: tuple[int, ...], description: str) -> Frame:
    """Return the frame in which the case's first coordinate is the distance from the z axis."""
    radius = problem.coordinates[0]
    names = [name for name in problem.coordinates if name != "t"]

    def coordinates(x: Array) -> Points:
        polar = problem.polar(x[0], x[1])
        found = {"z": x[-1], "phi": polar["phi"], radius: polar["r"]}
        return {name: found[name] for name in names}

    def directions(x: Array) -> Array:
        angle = np.arctan2(x[1], x[0])
        cos, sin, zero = np.cos(angle), np.sin(angle), np.zeros_like(angle)
        found = {"z": [zero, zero, zero + 1], "phi": [-sin, cos, zero], radius: [cos, sin, zero]}
        return np.array([found[name][: len(x)] for name in names])

    def position(points: Points) -> Array:
        r = points[radius]
        phi = points.get("phi", np.zeros_like(r))
        x = [r * np.cos(phi), r * np.sin(phi), points.get("z", np.zeros_like(r))]
        return np.array(x[: min(dimensions)])

    return Frame(description, dimensions, "plane", coordinates, directions, position)


def spherical(name: str, geometry: Geometry, dimension: int, description: str) -> Frame:
    """Return the frame in which the case's one coordinate is the distance from the origin."""

    def directions(x: Array) -> Array:
        distance = np.linalg.norm(x, axis=0)
        return (x / np.where(distance > 0, distance, 1))[None]

    return Frame(
        description,
        (dimension,),
        geometry,
        coordinates=lambda x: {name: np.linalg.norm(x, axis=0)},
        directions=directions,
        position=lambda points: np.eye(dimension, 1) * points[name],
    )


RADIAL = aligned(("r",), "axisymmetric", (1, 2), "1-D, or axisymmetric about y: x is r")
HALF_SECTION = aligned(("r", "z"), "axisymmetric", (2,), "axisymmetric about y: x is r, y is z")


def usual_frames(problem: Problem) -> tuple[Frame, ...]:
    """Return the frames that the names of the coordinates suggest, if they are the usual ones."""
    names = tuple(name for name in problem.coordinates if name != "t")
    if set(names) <= {"x", "y", "z"}:
        axes = ", ".join(f"{axis} is {name}" for axis, name in zip("xyz", names, strict=False))
        return (aligned(names, "plane", tuple(range(len(names), 4)), f"Cartesian: {axes}"),)
    plane = cylindrical(problem, (2, 3), "2-D or 3-D: the axis is z")
    solid = cylindrical(problem, (3,), "3-D: the axis is z")
    by_names: dict[tuple[str, ...], tuple[Frame, ...]] = {
        ("r",): (RADIAL, plane),
        ("r", "z"): (HALF_SECTION, solid),
        ("r", "phi"): (plane,),
        ("r", "phi", "z"): (solid,),
    }
    return by_names.get(names, ())
