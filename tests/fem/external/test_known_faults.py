"""The proof of each fault that `verify` puts down to a solver itself."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skfem

import heatproof
from comparisons.cases.solver_tests.catalogue import find_tests
from comparisons.commands.verify.score import SolverRun
from comparisons.commands.verify.trial import score
from fem.external.catalogue import SOLVERS
from fem.external.openfoam.poly_mesh import PolyMesh
from fem.model import Material, Model, Surface
from meshes.results.reading import read_result
from meshes.skewing import skewed
from meshes.widening import in_simplices
from problems.formulas import parse_formula

ROOT = Path(__file__).parents[3]


def square(cells):
    lines = np.linspace(0, 1, cells + 1)
    sides = {
        "left": lambda x: x[0] == 0,
        "right": lambda x: x[0] == 1,
        "bottom": lambda x: x[1] == 0,
        "top": lambda x: x[1] == 1,
    }
    grid = skfem.MeshQuad.init_tensor(lines, lines).with_boundaries(sides)
    return grid.with_subdomains({"body": np.arange(cells**2)})


def with_a_linear_field(mesh, **surfaces):
    """T = x + 2y, which any consistent scheme gets exactly."""
    held = Surface(temperature=parse_formula("x + 2*y", ("x", "y")))
    surfaces = dict.fromkeys(mesh.boundaries, held) | surfaces
    return Model(mesh=mesh, materials={"body": Material(conductivity=1.0)}, surfaces=surfaces)


def test_calculix_errs_by_the_cosine_of_its_wedge(program, tmp_path):
    shutil.copy(ROOT / "docs" / "calculix-wedge.inp", tmp_path)
    subprocess.run(
        [program("ccx"), "calculix-wedge"], cwd=tmp_path, check=True, capture_output=True
    )
    inner = re.search(r"(?m)^ +1 +(\S+)$", (tmp_path / "calculix-wedge.dat").read_text())[1]
    assert float(inner) == pytest.approx(100 * np.cos(np.radians(1)), abs=2e-5)


def test_calculixs_wedge_is_known_and_quadratic_cells_avoid_it(program):
    program("ccx")
    for degree, verdict in ((1, "known"), (2, "pass")):
        result = heatproof.verify("calculix", "axisymmetric-flux", degree=degree)
        assert result.table["verdict"].tolist() == [verdict]


def test_calculix_prints_half_of_the_heat_flow_of_linear_quadrilaterals_alone(program, tmp_path):
    program("ccx")

    def through_the_right_side(mesh, degree):
        model = replace(with_a_linear_field(mesh), degree=degree, wants_heat_flows=True)
        result = SOLVERS["calculix"].solve(model, tmp_path, 60)
        return SOLVERS["calculix"].heat_flows(model, tmp_path, result)["right"]

    assert through_the_right_side(square(2), 1) == pytest.approx(0.5)
    assert through_the_right_side(square(2), 2) == pytest.approx(1)
    assert through_the_right_side(in_simplices(square(2)), 1) == pytest.approx(1)


@pytest.mark.parametrize(
    "top",
    [{}, {"top": Surface(film=5.0, ambient=parse_formula("x + 2*y + 2/5", ("x", "y")))}],
    ids=["held", "film"],
)
def test_openfoam_takes_a_faces_value_to_lie_opposite_the_cells_centre(
    program, tmp_path, monkeypatch, top
):
    program("laplacianFoam")
    model = with_a_linear_field(skewed(square(4)), **top)
    centres, on_faces = PolyMesh(model).centroids, PolyMesh.face_centroids

    def error():
        values = read_result(SOLVERS["openfoam"].solve(model, tmp_path, 60), "").values
        return np.abs(values - centres[0] - 2 * centres[1]).max()

    def opposite_the_centres(mesh, facets):
        x = on_faces(mesh, facets)
        return np.where(
            np.ptp(x, axis=1, keepdims=True) < 1e-9, x, centres[:, model.mesh.f2t[0, facets]]
        )

    assert error() > 0.01
    monkeypatch.setattr(PolyMesh, "face_centroids", opposite_the_centres)
    assert error() < 1e-9


def test_fipy_by_itself_misses_a_linear_field_on_skewed_cells_however_fine(tmp_path):
    fipy = pytest.importorskip("fipy")

    def error(ours):
        mesh = fipy.meshes.mesh2D.Mesh2D(ours.p, ours.facets, ours.t2f)
        temperature = fipy.CellVariable(mesh, value=0.0)
        temperature.constrain(0.0, where=mesh.facesLeft)
        temperature.constrain(1.0, where=mesh.facesRight)
        fipy.DiffusionTerm(1.0).solve(temperature, solver=fipy.LinearLUSolver(tolerance=1e-14))
        flow = temperature.faceGrad.value[0, mesh.facesRight.value].mean()
        return abs(flow - 1)

    assert error(square(8)) < 1e-12
    coarse, fine = error(skewed(square(8))), error(skewed(square(32)))
    assert fine > 0.8 * coarse > 0.01


@pytest.mark.parametrize("solver", ["openfoam", "fipy"])
def test_a_known_fault_does_not_cover_a_wrong_datum(program, tmp_path, monkeypatch, solver):
    program("laplacianFoam") if solver == "openfoam" else pytest.importorskip(solver)
    adapter, (test,) = SOLVERS[solver], find_tests(["skewed"])
    assert score(SolverRun(adapter, 1, 60, tmp_path / "right"), test).verdict == "known"

    def without_the_source(model, *others, solve=adapter.solve):
        materials = {name: replace(each, source=0.0) for name, each in model.materials.items()}
        return solve(replace(model, materials=materials), *others)

    monkeypatch.setattr(adapter, "solve", without_the_source)
    assert score(SolverRun(adapter, 1, 60, tmp_path / "wrong"), test).verdict == "fail"
