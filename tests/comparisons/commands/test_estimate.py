import json
import re
from pathlib import Path

import meshio
import numpy as np
import pytest
import skfem
from typer.testing import CliRunner

import heatproof
from heatproof._cli.app import app

FORMULA = "300 + 50*sin(2*x)*cos(y)"


def exact(x, y):
    return 300 + 50 * np.sin(2 * x) * np.cos(y)


def nodal(mesh, field=exact, **more):
    return {"points": mesh.p.T, "cells": {"triangle": mesh.t.T}, "T": field(*mesh.p), **more}


def square(cells, width=1.0):
    return skfem.MeshTri.init_tensor(np.linspace(0, width, cells + 1), np.linspace(0, 1, cells + 1))


def rows(results, **options):
    return heatproof.estimate(results, **options).set_index("quantity")


def test_the_example_of_the_guide(tmp_path):
    guide = (Path(__file__).parents[3] / "docs/estimate.md").read_text(encoding="utf-8")
    (tmp_path / "study.csv").write_text(re.search(r"```csv\n(.*?)```", guide, re.DOTALL)[1])
    printed = CliRunner().invoke(app, ["estimate", str(tmp_path / "study.csv")])
    assert printed.stdout.split() == re.search(r"study.csv\n(.*?)```", guide, re.DOTALL)[1].split()
    assert "a wrong model converges too" in printed.stderr


@pytest.mark.parametrize(
    "text",
    [
        "Cells,peak (K)\n100,5.01\n400,5.0025\n1600,5.000625\n",
        "\ufeffmesh;cells;peak\r\nfine;1600;5,000625\r\ncoarse;100;5,01\r\nmedium;400;5,0025\r\n",
        "Study,,,\n,,,\nlevel,h,cells,peak\n1,0.1,100,5.01\n2,0.05,400,5.0025\n3,0.025,1600,5.000625",
        "Mesh size,Elements,peak\nmm,,W\n4,100,5.01\n2,400,5.0025\n1,1600,5.000625\n",
    ],
)
def test_a_table_that_counts_cells(tmp_path, text):
    (tmp_path / "a.csv").write_bytes(text.encode())
    options = ["--dimension", "2", "--tolerance", "1e-4", "--format", "json"]
    printed = CliRunner().invoke(app, ["estimate", str(tmp_path / "a.csv"), *options])
    (row,) = json.loads(printed.stdout)
    assert (row["quantity"], row["convergence"]) == ("peak", "monotonic")
    assert (row["order"], row["extrapolated"]) == pytest.approx((2, 5))
    assert row["cells_needed"] == pytest.approx(12_500, abs=2)


def test_the_bands_cover_the_true_errors_on_meshes_that_do_not_nest(tmp_path):
    results = [nodal(square(cells)) for cells in (18, 8, 12)]
    table = rows(results, at={"x": [0.5], "y": [0.5]}, out=tmp_path)
    true_rms = heatproof.check(results=results[:1], exact=FORMULA).levels["rms"].iloc[0]
    assert true_rms < table.loc["field", "uncertainty"] < 3 * true_rms
    mean = 300 + 25 * (1 - np.cos(2)) * np.sin(1)
    assert abs(table.loc["mean", "value"] - mean) < table.loc["mean", "uncertainty"]
    assert table.loc["mean", "extrapolated"] == pytest.approx(mean, abs=2e-3)
    assert table.loc["probe 1 (x=0.5, y=0.5)", "value"] == pytest.approx(exact(0.5, 0.5))
    assert len(meshio.read(tmp_path / "error.vtu").point_data["error"]) == 19**2
    assert "wrong model" in (tmp_path / "report.md").read_text(encoding="utf-8")


def test_a_curved_surface_does_not_pass_for_error():
    discs = [skfem.MeshTri.init_circle(level) for level in (2, 3, 4)]
    table = rows([nodal(disc, lambda x, y: np.pi + np.e * x) for disc in discs])
    assert set(table["convergence"]) == {"converged"}
    assert table["uncertainty"].max() < 1e-9


def test_a_strip_may_grow_thinner_with_its_cells():
    strips = [skfem.MeshTri.init_tensor(np.linspace(0, 1, n + 1), [0, 1 / n]) for n in (4, 8, 16)]
    table = rows([nodal(strip, lambda x, y: np.exp(x)) for strip in strips])
    assert table.loc["field", "order"] == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("with_cells", [False, True])
def test_the_error_of_values_at_the_centres_of_cells_is_told_from_interpolation(with_cells):
    def result(cells, error):
        mesh = skfem.MeshQuad.init_tensor(*[np.linspace(0, 1, cells + 1)] * 2)
        x, y = mesh.p[:, mesh.t].mean(axis=1)
        values = exact(x, y) + error / cells**2
        if not with_cells:
            return {"x": x, "y": y, "T": values}
        return meshio.Mesh(mesh.p.T, [("quad", mesh.t.T)], cell_data={"T": [values]})

    wrong, right = (rows([result(n, error) for n in (10, 15, 22)]) for error in (3, 0))
    assert wrong.loc["field", "uncertainty"] == pytest.approx(1.25 * 3 / 22**2, rel=0.1)
    assert right.loc["field", "uncertainty"] < 0.2 * wrong.loc["field", "uncertainty"]
    mean = 300 + 25 * (1 - np.cos(2)) * np.sin(1)
    assert wrong.loc["mean", "extrapolated"] == pytest.approx(mean, abs=1e-3)


