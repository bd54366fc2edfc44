import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import heatproof
from comparisons.cases.lookup import load
from comparisons.results.options import Reading
from comparisons.results.own_mesh import model_on_result
from comparisons.results.placement import place
from comparisons.results.truth import CaseTruth
from comparisons.studies.quantities import field_quantity
from fem.solver import models
from meshes.results.reading import read_result
from meshes.widening import in_simplices, strip
from meshes.writing import NamedMesh
from problems.quantities import Quantity

REPORTED = Path(__file__).parents[2] / "solver-output" / "reported"
CORNER = """
case = "body"
contacts = [{ between = ["brick", "steel"], resistance = 0.05 }]
[materials.brick]
boxes = [{ x = [0, 1], y = [0, 0.4] }, { x = [0, 0.4], y = [0, 1] }]
conductivity = 1
source = 30
[materials.steel]
boxes = [{ x = [0.4, 1], y = [0.2, 0.4] }]
conductivity = 5
[surfaces.cold]
where = [{ x = 0 }]
temperature = 0
[surfaces.warm]
where = [{ y = 0.4, x = [0.4, 1] }, { x = 0.4, y = [0.4, 1] }]
film = 8
ambient = 20
"""
NAMES = ["heat_flow:cold", "heat_flow:warm", "mean:steel", "min:warm", "max:brick"]


@pytest.fixture(scope="module")
def corner(tmp_path_factory):
    path = tmp_path_factory.mktemp("corner") / "corner.toml"
    path.write_text(CORNER)
    return path


def solved(case, level, degree=1, simplices=True, **parameters):
    """Return our own solution as another solver's result, and as a field."""
    setup = load(case, parameters)
    model = setup.case.model(setup.problem, level, degree, (np.inf,))
    mesh = strip(model.mesh, 0.01, 2) if model.mesh.dim() == 1 else model.mesh
    model = replace(model, mesh=in_simplices(mesh) if simplices else mesh)
    (field,) = models.solve(model, degree)
    named = NamedMesh.of(model.mesh, degree)
    cells = {named.cells.kind.name: named.cells.nodes}
    return {"points": named.x.T, "cells": cells, "T": field.values}, field


@pytest.mark.parametrize("simplices", [True, False])
@pytest.mark.parametrize("degree", [1, 2])
def test_a_result_has_the_quantities_that_its_solver_would_report(corner, degree, simplices):
    result, field = solved(corner, 1, degree, simplices)
    found = heatproof.check(corner, result, quantity=NAMES)
    expected = [field_quantity(field, Quantity(name)) for name in NAMES]
    rows = found.quantities.set_index("quantity").loc[NAMES]
    np.testing.assert_allclose(rows["value"], expected, rtol=1e-8)
    assert found.verdict == "measured"
    assert "about what this mesh must have" in found.reason


def test_one_mesh_with_a_wrong_datum_is_told_from_a_coarse_one(corner):
    result, _ = solved(corner, 2, **{"surfaces.warm.film": 8.8})
    found = heatproof.check(corner, result)
    assert found.verdict == "fail"
    assert "far more than this mesh must have" in found.reason
    assert found.suspects[0]["parameter"] == "surfaces.warm.film"


def test_values_in_cells_and_in_tables_have_quantities_too(corner):
    result, field = solved(corner, 3, simplices=False)
    centres = result["points"][result["cells"]["quad"]].mean(axis=1)
    in_cells = result | {"T": field.at(centres.T)[0]}
    at = {"x": [0.7, 0.4], "y": [0.4, 1.0]}
    rows = heatproof.check(corner, in_cells, quantity=NAMES[1:3], at=at).quantities
    assert (rows["error"].abs() < 0.01 * rows["reference"].abs()).all()


def test_a_strip_has_the_heat_flow_of_its_wall():
    result, _ = solved("furnace", 1)
    found = heatproof.check(
        "furnace", result, time=np.inf, quantity="heat_flow:inner,heat_flow:outer"
    )
    np.testing.assert_allclose(found.quantities["value"], found.quantities["reference"], rtol=1e-5)


