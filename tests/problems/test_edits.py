"""One routine changes a datum of a problem, of a Model, or of plain data."""

import pytest

from fem.model import Material, Model, Surface
from problems.cases.wall import Wall
from problems.curves import Curve
from problems.edits import data_of, edited, scaled
from problems.errors import InputError
from problems.formulas import parse_formula
from problems.parameters import Parameters, parameter
from problems.problem import Problem


class Pulse:
    used, breaks = ("t",), (2.0,)

    def __call__(self, t):
        return 5.0 * (t < 2)


MODEL = Model(
    mesh=None,
    materials={
        "steel": Material(conductivity=(1.0, 2.0), source=parse_formula("1 + x", ["x"])),
        "steel.304": Material(conductivity=Curve("T", ((0.0, 3.0), (10.0, 4.0))), source=Pulse()),
    },
    surfaces={"inside": Surface(film=8.0), "outside": Surface(temperature=20.0)},
)


def test_a_star_scales_every_kind_of_datum():
    model = scaled(scaled(MODEL, "materials.*.conductivity", 2), "materials.*.source", 3)
    first, second = model.materials.values()
    assert first.conductivity == (2, 4)
    assert first.source(x=1.0) == 6
    assert second.conductivity.points == ((0, 6), (10, 8))
    assert (second.source(t=1), second.source.breaks) == (15, (2,))
    assert MODEL.materials["steel"].conductivity == (1, 2)


def test_a_name_may_hold_a_dot():
    model = edited(MODEL, "materials.steel.304.conductivity", lambda old: 1.0)
    assert [each.conductivity for each in model.materials.values()] == [(1, 2), 1]


@pytest.mark.parametrize("name", ["surfaces.*.flux", "surfaces.inside.temperature", "nothing.0"])
def test_an_edit_that_changes_nothing_returns_the_subject_itself(name):
    assert scaled(MODEL, name, 2) is MODEL


def test_a_problem_is_validated_again():
    with pytest.raises(InputError, match="conductivity"):
        scaled(Wall(), "layers.0.conductivity", -1)


def test_groups_are_found_by_their_names():
    class Substance(Parameters):
        conductivity: float = parameter(50.0, "W/(m K)", "k")

    class Assembly(Problem):
        materials: dict[str, Substance] = parameter({"steel": Substance()}, None, "by name")

        def describe_body(self):
            return "anywhere"

        def nearest_inside(self, points):
            return points

    name = "materials.steel.conductivity"
    assert list(data_of(Assembly())) == [(name, "W/(m K)")]
    assert scaled(Assembly(), name, 2).materials["steel"].conductivity == 100
