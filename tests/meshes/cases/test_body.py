"""A body's shape, from boxes or from a file, and what is said of one that cannot be used."""

import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

from comparisons.cases.lookup import load
from fem.cases.body import model_on
from fem.solver import models
from fem.solver.lower_bound import least_conductance
from meshes.cases.body import Grading
from problems.errors import HeatproofWarning, InputError

RING = Path(__file__).with_name("ring.geo")
PLATE = Path(__file__).parents[2] / "reference" / "body" / "plate-with-hole.toml"
ON_THE_RING = {
    "materials": {"Steel": {"conductivity": 2}, "wool": {"conductivity": 0.5}},
    "surfaces": {"bore": {"temperature": 1}, "Outer skin": {"film": 4, "ambient": 0}},
    "contacts": [{"between": ["steel", "wool"], "resistance": 0.3}],
}
# Two bricks, the second of which Abaqus numbers from another corner.
BRICKS = """*NODE
1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1
9,2,0,0\n10,2,1,0\n11,2,0,1\n12,2,1,1
*ELEMENT, TYPE=DC3D8, ELSET=All
1, 1,2,3,4,5,6,7,8\n2, 9,10,3,2,11,12,7,6
*NSET, NSET=Hot\n1,4,5,8
*SURFACE, NAME=Cold\n2, S3
"""


def box(x, y=(0, 1)):
    return {"boxes": {"x": x, "y": y}, "conductivity": 1}


@pytest.mark.parametrize(
    ("kind", "depth", "order", "name"),
    [
        (0, 0, 2, "triangles.msh"),
        (1, 0, -2, "quadrilaterals.inp"),
        (2, 0, 3, "mixed.msh"),
        (0, 2, 2, "tetrahedra.inp"),
        (1, 1, -2, "hexahedra.msh"),
        (0, 1, 2, "wedges.inp"),
        (2, 1, -2, "wedges-and-hexahedra.msh"),
        (2, 3, 1, "pyramids.msh"),
    ],
)
def test_each_kind_of_cell_gives_the_heat_flow_of_a_tube(
    program, tmp_path, kind, depth, order, name
):
    settings = f"kind={kind}; depth={depth}; Mesh.SecondOrderIncomplete={int(order < 0)};"
    (tmp_path / "ring.geo").write_text(settings + "\n" + RING.read_text())
    command = [program("gmsh"), "ring.geo", "-3", "-order", str(abs(order)), "-o", name]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    body = load("body", ON_THE_RING | {"mesh": tmp_path / name}).problem
    mesh = body.mesh_at(1 if len(body.axes) == 2 or order == 1 else 0, grading=Grading(2))
    model = model_on(mesh, body, (np.inf,))

    resistance = np.log(1.5) / 2 + 0.3 / 1.5 + np.log(2 / 1.5) / 0.5 + 1 / (2 * 4)
    exact = np.pi / 2 / resistance * (0.5 if depth else 1)
    flow = models.solve(model, 2)[0].heat_flow("bore")
    assert flow == pytest.approx(exact, rel=1e-2 if order == 1 else 1e-4)
    assert 0.98 * flow < least_conductance(model, ["bore"], ["outer_skin"]) <= flow


def test_abaqus_surfaces_may_be_faces_or_nodes(tmp_path):
    (tmp_path / "bricks.inp").write_text(BRICKS)
    data = {
        "mesh": tmp_path / "bricks.inp",
        "materials": {"all": {"conductivity": 3}},
        "surfaces": {"hot": {"temperature": 1}, "cold": {"temperature": 0}},
    }
    body = load("body", data).problem
    (field,) = models.solve(model_on(body.mesh_at(1), body, (np.inf,)), 1)
    assert field.heat_flow("hot") == pytest.approx(1.5)


def test_grading_a_file_keeps_its_shape_and_shrinks_the_cells_at_corners():
    body = load(PLATE).problem
    even, graded = (
        np.abs(body.mesh_at(2, grading=grading).mapping().detA) for grading in (None, Grading(3))
    )
    assert graded.sum() == pytest.approx(even.sum(), rel=1e-12)
    assert graded.min() < even.min() / 100


