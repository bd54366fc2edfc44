"""The quadrilateral in x and y. The paper's map to a rectangle plays no part in its equation."""

from dataclasses import dataclass

import numpy as np
import skfem
from numpy.typing import ArrayLike

from fem.model import Material, Model, Surface
from fem.model.data import Datum
from fem.solver.models import solve
from fem.solver.space.field import Field
from meshes.cases.spiral import quadrilateral
from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral


def spiral_model(spiral: Spiral, mesh: skfem.Mesh) -> Model:
    """State the steady quadrilateral: it has a source, and all four sides are held."""
    material = Material(conductivity=spiral.conductivity, source=_datum(spiral, "source"))
    return Model(
        mesh=mesh,
        materials={"body": material},
        surfaces={
            side: Surface(temperature=_datum(spiral, f"{side}_temperature")) for side in SIDES
        },
    )


def in_the_plane(spiral: Spiral, level: int, degree: int, *, graded: bool = False) -> Field:
    mesh = quadrilateral(spiral, level, degree, graded=graded)
    return solve(spiral_model(spiral, mesh), degree)[0]


@dataclass(frozen=True)
class PolarDatum:
    """A parameter that is given in r and φ, as a function of x and y.

    No formula in x and y can stand for it, since the body may wind round the origin many times.
    """

    spiral: Spiral
    name: str
    used = ("x", "y")

    def __call__(self, **variables: ArrayLike) -> Array:
        points = self.spiral.polar(np.asarray(variables["x"]), np.asarray(variables["y"]))
        # A cell can reach a little beyond the body, where a formula need have no value.
        return self.spiral.data_at(self.name, self.spiral.nearest_inside(points))


def _datum(spiral: Spiral, name: str) -> Datum:
    given = getattr(spiral, name)
    return given if isinstance(given, float) else PolarDatum(spiral, name)