def table_of_t3(x, t, shift=0.0):
    table = heatproof.evaluate("nafems-t3", {"x": x, "t": t})
    return {"x": table["x"], "t": table["t"], "T": table["temperature"] + shift}


@pytest.mark.parametrize(
    ("x", "t", "shift", "verdict", "row"),
    [
        (np.linspace(0, 0.1, 11), 32, 0.0, "pass", "pass"),
        (np.linspace(0, 0.1, 38), 32, 0.0, "pass", "pass"),
        (np.linspace(0, 0.1, 11), 32, 0.3, "fail", "fail"),
        (np.linspace(0, 0.1, 11), 30, 0.0, "inconclusive", "not judged"),
        (np.linspace(0, 0.07, 11), 32, 0.0, "inconclusive", "not judged"),
        (np.array([0.0, 0.05, 0.1]), 32, 0.0, "inconclusive", "not judged"),
        (np.linspace(0, 0.1, 11), 32, np.nan, "fail", "not judged"),
    ],
)
def test_one_result_is_judged_by_the_targets(x, t, shift, verdict, row):
    found = heatproof.check("nafems-t3", table_of_t3(x, t, shift))
    assert (found.verdict, found.quantities["verdict"].tolist()) == (verdict, [row])


def test_a_target_is_looked_up_in_an_earlier_step():
    x, t = np.meshgrid(np.linspace(0, 0.1, 11), [16, 32, 40])
    found = heatproof.check("nafems-t3", table_of_t3(x.ravel(), t.ravel()))
    assert (found.verdict, found.time) == ("pass", 40)


@pytest.mark.parametrize(
    ("folder", "arguments", "verdict"),
    [
        ("history-of-one-probe", "history.csv --place x=20mm", "pass"),
        ("history-of-one-probe", "history.csv --place x=0.02 --time 5min", "pass"),
        ("history-of-one-probe", "history.csv --place x=0.025", "fail"),
        ("history-of-named-probes", "history.csv --at probes.csv", "pass"),
        ("history-of-named-probes", "history.csv --at misplaced.csv", "fail"),
        ("line-plot", "line.xy --columns x,T --place y=0.04 --time 240", "pass"),
        ("comsol-export-of-one-point", "point.txt", "pass"),
    ],
)
def test_histories_and_lines(folder, arguments, verdict, monkeypatch, cli):
    monkeypatch.chdir(REPORTED / folder)
    finished = cli("check", "case.toml", *arguments.split(), "--tolerance=0.01", "--format=json")
    found = json.loads(finished.out)
    assert found["verdict"] == verdict
    if "misplaced" in arguments:
        assert {row["quantity"] for row in found["quantities"] if row["verdict"] == "fail"} == {
            "Top"
        }


def test_a_history_is_judged_at_every_time():
    times = [8, 16, 24, 32]
    history = table_of_t3(0.08, times, np.array([5, 0, 0, 0]))
    del history["x"]
    assert heatproof.check("nafems-t3", history, place={"x": 0.08}, tolerance=1).verdict == "fail"


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ({"t": [1, 2], "T": [0, 0]}, {}, "--place"),
        ({"x": [0, 0.1], "T": [0, 0]}, {"place": {"x": 0}}, "of its own"),
        ({"t": [1, 2], "T": [0, 0]}, {"place": {"q": 0}}, "y=0.04"),
        ({"t": [1, 2], "a": [0, 0], "b": [0, 0]}, {"at": {"name": ["c"], "x": [0]}}, "named like"),
        ({"x": [0, 0.1], "T": [0, 0], "t": 1}, {"at": {"x": [0.2]}}, "outside the body"),
    ],
)
def test_a_table_that_cannot_be_placed_is_refused(table, options, words):
    with pytest.raises(heatproof.InputError, match=words):
        heatproof.check("nafems-t3", table, **options)


