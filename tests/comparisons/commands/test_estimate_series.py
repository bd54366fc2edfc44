"""Corners, the times of probes, and the time step as a second size."""

import json
import shutil
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest
import skfem
from scipy.spatial import Delaunay
from typer.testing import CliRunner

import heatproof
from heatproof._cli.app import app
from meshes.results.corners import has_reentrant_corner
from meshes.results.reading import read_result

CORNERS = Path(__file__).parents[2] / "reference/corners"


@pytest.mark.parametrize("name", ["wall-corner", "three-blocks", "tee-fin"])
def test_the_bands_hold_at_corners(name):
    folder = CORNERS / name
    truth = pd.read_csv(folder / "truth.csv", index_col="quantity")["value"]
    table = heatproof.estimate(sorted(folder.glob("*.vtu")), at=folder / "probes.csv")
    rows = table.set_index("quantity")
    errors = (rows["value"] - truth).abs().mask(lambda each: each.index == "field", truth["field"])
    ratios = (rows["uncertainty"] / errors)[errors > 1e-6]
    assert len(ratios) > 15
    assert ratios["field"] > 1
    assert (ratios >= 1).mean() >= 0.95
    assert ratios.median() <= 6
    remarks = " ".join(table.attrs["remarks"])
    assert "corner" in remarks
    assert "alike" not in remarks


def mesh_as_result(mesh):
    name = {3: "triangle", 4: "tetra" if mesh.dim() == 3 else "quad"}[len(mesh.t)]
    return {"points": mesh.p.T, "cells": {name: mesh.t.T}, "T": np.exp(mesh.p.sum(axis=0))}


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet])
def test_a_reentrant_corner_is_found_in_the_mesh(kind):
    box = kind.init_tensor(*[np.linspace(0, 1, 5)] * kind().dim())
    is_kept = (box.p[:2, box.t].mean(axis=1) < 0.5).any(axis=0)
    angle = box.restrict(np.flatnonzero(is_kept))
    found = [has_reentrant_corner(read_result(mesh_as_result(each), "a")) for each in (box, angle)]
    assert found == [False, True]


def test_a_collapsed_cell_makes_no_corner():
    points = [[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]]
    cells = {"triangle": [[0, 1, 2], [0, 2, 3], [0, 3, 4]], "quad": [[0, 0, 4, 1]]}
    fan = {"points": points, "cells": cells, "T": np.arange(5.0)}
    assert not has_reentrant_corner(read_result(fan, "a"))


def test_the_jump_at_a_contact_is_no_error():
    def touching(count):
        half = skfem.MeshTri.init_tensor(*[np.linspace(0, 1, count + 1)] * 2)
        x, y = np.hstack([half.p, half.p + np.array([[1], [0]])])
        cells = {"triangle": np.hstack([half.t, half.t + half.nvertices]).T}
        values = np.sin(x + y) + np.repeat([0, 50], half.nvertices)
        return {"points": np.column_stack([x, y]), "cells": cells, "T": values}

    table = heatproof.estimate([touching(n) for n in (5, 8, 13)], at={"x": 0.99, "y": 0.43})
    assert table["uncertainty"].max() < 0.02


def test_the_peak_at_a_point_source_diverges():
    def heated(count):
        mesh = skfem.MeshTri.init_tensor(*[np.linspace(-1, 1, count + 1)] * 2)
        return mesh_as_result(mesh) | {"T": -np.log(np.maximum(np.hypot(*mesh.p), 0.4 / count))}

    table = heatproof.estimate([heated(count) for count in (8, 16, 32)], at={"x": 0, "y": 0})
    assert list(table["convergence"][[2, 4]]) == ["diverging"] * 2


def test_two_levels_of_centres_cover_an_extreme_on_the_surface():
    centres = [(np.arange(count) + 0.5) / count for count in (8, 16)]
    row = heatproof.estimate([{"x": x, "T": np.exp(x)} for x in centres], order=2).iloc[2]
    assert np.e - row["value"] < row["uncertainty"]


def test_the_report_of_a_solid_shows_its_field_and_error(tmp_path):
    cubes = [skfem.MeshTet.init_tensor(*[np.linspace(0, 1, count)] * 3) for count in (3, 4, 6)]
    heatproof.estimate(map(mesh_as_result, cubes), out=tmp_path)
    assert {"field.png", "error.png"} <= {path.name for path in tmp_path.iterdir()}


def test_isotropic_tetrahedra_are_refined_alike():
    def cube(count):
        points = np.stack(np.meshgrid(*[np.linspace(0, 1, count + 1)] * 3), -1).reshape(-1, 3)
        shifts = np.random.default_rng(count).uniform(-0.3, 0.3, points.shape) / count
        points += shifts * (points > 0) * (points < 1)
        cells = Delaunay(points).simplices
        cells = cells[np.abs(np.linalg.det(np.diff(points[cells], axis=1))) > 1e-12]
        return {"points": points, "cells": {"tetra": cells}, "T": np.exp(points.sum(axis=1))}

    remarks = heatproof.estimate([cube(count) for count in (3, 4, 6)]).attrs["remarks"]
    assert "alike" not in " ".join(remarks)


def decaying(x, t):
    return 20 + 10 * np.cos(x) * np.exp(-t / 100)


