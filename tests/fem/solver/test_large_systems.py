"""The solvers for large meshes give what the factors give."""

import numpy as np
import pytest
import skfem
from scipy.sparse.linalg import spsolve

from fem.model import Surface
from fem.solver.algebra import linear
from fem.solver.algebra.multigrid import Multigrid
from fem.solver.conduction import Switch, solve_steady, solve_transient
from fem.solver.time import reduced_basis
from fem.solver.time.steps import Steps
from meshes.spacing import graded
from meshes.structured import mapped, name_sides, rectangle
from tests.fem.solver.bodies import Function, body_of, held, in_space

SIDES = ("left", "right", "bottom", "top", "back", "front")
COLD = {"left": held(0.0), "top": Surface(film=3.0, ambient=0.0)}


def sector(degree, first=1e-4, **material):
    grid = rectangle(graded(1, 2, first, 0.7, 1), np.linspace(0, 1, 65), SIDES[:4])
    mesh = mapped(grid, lambda x: x[0] * np.array([np.cos(x[1]), np.sin(x[1])]), curved=degree > 1)
    return body_of(mesh, degree, source=1.0, **material)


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
    free = body.system(COLD).free
    multigrid = Multigrid(matrix, body.from_vertices()[free][:, free[free < body.mesh.nvertices]])
    assert np.abs(multigrid.solve(load, 1e-8) - direct).max() <= 5e-8 * direct.max()


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex])
def test_interpolation_from_the_vertices_is_linear(kind):
    body = body_of(kind().refined(2), 2)
    assert body.from_vertices() @ body.mesh.p.T == pytest.approx(body.basis.doflocs.T)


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
    surfaces = COLD | {"left": held(in_space(lambda x: 300 + x[1]))}
    factored = solve_steady(body, surfaces).values
    monkeypatch.setattr(linear, "_SMALLEST_FOR_MULTIGRID", 0)
    assert solve_steady(body, surfaces).values == pytest.approx(factored, abs=1e-7)


def cube(surfaces, **material):
    nodes = np.linspace(0, 1, 5) ** 1.5
    mesh = name_sides(skfem.MeshTet.init_tensor(nodes, nodes, nodes), SIDES)
    return body_of(mesh, 2, surfaces, heat_capacity=2.0, **material)


def moving_spot(x, time):
    return 20 * np.exp(-8 * ((x[1] - 3 * time) ** 2 + x[2] ** 2))


TRANSIENTS = {
    "constant": {"left": Surface(flux=in_space(lambda x: moving_spot(x, 0.0)))},
    "moving": {"left": Surface(flux=Function(moving_spot)), "top": Surface(film=2.0, ambient=1.0)},
    "held": {"left": held(4.0), "top": Surface(flux=1.0)},
    "rising": {"left": held(Function(lambda x, time: 20 * time * x[1])), "top": held(0.0)},
}


@pytest.mark.parametrize("name", TRANSIENTS)
def test_a_projected_transient_is_that_of_the_factors(name, monkeypatch):
    body, tolerance = cube(TRANSIENTS[name], initial_field=in_space(lambda x: x[0])), 1e-3
    arguments = body, [0.05, 0.3], Steps(1e-3, tolerance)
    factored = solve_transient(*arguments).fields
    monkeypatch.setattr(linear, "_LARGEST_FACTORED_IN_3D", 0)
    for field, expected in zip(solve_transient(*arguments).fields, factored, strict=True):
        assert field.values == pytest.approx(expected.values, abs=tolerance)
        assert field.heat_flow("left") == pytest.approx(expected.heat_flow("left"), rel=2e-3)


def test_the_full_equations_take_over_when_a_step_needs_too_many_directions(monkeypatch):
    arguments = cube(TRANSIENTS["moving"]), [0.01], Steps(1e-3, 1e-3)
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
    switch = Switch(lambda field: field.stored_heat() - 0.3, {"top": Surface(flux=5.0)})
    steps = Steps(1e-2, 1e-2)
    history = solve_transient(cube({"left": Surface(flux=3.0)}), [0.2], steps, [switch])
    assert history.switch_times == pytest.approx([0.1])
    assert history.fields[0].stored_heat() == pytest.approx(0.8, rel=1e-10)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("kind", [skfem.MeshHex, skfem.MeshTet])
@pytest.mark.parametrize(
    "material",
    [{"conductivity": (1.0, 50.0, 0.1)}, {"velocity": (3.0, 1.0, 0.0), "heat_capacity": 1.0}],
    ids=["orthotropic", "advection"],
)
def test_iteration_on_flat_cells_in_3_d_gives_what_the_factors_give(
    kind, degree, material, monkeypatch
):
    lines = np.linspace(0, 1, 1 + 12 // degree)
    mesh = name_sides(kind.init_tensor(lines**3, lines, lines**2), SIDES)
    body = body_of(mesh, degree, COLD, source=1.0, **material)
    direct = solve_steady(body).values
    monkeypatch.setattr(linear, "_LARGEST_FACTORED_IN_3D", 0)
    monkeypatch.setattr(linear, "_MOST_ITERATIONS", 1)  # so that multigrid has to do it
    assert solve_steady(body).values == pytest.approx(direct, abs=1e-8 * direct.max())
