from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.lookup import load
from comparisons.cases.wall import CASE
from comparisons.cases.wall.references import time_scale
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study
from fem.cases import wall as model
from fem.model import Contact
from fem.solver.time.collocation import Collocation
from problems.cases.wall import Wall

FILES = sorted((Path(__file__).parents[2] / "reference" / "wall").glob("*.toml"))
STUDIES = {study.name: study for study in studies_of(CASE)}
LAYER = "{ thickness = 1, conductivity = 1, heat_capacity = 1"


@pytest.mark.parametrize("study", ["slab-p1", "sphere-p2", "other-shapes"])
def test_a_solid_rod_with_a_source_passes_in_other_shapes(study):
    assert run_study(STUDIES[study], load(FILES[0]).problem).verdict == "pass"


@pytest.mark.parametrize("study", ["cylinder-p2", "steady", "fourier-numbers", "other-shapes"])
def test_a_wrong_contact_resistance_fails(monkeypatch, study):
    monkeypatch.setattr(model, "Contact", lambda sides, value: Contact(sides, 1.2 * value))
    assert run_study(STUDIES[study], Wall()).verdict == "fail"


def test_a_sphere_solved_as_a_cylinder_fails(monkeypatch):
    monkeypatch.setattr(model, "GEOMETRIES", ("plane", "axisymmetric", "axisymmetric"))
    assert run_study(STUDIES["sphere-p1"], Wall()).verdict == "fail"


def test_the_jump_at_a_contact_is_no_error():
    assert run_study(STUDIES["slab-p2"], Wall()).table["max"].iloc[-1] < 1e-3


def test_round_off_in_the_elements_is_inconclusive_and_no_failure():
    foil = {"thickness": 1e-6, "conductivity": 400, "heat_capacity": 3e6}
    wall = Wall(layers=[foil, Wall().layers[1]], inner={"flux": 100}, outer={"flux": 0})
    assert run_study(STUDIES["fourier-numbers"], wall).verdict == "inconclusive"


def test_the_steady_study_skips_a_wall_that_never_settles():
    wall = Wall(inner={"flux": 100}, outer={"flux": 0})
    assert run_study(STUDIES["steady"], wall).verdict == "skipped"


def test_finite_elements_find_the_level_of_a_balanced_wall():
    wall = Wall(inner={"flux": 100}, outer={"flux": -100})
    assert run_study(STUDIES["steady"], wall).verdict == "pass"


def test_finite_elements_agree_on_both_sides_of_a_contact_at_any_time():
    x, t = np.meshgrid([0, 1e-4, 0.1, 0.1 + 1e-9, 0.15], [0, 0.01, 9000, np.inf])
    exact, found = (
        heatproof.evaluate("wall", {"x": x, "t": t}, method=name) for name in ("laplace", "fem")
    )
    assert_allclose(found["temperature"], exact["temperature"], rtol=0, atol=1e-6)
    assert_allclose(found["heat_flux"], exact["heat_flux"], rtol=1e-5, atol=1e-4)
    assert exact["temperature"].iloc[-3] - exact["temperature"].iloc[-2] > 4


def test_finite_elements_refuse_a_time_that_no_mesh_can_follow(refuses, points_file):
    points = points_file(x=[0.0], t=[1e-30])
    refuses(["eval", "wall", "--at", points, "--method", "fem"], "use the method laplace")


def test_norms_leave_out_only_the_nodes_on_a_contact():
    x = np.array([0, 0.0999, float(np.float32(0.1)), 0.1, 0.1001])
    assert CASE.in_norms(Wall(), {"x": x}).tolist() == [True, True, False, False, True]


@pytest.mark.parametrize("case", [*([path] for path in FILES), ["wall", "--set", "shape=Sphere"]])
def test_a_shown_case_file_reads_back_as_the_same_problem(cli, case):
    Path("shown.toml").write_text(cli("show", *case, "--toml").out, encoding="utf-8")
    original = load(case[0], {"shape": "sphere"} if case[1:] else {}).problem
    assert load("shown.toml").problem.model_dump() == original.model_dump()


def test_only_a_hollow_wall_has_a_default_inner_surface():
    solid = Wall(shape="cylinder", inner_position="0 mm")
    assert solid.inner is None
    assert solid.replace(inner_position=0.1).inner == Wall().inner


