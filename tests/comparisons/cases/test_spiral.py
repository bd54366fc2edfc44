from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.lookup import load
from comparisons.cases.spiral import CASE, elements, paper
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study
from fem.cases import spiral as model
from meshes.cases.spiral import quadrilateral, triangles
from problems.cases.spiral import SIDES, Spiral
from problems.errors import UnsolvedError

STUDIES = {study.name: study for study in studies_of(CASE)}
FILES = Path(__file__).parents[2] / "reference" / "spiral"
# These studies need only three of their five levels.
COARSER = -2


@pytest.fixture(autouse=True)
def _no_kept_solutions():
    elements.solve.cache_clear()
    yield
    elements.solve.cache_clear()


def verdict(study, spiral, refine=COARSER):
    return run_study(STUDIES[study], spiral, refine).verdict


@pytest.mark.parametrize(
    "name", ["boundary-x-squared", "circular-sides", "orthogonal", "start-sine"]
)
@pytest.mark.parametrize("study", ["uniform-p1", "uniform-p2", "graded-p2", "bounds"])
def test_the_other_examples_pass(name, study):
    assert verdict(study, load(FILES / f"{name}.toml").problem) == "pass"


@pytest.mark.parametrize(
    "changes",
    [
        {"omega1": 0.15, "omega2": 0.0, "angle": 8.0, "source": "phi"},
        {"omega1": -0.4, "omega2": -0.3},
        {"omega1": 1.5, "omega2": 2.0},
        {"source": 0.0, **{f"{side}_temperature": 300.0 for side in SIDES}},
    ],
    ids=["wound", "negative skew", "negative determinant", "uniform"],
)
def test_the_special_cases_pass(changes):
    assert verdict("graded-p2", Spiral(**changes), refine=-1) == "pass"


def test_a_slender_body_passes():
    assert verdict("graded-p2", Spiral(angle=0.03), refine=0) == "pass"


def test_grading_restores_the_order_and_lowers_the_error():
    finest = run_study(STUDIES["grading"], Spiral(), -1).table.iloc[-1]
    assert finest["uniform_order"] == pytest.approx(1 + Spiral().corner_exponent, abs=0.1)
    assert finest["graded_order"] == pytest.approx(3, abs=0.05)
    assert finest["graded_rms"] < 0.6 * finest["uniform_rms"]
    assert finest["graded_max"] < 0.1 * finest["uniform_max"]


@pytest.mark.parametrize(
    ("study", "mistake"),
    [
        ("uniform-p1", {"source": 1.1}),
        ("uniform-p2", {"conductivity": 1.002}),
        ("graded-p2", {"omega2": 0.301}),
    ],
)
def test_a_mistake_in_the_elements_fails(monkeypatch, study, mistake):
    solve = model.in_the_plane

    def mistaken(spiral, *rest, **options):
        return solve(spiral.replace(**mistake), *rest, **options)

    monkeypatch.setattr(model, "in_the_plane", mistaken)
    assert verdict(study, Spiral(), refine=-1) == "fail"


def test_straight_sided_quadratic_elements_fail(monkeypatch):
    monkeypatch.setattr(
        model, "quadrilateral", lambda spiral, level, _, **rest: quadrilateral(spiral, level, 1)
    )
    assert verdict("graded-p2", Spiral(), refine=-2) == "fail"


def test_a_mistake_in_the_series_fails_its_bounds(monkeypatch):
    series = paper.fourier
    monkeypatch.setattr(
        paper, "fourier", lambda spiral, **rest: series(spiral.replace(source=1 + 1e-7), **rest)
    )
    assert verdict("bounds", Spiral()) == "fail"


def test_rough_data_have_no_order_to_judge():
    assert verdict("uniform-p2", Spiral(source="abs(x-1.3)")) == "skipped"


@pytest.mark.parametrize(("source", "words"), [(1.0, "−Pr²/(4λ)"), ("x", "fitted with waves")])
def test_the_report_says_which_particular_solution_was_used(source, words):
    assert words in run_study(STUDIES["reference"], Spiral(source=source)).reason


def test_every_method_finds_the_turn_of_a_cartesian_point():
    wound = {"omega1": 0.15, "omega2": 0.0, "angle": 8.0}
    r, phi = Spiral(**wound).place([0.5, 0.5], [0.1, 0.1 + 2 * np.pi / 8]).values()
    exact = heatproof.evaluate("spiral", {"r": r, "phi": phi}, parameters=wound)["temperature"]
    for method in ("rational", "fourier", "fem"):
        at = {"x": r * np.cos(phi), "y": r * np.sin(phi)}
        found = heatproof.evaluate("spiral", at, method=method, parameters=wound)
        assert_allclose(found["temperature"], exact, rtol=1e-5)


@pytest.mark.parametrize("shape", [{}, {"omega1": -0.4}, {"omega1": 1.5, "omega2": 2.0}])
def test_each_named_boundary_lies_on_its_side(shape):
    spiral = Spiral(**shape)
    mesh = quadrilateral(spiral, 1, 1, graded=True)
    assert mesh.nelements == triangles(spiral, 1)
    for index, side in enumerate(SIDES):
        nodes = mesh.p[:, np.unique(mesh.facets[:, mesh.boundaries[side]])]
        fractions = spiral.fractions(**spiral.polar(*nodes))
        assert_allclose(fractions[index // 2], index % 2, atol=1e-12)


def test_a_mesh_too_large_for_memory_is_refused():
    with pytest.raises(UnsolvedError, match="triangles"):
        quadrilateral(Spiral(omega1=0.002, omega2=0.0, outer_radius=1.01, angle=9000.0), 4, 2)
