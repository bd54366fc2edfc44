"""What CalculiX, OpenFOAM, GetDP, FreeFem++ and FEniCSx really wrote."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import heatproof
from meshes.results.formats.openfoam.mesh import read_cells
from meshes.results.formats.vtk import adios
from meshes.results.integration import volumes_and_centroids
from meshes.results.reading import open_result, read_result
from meshes.results.selection import Selection
from problems.errors import HeatproofWarning, InputError

NATIVE = Path(__file__).parents[3] / "solver-output" / "native"


def read(path, **options):
    return read_result(NATIVE / path, "result", Selection(**options))


@pytest.mark.parametrize(
    ("name", "options", "rms"),
    # The errors were integrated apart from heatproof, with other parsers.
    [
        ("calculix-wall-hex8-binary/level-0.frd", {}, 1.9593),
        ("calculix-wall-hex8-binary/level-0.frd", {"time": 3600}, 7.0723),
        ("calculix-wall-wedge15/level-0.frd", {}, 0.2004),
        ("calculix-wall-cax8-expanded/level-0.frd", {"axisymmetric": True}, 0.15401),
        ("getdp-rod-quad4-msh/level-0.msh", {"axisymmetric": True}, 1.985),
        ("freefem-shell-p1-vtk/level-0.vtk", {}, 1.0693),
    ],
)
def test_the_error_is_the_known_one(name, options, rms):
    found = heatproof.check(NATIVE / Path(name).parent / "case.toml", NATIVE / name, **options)
    assert found.levels["rms"].iloc[0] == pytest.approx(rms, rel=0.005)


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2], [2, 0, 1]])
def test_a_wedge_may_turn_about_any_axis(order):
    wedge = read("openfoam-rod-wedge/level-0")
    cells = {block.kind.name: block.nodes for block in wedge.blocks}
    turned = {"points": wedge.x[order].T, "cells": cells, "T": wedge.values}
    case = NATIVE / "openfoam-rod-wedge/case.toml"
    found = heatproof.check(case, turned, time=np.inf, axisymmetric=True)
    r, z, _ = volumes_and_centroids(wedge)[1]
    exact = heatproof.evaluate(case, {"r": r, "z": z, "t": np.inf})["temperature"]
    assert found.levels["max"].iloc[0] == pytest.approx(np.abs(exact - wedge.values).max())


@pytest.mark.parametrize(("name", "digits"), [("text.frd", 1e-5), ("binary.frd", 1e-6)])
def test_a_steady_calculix_step_is_its_last_increment(name, digits):
    """The bar has bricks and wedges, negative numbers, and node ids with gaps."""
    source = open_result(NATIVE / "calculix-bar" / name, name)
    result = source.read()
    assert (source.times, result.steady, result.field, result.cells) == ([1], True, "NDTEMP", 4)
    assert result.values == pytest.approx(10 * result.x[0], abs=digits)


def test_calculix_text_with_windows_line_ends(tmp_path):
    text = (NATIVE / "calculix-bar/text.frd").read_bytes()
    (tmp_path / "a.frd").write_bytes(text.replace(b"\n", b"\r\n"))
    assert read(tmp_path / "a.frd").values.tolist() == read("calculix-bar/text.frd").values.tolist()


def test_a_time_with_more_digits_than_the_file_has_is_kept():
    assert read("calculix-bar/thirds.frd", time=1 / 3).time == 1 / 3


def test_a_field_on_a_node_set_is_not_filled_in():
    with pytest.raises(InputError, match="no value for 12 of its 16 nodes"):
        read("calculix-bar/node-set.frd")


def test_a_calculix_run_that_stopped_is_said_to_have():
    with pytest.raises(InputError, match="did not finish"):
        read("calculix-bar/unfinished.frd")
    with pytest.warns(HeatproofWarning, match="did not finish"):
        assert read("calculix-bar/unfinished.frd", time=0.2).time == 0.2


@pytest.mark.parametrize("form", ["text", "binary", "compressed", "decomposed"])
def test_an_openfoam_case_has_all_its_digits_at_the_centroids(form):
    result = read(f"openfoam-cube/{form}")
    volumes, centroids = volumes_and_centroids(result)
    assert (result.steady, result.cells, volumes.sum()) == (True, 27, pytest.approx(1))
    assert result.values == pytest.approx(300 + 10 * centroids[0], abs=1e-10)


@pytest.fixture
def case(tmp_path):
    return shutil.copytree(NATIVE / "openfoam-cube/text", tmp_path / "case")


def test_an_openfoam_run_that_stopped_is_said_to_have(case):
    (case / "2").rename(case / "1")
    with pytest.raises(InputError, match=r"did not finish.*folder is 1, and its endTime is 2"):
        read(case)


def test_openfoam_times_are_sorted_as_numbers_and_keep_their_digits(case):
    (case / "system/fvSchemes").unlink()
    shutil.copytree(case / "2", case / "166.667")
    (case / "166.667/uniform").mkdir()
    (case / "166.667/uniform/time").write_text("value 166.666666666666657;")
    (case / "case.foam").touch()
    assert open_result(case / "case.foam", "case").times == pytest.approx([2, 500 / 3], rel=1e-11)


def polymesh(folder, faces, owner, neighbour):
    listed = [f"{len(face)}({' '.join(map(str, face))})" for face in faces]
    for name, rows in {"faces": listed, "owner": owner, "neighbour": neighbour}.items():
        (folder / name).write_text(f"FoamFile {{}}\n{len(rows)}({' '.join(map(str, rows))})")
    return folder


def test_openfoam_faces_make_the_usual_shapes_or_polyhedra(tmp_path):
    """A pyramid stands on a cube of which one side is split, with a tetrahedron on its flank."""
    cube = [[3, 2, 1, 0], [0, 1, 5], [0, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
    pyramid, tetrahedron = [[5, 6, 8], [6, 7, 8], [7, 4, 8]], [[4, 5, 9], [5, 8, 9], [8, 4, 9]]
    faces = [[4, 5, 6, 7], [4, 5, 8], *cube, *pyramid, *tetrahedron]
    owner = [0, 1, *[0] * 6, 1, 1, 1, 2, 2, 2]
    cells = {
        labels[0]: block for labels, block in read_cells(polymesh(tmp_path, faces, owner, [1, 2]))
    }
    assert [cells[label].name for label in range(3)] == ["polyhedron", "pyramid", "tetra"]
    assert (cells[1].nodes[0, 4], sorted(cells[2].nodes[0])) == (8, [4, 5, 8, 9])
    faces[-1] = [8, 4, 0]
    with pytest.raises(InputError, match="do not close it"):
        read_cells(polymesh(tmp_path, faces, owner, [1, 2]))


def test_fenicsx_writes_the_same_field_as_bp_and_as_vtkhdf():
    first, second = read("fenicsx-spiral/L0.bp"), read("fenicsx-spiral/L0.vtkhdf")
    assert first.cells == second.cells == 64
    in_order = [each.values[np.lexsort(each.x)] for each in (first, second)]
    assert in_order[0] == pytest.approx(in_order[1], abs=1e-15)


def test_the_steps_and_the_shares_of_a_bp_folder(tmp_path):
    """The mesh is written once, and two processes both have the cell between them."""
    from adios2 import Stream

    arrays = "".join(f'<DataArray Name="{name}"/>' for name in ("TIME", "vtkOriginalPointIds", "T"))
    with Stream(str(tmp_path / "a.bp"), "w") as stream:
        stream.write_attribute("vtk.xml", f"<VTKFile><PointData>{arrays}</PointData></VTKFile>")
        for step in stream.steps(2):
            time = 0.5 + step.current_step()
            stream.write("step", np.array(time))
            for ids in (np.array([0, 1, 2]), np.array([1, 2, 3])):
                share = {"T": time * ids}
                if time < 1:
                    stream.write("types", np.array(68, dtype=np.uint32))
                    share["connectivity"] = np.array([[2, 0, 1], [2, 1, 2]])
                    share |= {"geometry": np.outer(ids, [1.0, 0, 0]), "vtkOriginalPointIds": ids}
                for name, values in share.items():
                    stream.write(name, values, [], [], list(values.shape))
    for time in (0.5, 1.5):
        result = read(tmp_path / "a.bp", time=time)
        assert (result.cells, result.values.tolist()) == (3, (time * result.x[0]).tolist())


def test_without_adios2_the_message_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(adios, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"extra 'adios2'.*pip install adios2"):
        read("fenicsx-spiral/L0.bp")