@pytest.mark.parametrize(
    ("wrong", "text"),
    [
        ({"surfaces.warm.film": 8.8}, "as if surfaces.warm.film were 10 % higher"),
        ({"materials.steel.conductivity": 50}, "steel.conductivity were multiplied by 10"),
        ({"materials.brick.source": 0}, "as if materials.brick.source were 0"),
        ({"contacts.0.resistance": 20}, "as if the contact resistance were a conductance"),
    ],
)
def test_one_mesh_is_enough_to_name_a_wrong_datum(corner, wrong, text):
    found = heatproof.check(corner, solved(corner, 1, **wrong)[0])
    assert found.verdict == "fail"
    assert text in found.suspects[0]["text"]
    assert text in found.reason


def test_a_mesh_of_triangles_and_quadrilaterals_gets_a_second_opinion(corner):
    result, _ = solved(corner, 1, simplices=False)
    kept, cut = np.array_split(result["cells"]["quad"], 2)
    result["cells"] = {"quad": kept, "triangle": np.vstack([cut[:, :3], cut[:, [0, 2, 3]]])}
    found = heatproof.check(corner, result)
    assert (found.verdict, found.suspects) == ("measured", [])
    assert found.quantities["quantity"].tolist() == ["heat_flow:cold", "heat_flow:warm"]
    np.testing.assert_allclose(found.quantities["value"], found.quantities["reference"], rtol=0.02)


def test_chords_that_stand_off_a_curved_surface_belong_to_it():
    setup = load(Path(__file__).parents[2] / "reference/body/plate-with-hole.toml")
    stated = setup.case.model(setup.problem, 0, 2, (np.inf,))
    result, field = solved(setup.inputs[0], 1)
    placed = place(read_result(result, "result"), CaseTruth(setup), Reading())
    boundaries = model_on_result(stated, placed)[0].mesh.boundaries
    assert all(
        len(boundaries[name]) == len(field.body.mesh.boundaries[name]) for name in boundaries
    )


CHECKERBOARD = """
case = "body"
materials.a = { boxes = [{ x = [0, 2], y = [0, 2] }], conductivity = 1 }
materials.b.boxes = [{ x = [0, 1], y = [0, 1] }, { x = [1, 2], y = [1, 2] }]
materials.b.conductivity = 30
surfaces.left = { where = [{ x = 0 }], temperature = 0 }
surfaces.right = { where = [{ x = 2 }], film = 50, ambient = 10 }
"""


@pytest.mark.filterwarnings("ignore::heatproof.HeatproofWarning")
def test_at_a_singular_corner_only_an_error_that_stays_fails(tmp_path):
    (case := tmp_path / "board.toml").write_text(CHECKERBOARD)
    right = heatproof.check(case, [solved(case, level)[0] for level in range(3)])
    assert (right.verdict, right.observed_order < 1) == ("pass", True)
    wrong = [solved(case, level, **{"surfaces.right.ambient": 11})[0] for level in range(3)]
    assert heatproof.check(case, wrong).verdict == "fail"


@pytest.mark.parametrize(
    ("value", "tolerance", "verdict"), [(18.2538, 0.01, "pass"), (25, 0.01, "fail")]
)
def test_verify_refines_for_a_target_that_the_mesh_misses(tmp_path, value, tolerance, verdict):
    text = heatproof.describe("nafems-t4").toml.replace("18.25", str(value))
    (case := tmp_path / "t4.toml").write_text(text.replace("nce = 0.1", f"nce = {tolerance}"))
    found = heatproof.verify("scikit-fem", case, jobs=1, out=tmp_path / "out")
    assert found.verdict == verdict
    assert (tmp_path / "out/t4/level-3-at-inf").exists() == (verdict == "pass")
    assert ("The reference misses" in found.table["reason"][0]) == (verdict == "fail")
