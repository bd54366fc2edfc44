"""The quadrilateral in x and y. The paper's map to a rectangle plays no part in its equation."""

import re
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

    A formula in x and y cannot always stand for it, since the body may wind round the origin.
    """

    spiral: Spiral
    name: str
    used = ("x", "y")

    @property
    def text(self) -> str:
        """The same in x and y, or "" for a Python function, or a φ that turns more than once."""
        text = getattr(self.spiral, self.name)
        angles = self.spiral.place([0, 0, 1, 1], [0, 1, 0, 1])["phi"]
        if not isinstance(text, str) or ("phi" in text and np.ptp(angles) >= 2 * np.pi):
            return ""
        middle = (angles.min() + angles.max()) / 2
        cos, sin = f"cos({middle})", f"sin({middle})"
        phi = f"({middle} + atan2(y*{cos} - x*{sin}, x*{cos} + y*{sin}))"
        return re.sub(r"\bphi\b", phi, re.sub(r"\br\b", "sqrt(x**2 + y**2)", text))

    def __call__(self, **variables: ArrayLike) -> Array:
        points = self.spiral.polar(np.asarray(variables["x"]), np.asarray(variables["y"]))
        # A cell can reach a little beyond the body, where a formula need have no value.
        return self.spiral.data_at(self.name, self.spiral.nearest_inside(points))


def _datum(spiral: Spiral, name: str) -> Datum:
    given = getattr(spiral, name)
    return given if isinstance(given, float) else PolarDatum(spiral, name)
