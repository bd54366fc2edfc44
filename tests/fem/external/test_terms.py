"""Each adapter against our own solver, on a small Model with all the terms that it states."""

from dataclasses import replace

import numpy as np
import pytest
import skfem

from fem.external.catalogue import SOLVERS
from fem.external.discretisation import backward_differences, equal_steps, skewness
from fem.model import Material, Model, Surface
from fem.solver import models
from fem.solver.time.steps import Steps
from meshes.results.reading import read_result
from meshes.results.selection import Selection
from meshes.skewing import skewed
from meshes.widening import in_simplices
from problems.curves import Curve
from problems.formulas import parse_formula

# The names are ones that a solver could take for a number, a pattern or a name of its own.
HELD, COOLED, WARMED = "1", "außen.a", "front"
STEPS = (*np.linspace(0, 10, 11)[1:], *np.linspace(10, 40, 16)[1:])


def formula(text):
    return parse_formula(text, ("x", "y", "z", "t"))


def ring(states):
    sides = {
        HELD: lambda x: x[0] < 0.0101,
        COOLED: lambda x: x[0] > 0.0399,
        WARMED: lambda x: x[1] == 0,
    }
    grid = skfem.MeshQuad.init_tensor(np.linspace(0.01, 0.04, 17), np.linspace(0, 0.02, 11))
    material = Material(
        conductivity=((30.0, 9.0), (9.0, 14.0)) if "anisotropic" in states else 20.0,
        heat_capacity=4e6,
        source=1e6,
        velocity=(formula("4e-4 + 0.01*y"), -2e-4) if "advection" in states else (),
        initial_field=formula("20 + 1e5*y*(x - 0.01)"),
    )
    in_temperature = Curve("T", ((0, 100), (50, 900), (100, 300)))
    surfaces = {
        HELD: Surface(temperature=formula("20 + t/10")),
        COOLED: Surface(film=in_temperature if "surface-in-T" in states else 500.0, ambient=200.0),
        WARMED: Surface(flux=formula("1e5*x*t")),
    }
    return Model(
        mesh=grid.with_boundaries(sides).with_subdomains({"2": np.arange(grid.nelements)}),
        geometry="axisymmetric",
        materials={"2": material},
        surfaces=surfaces,
        times=(STEPS[-1],),
        time_steps=STEPS,
        wants_heat_flows=True,
    )


@pytest.mark.parametrize("solver", ["ngsolve", "fipy", "calculix", "openfoam"])
def test_a_solver_gets_our_temperatures_and_heat_flows(program, tmp_path, solver):
    programs = {"calculix": "ccx", "openfoam": "laplacianFoam"}
    program(programs[solver]) if solver in programs else pytest.importorskip(solver)
    adapter = SOLVERS[solver]
    model = ring(adapter.states)
    if solver == "calculix":
        # Its heat flows come from gradients, so they need quadratic cells, and one conductivity.
        model = ring({"surface-in-T"})
        model = replace(model, degree=2, surfaces=model.surfaces | {WARMED: Surface(flux=9e4)})
    adapter.require_statable(model)
    result = adapter.solve(model, tmp_path, 60)
    theirs = read_result(result, "", Selection(time=STEPS[-1]))
    ours = models.solve(model, 2, Steps(2.0))[-1]

    # Our quadratic cells have their corners first, and their centres last.
    places = slice(-model.mesh.nelements, None) if theirs.centred else slice(model.mesh.nvertices)
    assert np.abs(theirs.values[places] - ours.values[places]).max() < 0.01 * np.ptp(ours.values)
    flows = {name: ours.heat_flow(name) for name in model.surfaces}
    assert adapter.heat_flows(model, tmp_path, result) == pytest.approx(flows, rel=0.02)
    assert adapter.version().lstrip("v")[0].isdecimal()


def test_the_backward_differences_of_unequal_steps_are_exact_for_a_parabola():
    ends = np.cumsum(np.random.default_rng(0).uniform(0.5, 1, 6))
    times = np.array([0, *ends])
    _, *later = backward_differences(replace(ring(()), time_steps=tuple(ends)))
    for index, (time, weights) in enumerate(later):
        assert weights @ times[index : index + 3][::-1] ** 2 == pytest.approx(2 * time)


def test_time_steps_are_grouped_by_their_length():
    assert equal_steps(ring(())) == [(0, 10, 10), (10, 40, 15)]


def test_only_a_mesh_with_slanted_faces_is_skewed():
    grid = ring(()).mesh
    assert skewness(grid) == 0
    assert skewness(skewed(grid)) > 0.4
    assert skewness(in_simplices(grid)) > 0.4
