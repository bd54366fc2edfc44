from dataclasses import replace

import numpy as np
import pytest
import skfem

from fem.model import Material, Model, Surface
from fem.solver.conduction import Switch, solve_steady, solve_transient
from fem.solver.models import solve
from fem.solver.space.body import Body
from fem.solver.time.steps import Steps
from meshes.spacing import graded
from meshes.structured import line, mapped, name_sides, rectangle
from tests.fem.solver.bodies import body_of, held, in_space

SIDES = ("left", "right", "bottom", "top", "back", "front")
NODES = np.array([0.0, 0.2, 0.7, 1.0])
BOXES = {
    "line": skfem.MeshLine(NODES),
    "triangle": skfem.MeshTri.init_tensor(NODES, NODES),
    "quadrilateral": skfem.MeshQuad.init_tensor(NODES, NODES),
    "tetrahedron": skfem.MeshTet.init_tensor(NODES, NODES, NODES),
    "hexahedron": skfem.MeshHex.init_tensor(NODES, NODES, NODES),
}


def slab(surfaces, cells=8, **material):
    mesh = line(np.linspace(0, 1, cells + 1), ("left", "right"))
    return body_of(mesh, 4, surfaces, heat_capacity=1.0, **material)


@pytest.mark.parametrize("shape", BOXES)
@pytest.mark.parametrize("axis", range(3))
def test_quadratic_elements_hold_a_parabola_under_flux_and_film(shape, axis):
    box = BOXES[shape]
    axis %= box.dim()
    heated, cooled = SIDES[2 * axis : 2 * axis + 2]
    surfaces = {heated: Surface(flux=6.0), cooled: Surface(film=7.0, ambient=20.0)}
    mesh = name_sides(box, SIDES[: 2 * box.dim()])

    field = solve_steady(body_of(mesh, 2, surfaces, conductivity=2.0, source=8.0))

    x = np.random.default_rng(1).random((box.dim(), 50))
    values, gradient = field.at(x)
    assert values == pytest.approx(27 - 3 * x[axis] - 2 * x[axis] ** 2, abs=1e-10)
    assert gradient[axis] == pytest.approx(-3 - 4 * x[axis], abs=1e-9)
    assert field.heat_flow(cooled) == pytest.approx(-14.0)


@pytest.mark.parametrize(
    ("weight", "dimension", "volume"),
    [("plane", 1, 1.0), ("axisymmetric", 2, np.pi), ("spherical", 3, 4 * np.pi / 3)],
)
def test_the_weight_gives_the_slab_the_cylinder_and_the_sphere(weight, dimension, volume):
    body = body_of(
        line(NODES, ("centre", "surface")), 2, {"surface": held(0.0)}, weight, source=6.0
    )
    field = solve_steady(body)
    assert field.values == pytest.approx(3 / dimension * (1 - body.basis.doflocs[0] ** 2))
    assert field.heat_flow("surface") == pytest.approx(-6 * volume)


def test_two_materials_conduct_in_series():
    mesh = rectangle(NODES, NODES, SIDES[:4]).with_subdomains(
        {"thin": lambda x: x[0] < 0.2, "thick": lambda x: x[0] > 0.2}
    )
    materials = {"thin": Material(conductivity=1.0), "thick": Material(conductivity=8.0)}
    body = Body(Model(mesh=mesh, materials=materials), 1)
    field = solve_steady(body, {"left": held(3.0), "right": held(0.0)})
    assert field.heat_flow("left") == pytest.approx(3 / (0.2 / 1 + 0.8 / 8))
    assert field.heat_flow("right") == pytest.approx(-field.heat_flow("left"))


def test_the_steps_are_of_order_four():
    ends = {"left": held(0.0), "right": held(0.0)}
    body = slab(ends, initial_field=in_space(lambda x: np.sin(np.pi * x[0])))

    def error(step):
        history = solve_transient(body, [0.2], Steps(step))
        return abs(history.fields[0].at(np.array([[0.5]]))[0][0] - np.exp(-0.2 * np.pi**2))

    assert np.log2(error(0.05) / error(0.025)) == pytest.approx(4, abs=0.1)


def test_one_enormous_step_lands_on_the_steady_state():
    history = solve_transient(slab({"left": held(1.0)}), [1e12], Steps(1e12))
    assert history.fields[0].values == pytest.approx(1.0, abs=1e-9)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_adaptive_steps_keep_the_error_below_their_tolerance(tolerance):
    times = [0.0, 0.03, 0.4, np.inf]
    model = replace(slab({"left": held(1.0)}, 32).model, times=times)
    fields = solve(model, 4, Steps(1e-7, tolerance))

    modes = np.pi * (np.arange(200) + 0.5)
    for time, field in zip(times[1:], fields[1:], strict=True):
        exact = 1 - (2 / modes * np.sin(modes * 0.3) * np.exp(-(modes**2) * time)).sum()
        assert field.time == time
        assert field.at(np.array([[0.3]]))[0] == pytest.approx(exact, abs=tolerance)
    assert not fields[0].values.any()


def test_switches_happen_at_their_events_and_only_if_reached():
    switches = [
        Switch(lambda field: field.stored_heat() - 1.0, {"left": Surface(flux=5.0)}),
        Switch(lambda field: field.stored_heat() - 2.0, {}),
        Switch(lambda field: field.stored_heat() - 3.0, {"left": Surface(flux=9.0)}),
    ]
    history = solve_transient(
        slab({"left": Surface(flux=3.0)}), [0.4, 5.0], Steps(1e-4, 1e-4), switches
    )
    assert history.switch_times == pytest.approx([1 / 3, 1 / 3 + 1 / 5])
    assert [field.stored_heat() for field in history.fields] == pytest.approx([4 / 3, 2.0])


def test_heat_flows_balance_the_stored_heat_in_a_transient():
    surfaces = {"left": held(1.0), "right": Surface(film=2.0, ambient=5.0)}
    field = solve_transient(slab(surfaces), [0.05], Steps(0.01)).fields[0]
    inflow = field.heat_flow("left") + field.heat_flow("right")
    assert inflow == pytest.approx(field.state.storing.sum(), rel=1e-11)


def test_points_are_found_on_a_curved_and_strongly_graded_mesh():
    grid = rectangle(graded(1, 2, 1e-6, 0.7, 0), np.linspace(0, 5, 21), SIDES[:4])
    mesh = mapped(grid, lambda x: x[0] * np.array([np.cos(x[1]), np.sin(x[1])]), curved=True)
    plane = held(in_space(lambda x: 3 * x[0] - x[1]))
    field = solve_steady(body_of(mesh, 2), dict.fromkeys(SIDES[:4], plane))

    random = np.random.default_rng(2)
    r, phi = random.uniform(1, 2, 500), random.uniform(0, 5, 500)
    r[:50] = 2.0
    x = r * np.array([np.cos(phi), np.sin(phi)])
    assert field.at(x)[0] == pytest.approx(3 * x[0] - x[1], abs=1e-8)
