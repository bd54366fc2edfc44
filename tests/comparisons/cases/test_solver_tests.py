"""The suite of `verify` itself: what its tests cover, and the meshes that they hand out."""

from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import skfem

import heatproof
from comparisons.cases.solver_tests.catalogue import find_tests
from fem.external.adapter import ORIGINAL_NEEDS
from fem.external.command import Command
from fem.model import NEEDS


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def needs_of_the_tests():
    return [set(needs.split()) for needs in heatproof.list_tests(cells="simplex")["needs"]]


def pairs_in(sets):
    return {pair for needs in sets for pair in combinations(sorted(needs), 2)}


def model_of(name, level=0, degree=1, **options):
    (test,) = find_tests([name], cells=options.get("cells"))
    return test.model(level, degree, Command().configured(**options))


def test_every_need_is_tested():
    assert set().union(*needs_of_the_tests()) == set(NEEDS)


def test_the_tests_hold_206_of_the_231_pairs_of_needs_but_for_surfaces_in_temperature():
    assert len(pairs_in(needs - {"surface-in-T"} for needs in needs_of_the_tests())) >= 206


def test_no_pair_of_the_original_needs_takes_a_new_need_to_be_tested():
    original = set(ORIGINAL_NEEDS)
    without_can = pairs_in(needs for needs in needs_of_the_tests() if needs <= original)
    assert without_can == pairs_in(needs & original for needs in needs_of_the_tests())


@pytest.mark.parametrize("name", ["moving-beam", "3-d-orthotropic", "3-d-layers"])
def test_a_box_is_two_cells_thick(name):
    assert min(len(np.unique(x)) for x in model_of(name).mesh.p) > 2


@pytest.mark.parametrize("cells", ["simplex", "quad"])
@pytest.mark.parametrize(("name", "size"), [("skewed", [6, 4]), ("3-d-skewed", [6, 4, 5])])
def test_skewed_cells_fill_the_box_with_positive_volumes_in_no_order(name, size, cells):
    model = model_of(name, cells=cells)
    mesh, kind = model.named_mesh, model.named_mesh.cells.kind
    slopes = kind.slopes(kind.nodes)
    volumes = np.linalg.det(np.einsum("acn,rpn->cpar", mesh.x[:, mesh.cells.nodes], slopes))
    assert 0.3 * volumes.max() < volumes.min() < 0.7 * volumes.max()
    volume = model.cell_size ** len(size) * model.mesh.nelements
    assert volume == pytest.approx(np.prod(np.divide(size, 100)))
    assert np.abs(np.diff(mesh.cells.nodes[:, 0])).mean() > model.mesh.nvertices / 8
    assert mesh.x[0, mesh.boundaries["x_max"]] == pytest.approx(0.06)
    assert model.layout.surfaces["x_max"] == [[[0.06, 0.06], *model.layout.box[1:]]]


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("name", ["held-in-space", "source-in-T"])
def test_triangles_are_joined_into_quadrilaterals_with_the_same_nodes_and_area(name, degree):
    triangles, quads = (model_of(name, 0, degree, cells=cells) for cells in ("simplex", "quad"))
    assert quads.mesh.refdom is skfem.refdom.RefQuad
    assert quads.cell_size == pytest.approx(2**0.5 * triangles.cell_size, rel=1e-4)
    nodes = [np.unique(each.named_mesh.x.round(10), axis=1) for each in (triangles, quads)]
    assert nodes[0] == pytest.approx(nodes[1])


def test_a_grid_gets_a_slab_for_a_sector_and_no_other_shape():
    assert model_of("contact").layout is None
    slab = model_of("contact", cells="grid")
    assert slab.needs == model_of("contact").needs
    assert slab.layout.materials["layer_1"] == [[pytest.approx([0.02, 0.04]), slab.layout.box[1]]]
    for name in ("curved", "skewed", "layers-in-2-d", "held-in-space"):
        with pytest.raises(heatproof.NotApplicableError, match="Cartesian grid"):
            model_of(name, cells="grid")


def test_a_material_that_another_cuts_into_is_listed_as_the_boxes_that_are_left():
    Path("insert.toml").write_text("""
    case = "body"
    materials.wall = { conductivity = 1, boxes = { x = [0, 3], y = [0, 2] } }
    materials.stud = { conductivity = 9, boxes = { x = [1, 2], y = [0, 1] } }
    surfaces.warm = { temperature = 20, where = [{ y = 0, x = [0, 1] }, { y = 0, x = [2, 3] }] }
    """)
    layout = model_of("insert.toml").layout
    assert layout.materials["stud"] == [[[1, 2], [0, 1]]]
    assert sum(np.diff(box).prod() for box in layout.materials["wall"]) == pytest.approx(5)
    assert layout.surfaces == {"warm": [[[0, 1], [0, 0]], [[2, 3], [0, 0]]]}


@pytest.mark.parametrize(("order", "steps"), [(1, 512), (2, 128)])
def test_the_steps_shrink_only_as_fast_as_the_order_in_time_needs(order, steps):
    assert len(model_of("quench", 2, time_order=order).time_steps) == steps


def test_the_order_in_time_is_tested_on_one_mesh_with_unequal_steps():
    first, last = model_of("time-order", 0), model_of("time-order", 3)
    assert (first.level, first.cell_size) == (last.level, last.cell_size)
    assert np.diff([0, *first.time_steps]) == pytest.approx([2.5] * 12 + [7.5] * 8 + [3.75] * 8)
    assert last.time_steps[7::8] == pytest.approx(first.time_steps)


def test_a_folder_of_case_files_is_a_suite_and_each_is_still_a_case_file(cli):
    Path("mine").mkdir()
    Path("mine/a.toml").write_text('case = "shell"')
    Path("mine/b.toml").write_text('case = "wall"\n[test]\nposition = 1\ntime = "1 h"\nsteps = 4')
    tests = find_tests(["mine"])
    assert [(test.name, test.time) for test in tests] == [("b", 3600), ("a", np.inf)]
    assert cli("show", "mine/b.toml").status == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("step = 4", ["[test]", "steps"]),
        ("steps = 0.5", ["whole number"]),
        ("time = nan", ["time"]),
        ("sector = true", ["hollow cylinder"]),
        ("skewed = true", ["even number of divisions"]),
        ("divisions = 2", ["body of boxes"]),
        ('refines = "steps"\ntime = inf', ["needs a time"]),
    ],
)
def test_keys_that_do_not_fit_are_refused(refuses, keys, words):
    Path("mine.toml").write_text(f'case = "wall"\n[test]\n{keys}')
    refuses(["verify", "scikit-fem", "mine.toml"], *words)