@pytest.mark.parametrize(
    ("assignments", "words"),
    [
        (["shape=sphere", "inner={ flux = 0 }"], "a solid sphere has no inner surface"),
        (["layers=[]"], "give at least one"),
        (["layers=[{ thickness = 1 }]"], "layers.0.conductivity is missing"),
        ([f"layers=[{LAYER}, contact_resistance = 1 }}]"], "no next layer"),
        (["layers.1.thickness=0"], "layers.1.thickness"),
        (["layers.1.thickness=1e-20"], "lost in the round-off"),
        (["shape=cylinder", "inner_position=-1"], "inner radius"),
        (["shape=cube"], "'slab', 'cylinder' or 'sphere'"),
        (["inner={ flux = 5 }", "outer.film=0"], "no steady state"),
    ],
)
def test_bad_data_get_one_clear_message(refuses, points_file, assignments, words):
    options = [part for assignment in assignments for part in ("--set", assignment)]
    refuses(["eval", "wall", "--at", points_file(x=[0.05], t=[np.inf]), *options], words)


def test_the_reference_follows_the_data(refuses, points_file):
    assert load("wall", {"outer.flux": 50}).case.reference.name == "laplace"
    assert load("wall", {"outer.flux": "50*t"}).case.reference.name == "spectral"
    points = points_file(x=[0.0], t=[1.0])
    refuses(["eval", "nafems-t2", "--at", points, "--method", "laplace"], "use the method spectral")


def test_the_published_targets_are_met():
    t2 = heatproof.evaluate("nafems-t2", {"x": 0.1, "t": np.inf})["temperature"][0]
    t3 = heatproof.evaluate("nafems-t3", {"x": 0.08, "t": 32})["temperature"][0]
    assert (f"{t2:.2f}", f"{t3:.2f}") == ("927.00", "36.60")
    assert "927 ± 0.5" in heatproof.describe("nafems-t2").target


def test_a_stored_case_file_keeps_its_meaning_and_is_shown_with_its_numbers():
    path = Path(__file__).parents[2] / "stored" / "case-files" / "wall-varying.toml"
    shown = heatproof.describe(path).toml
    assert "ambient = [[0.0, 20.0], [600.0, 678.4], [1800.0, 841.8]]" in shown
    assert "curve.csv" not in shown
    (field,) = CASE.solve(load(path).problem, 0, 4, (900.0,))
    exact = heatproof.evaluate(path, {"x": 0.02, "t": 900})["temperature"][0]
    assert field.values.max() == pytest.approx(exact, abs=0.01)


def test_a_shown_case_file_still_warns_of_radiation_in_celsius(cli):
    Path("mine.toml").write_text(cli("show", "wall", "--toml").out, encoding="utf-8")
    assert "absolute_zero" in cli("show", "mine.toml", "--set", "outer.emissivity=0.9").err


@pytest.mark.parametrize(
    ("mistake", "verdict"),
    [({}, "pass"), ({"outer.emissivity": 0.855}, "fail"), ({"absolute_zero": 0}, "fail")],
)
def test_check_fails_a_mistake_in_the_radiation(mistake, verdict):
    wall = load("lagged-pipe", mistake).problem
    fields = (CASE.solve(wall, level, 1, (np.inf,))[0] for level in (1, 2, 3))
    tables = [{"x": field.body.mesh.p[0], "T": field.values} for field in fields]
    assert heatproof.check("lagged-pipe", tables, time=np.inf).verdict == verdict


def test_the_suite_refuses_very_many_layers_at_once(refuses):
    layers = ", ".join([f"{LAYER} }}"] * 1000)
    refuses(["run", "wall", "--set", f"layers=[{layers}]"], "up to 100 layers")


def test_the_studies_wait_for_a_late_pulse():
    layers = [{"thickness": 0.02, "conductivity": 40, "heat_capacity": 2e6}]
    wall = Wall(layers=layers, inner={"flux": 0}, outer={"flux": "1e6*exp(-((t - 61)/0.2)^2)"})
    assert wall.diffusion_time < 61 < time_scale(wall) < 200


@pytest.mark.parametrize("conductivity", [35, "35 + T/10"])
def test_a_held_temperature_that_varies_needs_few_steps(conductivity, monkeypatch):
    steps, step = [], Collocation.step
    monkeypatch.setattr(Collocation, "step", lambda *each: steps.append(1) or step(*each))
    wall = load("nafems-t3", {"layers.0.conductivity": conductivity}).problem
    x, t = np.array([0.08, 0.099]), np.full(2, 32.0)
    found = CASE.method("fem").function(wall, x, t, level=4, degree=4).temperature
    assert_allclose(found, CASE.method("spectral").function(wall, x, t).temperature, atol=1e-7)
    assert 0 < len(steps) < 150
