"""The quadrilateral in x and y. The paper's map to a rectangle plays no part in its equation."""

from fem.solver.conduction import solve_steady
from fem.solver.space.body import Body
from fem.solver.space.conditions import Held
from fem.solver.space.field import Field
from fem.solver.space.materials import Data, Material
from meshes.cases.spiral import quadrilateral
from problems.arrays import Array
from problems.cases.spiral import SIDES, Spiral


def in_the_plane(spiral: Spiral, level: int, degree: int, *, graded: bool = False) -> Field:
    mesh = quadrilateral(spiral, level, degree, graded=graded)
    material = Material(spiral.conductivity, source=_data(spiral, "source"))
    sides = {side: Held(_data(spiral, f"{side}_temperature")) for side in SIDES}
    return solve_steady(Body(mesh, degree, material), sides)


def _data(spiral: Spiral, name: str) -> Data:
    def at(x: Array, _: float) -> Array:
        # A cell can reach a little beyond the body, where a formula need have no value.
        return spiral.data_at(name, spiral.nearest_inside(spiral.polar(x[0], x[1])))

    given = getattr(spiral, name)
    return given if isinstance(given, float) else at