@pytest.fixture(scope="module")
def histories(tmp_path_factory):
    folder = tmp_path_factory.mktemp("histories")
    for count in (8, 16, 32):
        x = np.linspace(0, 1, count + 1)
        cells = [("line", np.column_stack([np.arange(count), np.arange(count) + 1]))]
        sets = ""
        for t in (0, 60, 120):
            values = {"T": decaying(x, t) + t / count**2 / 100}
            name = f"{count}-{t}.vtu"
            meshio.Mesh(np.outer(x, [1, 0, 0]), cells, values).write(folder / name)
            sets += f'<DataSet timestep="{t}" file="{name}"/>'
        text = f'<VTKFile type="Collection"><Collection>{sets}</Collection></VTKFile>'
        (folder / f"{count}.pvd").write_text(text)
    return sorted(folder.glob("*.pvd"))


def test_each_probe_is_read_at_its_own_time(histories):
    at = {"name": ["Core", "Core", ""], "x [mm]": [300, 300, 500], "t [min]": [2, 1, 1]}
    table = heatproof.estimate(histories, at=at)
    assert list(table["quantity"][4:]) == ["Core", "Core", "probe 3 (x=500 mm)"]
    assert list(table["t"]) == [120] * 5 + [60, 60]
    assert list(table["place"][4:]) == ["x=300 mm", "x=300 mm", ""]
    errors = np.abs(table["value"][4:] - decaying(np.array([0.3, 0.3, 0.5]), table["t"][4:]))
    assert (errors < table["uncertainty"][4:]).all()
    assert table["uncertainty"].max() < 0.01


def test_all_times_give_a_history(histories, tmp_path):
    (tmp_path / "at.csv").write_text("name,x\nmean,0.5\n")
    options = ["--at", str(tmp_path / "at.csv"), "--time", "all", "--out", str(tmp_path / "out")]
    printed = CliRunner().invoke(app, ["estimate", *map(str, histories), *options, "--format=json"])
    rows = [row for row in json.loads(printed.stdout) if row["quantity"] == "probe 1 (mean)"]
    assert [row["t"] for row in rows] == [60, 120]
    for row in rows:
        assert row["extrapolated"] == pytest.approx(decaying(0.5, row["t"]))
        assert row["uncertainty"] == pytest.approx(1.25 * row["t"] / 32**2 / 100)
    page = (tmp_path / "out/report.md").read_text(encoding="utf-8")
    parts = ["rms error is", "The estimates", "t = 120 s", "field.png", "history.png"]
    assert sorted(parts, key=page.index) == parts
    in_minutes = heatproof.estimate(histories, at={"x": 0.5}, time="1 min")
    assert in_minutes["value"].iloc[-1] == rows[0]["value"]


def test_a_time_that_the_results_lack_is_refused(histories, tmp_path):
    with pytest.raises(heatproof.InputError, match="no step at t = 90"):
        heatproof.estimate(histories, at={"x": 0.5, "t": 90})
    single = [shutil.copy(str(path).replace(".pvd", "-60.vtu"), tmp_path) for path in histories]
    with pytest.raises(heatproof.InputError, match="several times"):
        heatproof.estimate(single, at={"x": 0.5, "t": [60, 120]})
    with pytest.warns(UserWarning, match="states no time"):
        heatproof.estimate(single, at={"x": 0.5, "t": 60})


def table_of(pairs, name="dt"):
    h, dt = np.array(pairs, dtype=float).T
    return {"h": h, name: dt, "T": np.pi + 0.01 * h**2 - 0.03 * dt}


@pytest.mark.parametrize("name", ["dt", "Time step (s)", "dt_ms"])
@pytest.mark.parametrize(
    ("pairs", "step"),
    [
        ([(4, 1), (2, 1), (1, 1), (1, 2), (1, 4)], 1),
        ([(4, 4), (2, 4), (1, 4), (4, 2), (4, 1)], 4),
        ([(h, dt) for h in (1, 2, 4) for dt in (1, 2, 4)], 1),
    ],
)
def test_the_errors_of_the_mesh_and_of_the_step_are_told_apart(pairs, step, name):
    (row,) = heatproof.estimate(table_of(pairs, name), tolerance=0.01).itertuples()
    assert (row.order, row.step_order, row.extrapolated) == pytest.approx((2, 1, np.pi))
    assert row.mesh_uncertainty == pytest.approx(1.25 * 0.01)
    assert 0.03 * step < row.step_uncertainty < 1.26 * 0.03 * step
    assert row.uncertainty == row.mesh_uncertainty + row.step_uncertainty
    assert 0.01 * row.h_needed**2 + 0.03 * row.dt_needed < 0.01


@pytest.mark.parametrize(
    ("pairs", "order", "remark"),
    [
        ([(4, 1), (2, 1), (1, 1)], 2, "one dt"),
        ([(4, 16), (2, 4), (1, 1)], 2, "errors of both"),
        ([(1, 4), (1, 2), (1, 1)], 1, "Only dt"),
        ([(4, 1), (2, 1), (1, 1), (1, 2)], 2, "The value is"),
    ],
)
def test_a_time_step_is_no_result(pairs, order, remark, tmp_path):
    table = heatproof.estimate(table_of(pairs), out=tmp_path, tolerance=0.1)
    assert dict(zip(table["quantity"], table["order"], strict=True)) == {"T": pytest.approx(order)}
    assert remark in table.attrs["remarks"][0]


@pytest.mark.parametrize("pairs", [[(4, 1), (2, 2), (1, 4)], [(4, 8), (2, 4), (1, 2), (1, 1)]])
def test_rows_that_mix_the_two_errors_are_refused(pairs):
    with pytest.raises(heatproof.InputError, match="three meshes with one dt"):
        heatproof.estimate(table_of(pairs))


def test_a_difference_of_temperatures_is_no_time_step():
    table = heatproof.estimate(table_of([(4, 16), (2, 4), (1, 1)], "dT"))
    assert list(table["quantity"]) == ["dT", "T"]