@pytest.mark.parametrize(
    ("last", "options", "message"),
    [
        (nodal(square(16, width=1.1)), {}, "same body"),
        (nodal(square(16), t=2), {}, "different times"),
        (nodal(square(16), t=np.inf), {}, "result 3 at the steady state"),
        (nodal(square(16).translated((-0.005, 0))), {"axisymmetric": True}, "x is the radius"),
        (nodal(square(8)), {}, "same result on the same mesh"),
        (nodal(square(8), np.hypot), {}, "same mesh size"),
        (nodal(square(16), lambda x, y: np.where(x > 0.5, np.nan, y)), {}, "not finite"),
        (nodal(square(16)), {"at": {"x": [1.2], "y": [0.5]}}, "outside the body"),
        (nodal(square(16)), {"at": {"x": [0.2]}}, "lack y"),
    ],
)
def test_bad_results_are_named(last, options, message):
    with pytest.raises(heatproof.InputError, match=message):
        heatproof.estimate([nodal(square(6), t=1), nodal(square(8)), last], **options)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"h": [1, 2], "a": [1, 2]}, "two and --order"),
        ({"h": [1, 1.02, 2], "a": [1, 2, 3]}, "same mesh size"),
        ({"h": [1, 0, 2], "a": [1, 2, 3]}, "positive"),
        ({"h": [1, 2, 4], "a": [1, None, 3]}, "row 2: a is missing"),
        ({"cells": [1, 4, 16], "a": [1, 2, 3]}, "--dimension"),
        ({"h": [1, 2, 3], "cells": [4, 1, 5], "a": [1, 2, 3]}, "more cells than"),
        ({"x": [1, 2, 4], "T": [1, 2, 3]}, "no column h"),
    ],
)
def test_bad_tables_are_named(table, message):
    with pytest.raises(heatproof.InputError, match=message):
        heatproof.estimate(table)


@pytest.mark.parametrize("centred", [False, True])
def test_polyhedra(tmp_path, centred):
    faces = [[0, 2, 4, 1], [3, 5, 7, 6], [0, 1, 5, 3], [2, 6, 7, 4], [0, 3, 6, 2], [1, 4, 7, 5]]
    results = []
    for count in (2, 3, 4):
        mesh = skfem.MeshHex.init_tensor(*[np.linspace(0, 1, count + 1)] * 3)
        cells = [("polyhedron8", [list(cell[faces]) for cell in mesh.t.T])]
        x, y, _ = mesh.p[:, mesh.t].mean(axis=1) if centred else mesh.p
        values = np.pi * x + y + 5 / count**2
        data = {"cell_data": {"T": [values]}} if centred else {"point_data": {"T": values}}
        results.append(tmp_path / f"{count}.vtu")
        meshio.Mesh(mesh.p.T, cells, **data).write(results[-1])
    assert rows(results).loc["field", "uncertainty"] == pytest.approx(1.25 * 5 / 16, rel=1e-3)


def test_a_value_that_the_first_row_lacks_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("h,a,b\n1,6,\n2,5,2\n4,3,3\n")
    with pytest.raises(heatproof.InputError, match="line 2: b is missing"):
        heatproof.estimate(tmp_path / "a.csv")


def test_the_columns_of_a_table_may_be_renamed(tmp_path):
    (tmp_path / "a.csv").write_text("4,,1\n2,7,1.2\n1,8,1.25\n")
    for table in (tmp_path / "a.csv", {"a": [4, 2, 1], "b": [None, 7, 8], "c": [1, 1.2, 1.25]}):
        assert rows(table, columns="h,_,peak")["order"].to_dict() == {"peak": pytest.approx(2)}


def test_a_thin_sector_about_z_takes_probes_in_r_and_z():
    def sector(count):
        lines = np.linspace(0, 1, count + 1)
        mesh = skfem.MeshHex.init_tensor(1 + lines, [0, 0.05], lines)
        r, angle, z = mesh.p
        points = np.column_stack([r * np.cos(angle), r * np.sin(angle), z])
        cells = {"hexahedron": mesh.t.T[:, [0, 3, 6, 2, 1, 5, 7, 4]]}
        return {"points": points, "cells": cells, "T": r + 2 * z + 1 / count**2}

    table = rows(map(sector, (2, 3, 4)), axisymmetric=True, at={"r": [1.3], "z": [0.4]})
    assert table["extrapolated"].iloc[-1] == pytest.approx(2.1)


def test_quantities_that_differ_only_in_their_brackets(tmp_path):
    (tmp_path / "a.csv").write_text("h (mm),T (top),T (base)\n4,1,2\n2,1.2,3\n1,1.25,3.25\n")
    assert rows(tmp_path / "a.csv")["value"].to_dict() == {"T [top]": 1.25, "T [base]": 3.25}


def test_probes_in_a_finite_volume_model_that_is_one_cell_thick():
    def slab(count):
        mesh = skfem.MeshHex.init_tensor(*[np.linspace(0, 1, count + 1)] * 2, [0, 0.1])
        x, y, _ = mesh.p[:, mesh.t].mean(axis=1)
        cells = {"hexahedron": mesh.t.T[:, [0, 3, 6, 2, 1, 5, 7, 4]]}
        return {"points": mesh.p.T, "cells": cells, "T": x + 2 * y + 1 / count**2}

    levels = [slab(count) for count in (6, 9, 14)]
    for depth in ({}, {"z": 0.05}):
        table = rows(levels, at={"x": [0.3], "y": [0.4], **depth})
        assert table.loc["probe 1 (x=0.3, y=0.4, z=0.05)", "extrapolated"] == pytest.approx(1.1)
    with pytest.raises(heatproof.InputError, match="outside the body"):
        rows(levels, at={"x": [1.1], "y": [0.4]})