@pytest.mark.parametrize("name", ["body", "iso-10211-4"])
def test_each_level_cuts_every_cell_of_the_one_before(name):
    body = load(name).problem
    coarse, fine = (body.mesh_at(level, grading=Grading(2)).p for level in (0, 1))
    for before, after in zip(coarse, fine, strict=True):
        assert np.unique(after)[::2] == pytest.approx(np.unique(before), abs=1e-14)


@pytest.mark.parametrize(
    ("case", "changes", "words"),
    [
        ("body", {"surfaces.inside.where": {"y": 0.05}}, "surfaces.inside matches no outer face"),
        ("body", {"materials.far": box([1, 2])}, "2 parts that do not touch.*far"),
        ("body", {"materials.far": box([0.3, 2], [0.1, 1])}, "do not touch along a face"),
        ("body", {"materials.all": box([0, 1])}, "override all of materials.mineral_wool"),
        ("body", {"materials.timber.conductivity": 1}, "other materials are .*timber_stud"),
        ("body", {"surfaces": {"top": {"where": {"y": 0}, "flux": 5}}}, "the body floats"),
        ("body", {"surfaces.top": {"where": {"x": 0}}}, "surfaces.top needs a temperature"),
        ("body", {"surfaces.inside.ambient": "20 + z"}, "uses z, but the body is 2-D"),
        ("body", {"surfaces.inside.film": "x - 0.1"}, "film is -.* must be 0 or more"),
        ("body", {"materials.timber_stud.velocity": [1, 0]}, "heat_capacity is missing"),
        ("body", {"materials.timber_stud.conductivity": [1, 2, 3]}, "for 3 axes.* has 2"),
        ("body", {"materials.timber_stud.conductivity": {"xx": 1, "xy": 2, "yy": 1}}, "definite"),
        (
            "body",
            {"materials.timber_stud.conductivity": {"xx": 3, "xy": 1, "yx": 2, "yy": 3}},
            "must be symmetric",
        ),
        (
            "body",
            {
                "materials.side": box([0.3, 0.4], [0, 0.1]),
                "contacts": [{"between": ["side", "timber_stud"], "resistance": 1}],
            },
            "side and timber_stud have a contact, but do not meet",
        ),
        (PLATE, {"surfaces.hol": {"flux": 1}}, "Choose from: cold, hole, hot"),
        (PLATE, {"materials": {"brass": {"conductivity": 1}}}, "no material.*brass, steel"),
        (PLATE, {"length_unit": None}, "seems to be in millimetres"),
        (PLATE, {"mesh": "absent.msh"}, "absent.msh"),
    ],
)
def test_a_body_that_cannot_be_used_is_refused_with_the_cause(case, changes, words):
    with pytest.raises(InputError, match=words):
        load(case, changes)


def test_a_body_beyond_the_stated_size_is_refused(refuses):
    boxes = ", ".join(
        f"{{ x = [0, {n}], y = [0, {41 - n}], z = [0, {1 + n % 40}] }}" for n in range(1, 41)
    )
    Path("stairs.toml").write_text(
        f'case = "body"\nmaterials.a = {{ conductivity = 1, boxes = [{boxes}] }}\n'
        "surfaces.foot = { where = { z = 0 }, temperature = 1 }"
    )
    refuses(["eval", "stairs.toml", "--quantity", "max:a"], "the most is 15,000", "symmetry")


def test_only_an_overlap_that_is_likely_a_slip_is_warned_of():
    patch = {"where": {"y": 0, "x": [0, 0.1]}, "flux": 5}
    with warnings.catch_warnings(action="error"):
        load("body", {"surfaces.patch": patch})
    with pytest.warns(HeatproofWarning, match="inside and end overlap in part"):
        load("body", {"surfaces.end": patch | {"where": {"x": [0.2, 0.3], "y": [0, 0.05]}}})
