"""The solvers for large meshes give what the factors give."""

import numpy as np
import pytest
import skfem
from scipy.sparse.linalg import spsolve

from fem.solver.algebra import linear
from fem.solver.algebra.multigrid import Multigrid
from fem.solver.conduction import Switch, solve_steady, solve_transient
from fem.solver.space.body import Body
from fem.solver.space.coefficients import Coefficients
from fem.solver.space.conditions import Convection, Held, Inflow
from fem.solver.time import reduced_basis
from fem.solver.time.steps import Steps
from meshes.spacing import graded
from meshes.structured import mapped, name_sides, rectangle

SIDES = ("left", "right", "bottom", "top", "back", "front")
COLD = {"left": Held(0.0), "top": Convection(3.0, 0.0)}


def sector(degree, first=1e-4, **material):
    grid = rectangle(graded(1, 2, first, 0.7, 1), np.linspace(0, 1, 65), SIDES[:4])
    mesh = mapped(grid, lambda x: x[0] * np.array([np.cos(x[1]), np.sin(x[1])]), curved=degree > 1)
    return Body(mesh, degree, Coefficients(1.0, source=1.0, **material))


def equations(body):
    system = body.system(COLD, steady=True)
    return system.among_free(system.conduction.matrix), system.load(0.0)[system.free]


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("accuracy", [1e-4, 1e-10])
def test_multigrid_reaches_the_accuracy_asked_on_a_graded_mesh(degree, accuracy):
    matrix, load = equations(sector(degree, first=1e-3))
    direct = spsolve(matrix.tocsc(), load)
    error = np.abs(Multigrid(matrix).solve(load, accuracy) - direct).max()
    assert error <= 5 * accuracy * direct.max()


@pytest.mark.parametrize("first", [1e-5, 0.05], ids=["thin cells", "stout cells"])
def test_multigrid_through_linear_elements_reaches_the_accuracy_asked(first):
    body = sector(2, first)
    matrix, load = equations(body)
    direct = spsolve(matrix.tocsc(), load)
    multigrid = Multigrid(matrix, body.system(COLD).from_vertices())
    assert np.abs(multigrid.solve(load, 1e-8) - direct).max() <= 5e-8 * direct.max()


def test_interpolation_from_the_vertices_is_linear():
    body = Body(name_sides(skfem.MeshTri().refined(2), SIDES[:4]), 2, Coefficients(1.0))
    system, x = body.system(COLD), body.basis.doflocs[0]
    interpolation = system.from_vertices()
    at_vertices = x[system.free[: interpolation.shape[1]]]
    assert interpolation @ at_vertices == pytest.approx(x[system.free])


def test_multigrid_finds_no_heat_without_a_load():
    matrix, load = equations(sector(1))
    assert not Multigrid(matrix).solve(0 * load, 1e-12).any()


def test_multigrid_gives_up_on_indefinite_equations():
    matrix, load = equations(sector(2, source_slope=500.0))
    assert Multigrid(matrix).solve(load, 1e-12) is None


@pytest.mark.parametrize(
    "body",
    [{}, {"first": 1e-6}, {"source_slope": 500.0}],
    ids=["graded", "steeply graded", "indefinite"],
)
def test_a_large_steady_state_is_that_of_the_factors(body, monkeypatch):
    body = sector(2, **body)
    conditions = COLD | {"left": Held(lambda x, _: 300 + x[1])}
    factored = solve_steady(body, conditions).values
    monkeypatch.setattr(linear, "_SMALLEST_FOR_MULTIGRID", 0)
    assert solve_steady(body, conditions).values == pytest.approx(factored, abs=1e-7)


def cube():
    nodes = np.linspace(0, 1, 5) ** 1.5
    mesh = name_sides(skfem.MeshTet.init_tensor(nodes, nodes, nodes), SIDES)
    return Body(mesh, 2, Coefficients(1.0, heat_capacity=2.0))


def moving_spot(x, time):
    return 20 * np.exp(-8 * ((x[1] - 3 * time) ** 2 + x[2] ** 2))


TRANSIENTS = {
    "constant": {"left": Inflow(lambda x, _: moving_spot(x, 0.0))},
    "moving": {"left": Inflow(moving_spot), "top": Convection(2.0, 1.0)},
    "held": {"left": Held(4.0), "top": Inflow(1.0)},
    "rising": {"left": Held(lambda x, time: 20 * time * x[1]), "top": Held(0.0)},
}


@pytest.mark.parametrize("name", TRANSIENTS)
def test_a_projected_transient_is_that_of_the_factors(name, monkeypatch):
    body, tolerance = cube(), 1e-3
    arguments = body, TRANSIENTS[name], lambda x, _: x[0], [0.05, 0.3], Steps(1e-3, tolerance)
    factored = solve_transient(*arguments).fields
    monkeypatch.setattr(linear, "_LARGEST_FACTORED_IN_3D", 0)
    for field, expected in zip(solve_transient(*arguments).fields, factored, strict=True):
        assert field.values == pytest.approx(expected.values, abs=tolerance)
        assert field.heat_flow("left") == pytest.approx(expected.heat_flow("left"), rel=2e-3)


def test_the_full_equations_take_over_when_a_step_needs_too_many_directions(monkeypatch):
    arguments = cube(), TRANSIENTS["moving"], 0.0, [0.01], Steps(1e-3, 1e-3)
    (factored,) = solve_transient(*arguments).fields
    monkeypatch.setattr(linear, "_LARGEST_FACTORED_IN_3D", 0)
    monkeypatch.setattr(reduced_basis, "_MOST_DIRECTIONS_IN_A_STEP", 2)
    (field,) = solve_transient(*arguments).fields
    assert field.values == pytest.approx(factored.values, abs=1e-8)


@pytest.mark.parametrize("room", [2, 100])
def test_projection_conserves_energy_across_switches_and_fresh_starts(room, monkeypatch):
    monkeypatch.setattr(linear, "_LARGEST_FACTORED_IN_3D", 0)
    most = reduced_basis._MOST_DIRECTIONS_IN_A_STEP + room
    monkeypatch.setattr(reduced_basis, "_MOST_DIRECTIONS", most)
    switch = Switch(lambda field: field.stored_heat() - 0.3, {"top": Inflow(5.0)})
    steps = Steps(1e-2, 1e-2)
    history = solve_transient(cube(), {"left": Inflow(3.0)}, 0.0, [0.2], steps, [switch])
    assert history.switch_times == pytest.approx([0.1])
    assert history.fields[0].stored_heat() == pytest.approx(0.8, rel=1e-10)
