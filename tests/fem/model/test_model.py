import pickle

import numpy as np
import pytest

from comparisons.cases.catalogue import built_in
from fem.model import Material, Model, Surface
from fem.solver.models import solve
from fem.solver.time.steps import Steps
from meshes.structured import line, rectangle
from problems.curves import Curve
from problems.formulas import parse_formula

NODES = np.linspace(0, 1, 5)


def model_of(name, degree=1, times=(np.inf,), **data):
    case = built_in(name)
    return case.model(case.problem(**data), 0, degree, times)


@pytest.mark.parametrize(
    ("name", "options", "needs"),
    [
        ("shell", {"degree": 2}, "held source source-in-T curved"),
        ("spiral", {"source": "r*phi"}, "held source varying-in-space"),
        ("weld", {"times": (1.0,)}, "flux source-in-T varying-in-time transient axisymmetric"),
    ],
)
def test_a_model_knows_what_it_needs(name, options, needs):
    assert model_of(name, **options).needs == needs


@pytest.mark.parametrize(
    ("name", "data"),
    [(name, {}) for name in ("shell", "rod", "wall", "weld")]
    + [("spiral", {"source": "x"}), ("pin", {"ramp_time": 1.0})],
)
def test_a_model_holds_no_closure(name, data):
    model = model_of(name, times=(1.0,), **data)
    copy = pickle.loads(pickle.dumps(model))
    assert (copy.materials, copy.surfaces) == (model.materials, model.surfaces)


def test_a_curve_keeps_its_end_values_and_the_earlier_value_at_a_jump():
    curve = Curve("t", ((1, 10), (2, 20), (2, 5), (4, 6)))
    assert curve(t=[0, 1.5, 2, 3, 9, np.inf]).tolist() == [10, 15, 20, 5.5, 6, 6]


@pytest.mark.parametrize("steps", [Steps(0.07), Steps(0.01, tolerance=1e-3)])
def test_no_step_crosses_a_break_so_a_short_pulse_gives_all_its_heat(steps):
    pulse = Curve("t", ((0.3, 0), (0.3, 1000), (0.301, 1000), (0.303, 0)))
    model = Model(
        mesh=line(NODES, ("left", "right")),
        materials={"body": Material(conductivity=1.0, heat_capacity=3.0)},
        surfaces={"left": Surface(flux=pulse)},
        times=(1.0,),
    )
    assert solve(model, 2, steps)[0].stored_heat() == pytest.approx(2.0, rel=1e-9)


def test_each_axis_conducts_with_its_own_conductivity():
    held = Surface(temperature=parse_formula("3*x^2 - 2*y^2", ["x", "y"]))
    model = Model(
        mesh=rectangle(NODES, NODES, tuple("abcd")),
        materials={"body": Material(conductivity=(2.0, 3.0))},
        surfaces=dict.fromkeys("abcd", held),
    )
    (field,) = solve(model, 2)
    x, y = field.body.basis.doflocs
    assert field.values == pytest.approx(3 * x**2 - 2 * y**2, abs=1e-12)


def test_a_flux_adds_to_a_film():
    model = Model(
        mesh=line(NODES, ("left", "right")),
        materials={"body": Material(conductivity=1.0)},
        surfaces={"left": Surface(flux=50.0, film=10.0, ambient=20.0)},
    )
    (field,) = solve(model, 1)
    assert field.values == pytest.approx(25.0)
    assert field.heat_flow("left") == pytest.approx(0, abs=1e-11)
