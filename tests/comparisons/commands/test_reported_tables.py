"""Tables that once gave a wrong answer in silence, and others of their kinds."""

from pathlib import Path

import numpy as np
import pytest

import heatproof
from meshes.point_tables.curves import read_curve
from problems.errors import HeatproofWarning

FILES = Path(__file__).parents[2] / "solver-output/tables"
WALL = FILES / "wall.toml"
pytestmark = pytest.mark.filterwarnings("ignore:.*Step Time")


@pytest.fixture
def table(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("key", "curve", "time", "column", "right"),
    [
        ("temperature", "Minutes,Temperature\n0,20\n10,680\n30,840", 300, "temperature", 350),
        ("flux", "time,Surface load in MW/m²\n0,0\n20,0.08", 5, "heat_flux", -20000),
    ],
)
def test_the_unit_of_a_curve_is_used(table, key, curve, time, column, right):
    table(curve, "curve.csv")
    case = table(f'case = "wall"\nouter = {{ {key} = {{ file = "curve.csv" }} }}', "case.toml")
    values = heatproof.evaluate(case, at={"x": [0.15], "t": [time]})
    assert values[column][0] == pytest.approx(right, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        ("mesh size [mm],T [°C],h [W/m2K]\n4,116,10\n2,104,20\n1,101,25", "a.csv", {}),
        ("dx_mm,T,h\n4,116,10\n2,104,20\n1,101,25", "a.csv", {}),
        ("cells,T,h (W/m²K)\n125,116,25\n1000,104,20\n8000,101,10", "a.csv", {"dimension": 3}),
        ("cells;T\n125;116\n1.000;104\n8.000;101", "a.csv", {"dimension": 3}),
        ("cells;T\n27.000;116,0\n216.000;104,0\n1.728.000;101,0", "a.csv", {"dimension": 3}),
        ('cells,T\n125,116\n"1,000",104\n"8,000",101', "a.csv", {"dimension": 3}),
        ("cells T\n125.000 116\n1000.000 104\n8000.000 101", "a.csv", {"dimension": 3}),
        ("1.0 101.0\n2.0 104.0\n4.0 116.0", "study.do", {"columns": "h,T"}),
        ("h T\n1 101\n2 104\n4 116", "study", {}),
    ],
)
def test_the_sizes_of_a_study(table, text, name, options):
    row = heatproof.estimate(table(text, name), **options).iloc[0]
    assert (row.quantity, row.value) == ("T", 101)
    assert (row.order, row.extrapolated) == pytest.approx((2, 100))


@pytest.mark.parametrize(
    ("sizes", "values", "truth", "most"),
    [
        ([1, 1.3, 1.69], [350.3, 350.4, 350.7], 350, 10),
        ([1, 2, 4], [86.4, 86.4, 86.4], 86.45, 1),
        ([1, 1.25, 1.6, 2], [99.92, 99.93125, 99.968, 100.04], 100, 2),
    ],
)
def test_the_band_allows_for_rounding_and_for_chance(table, sizes, values, truth, most):
    text = "h,T\n" + "".join(f"{h},{value}\n" for h, value in zip(sizes, values, strict=True))
    for source in (table(text), {"h": sizes, "T": values}):
        assert abs(values[0] - truth) <= heatproof.estimate(source).uncertainty[0] <= most


def test_a_quantity_that_is_left_out_is_named(table):
    with pytest.warns(HeatproofWarning, match="column peak .* '9 K'"):
        heatproof.estimate(table("h,T,peak\n4,116,9 K\n2,104,8 K\n1,101,7 K"))


@pytest.mark.parametrize("names", [("x", "y", "T", "phi"), ("x", "y", "phi"), ("x", "y", "T", "r")])
def test_phi_or_r_beside_x_and_y_is_a_field(names):
    def level(count):
        x, y = np.reshape(np.meshgrid(*[np.linspace(0, 1, count + 1)] * 2), (2, -1))
        values = x + np.pi * y + 100 / count**2
        return dict(zip(names, (x, y, values, values), strict=False))

    field = heatproof.estimate([level(count) for count in (4, 8, 16)]).iloc[0]
    assert field.uncertainty == pytest.approx(1.25 * 100 / 16**2, rel=1e-3)


@pytest.mark.parametrize("header", ["x_mm,Minutes,T", "X in mm,Zeit/min,T", "x mm,Zeit [min],T"])
def test_a_result_has_its_units_in_words(table, header):
    path = table(f"{header}\n0,2,120\n500,2,120.5\n1000,2,121")
    assert heatproof.check(results=path, exact="x + t").levels["max"][0] < 1e-12


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,T,age [h]\n0,0,1\n1,1,1", "'age' is not used"),
        ("x,T,depth_mm\n0,0,1\n1,1,1", "'depth_mm' is not used"),
        ("x,T [°F]\n0,0\n1,1", "is in °F"),
        ("x,temp_degF\n0,0\n1,1", "is in degF"),
        ("# lengths in mm\nx,T\n0,0\n1,1", "'mm' above"),
    ],
)
def test_a_unit_that_a_result_does_not_use_is_named(table, text, words):
    with pytest.warns(HeatproofWarning, match=words):
        heatproof.check(results=table(text), exact="x")


def test_a_column_that_the_points_do_not_use_is_named():
    with pytest.warns(HeatproofWarning, match="not used: depth$"):
        heatproof.evaluate("wall", at={"x": [0.1], "t": [np.inf], "depth": [1], "T": [3]})


@pytest.mark.parametrize(
    ("name", "time", "error"),
    [
        ("two-parts.rpt", 900, 0),
        ("second-part-wrong.rpt", 900, 5),
        ("two-frames.rpt", 300, 0),
        ("two-frames.rpt", None, 0),
        ("cfd-post.csv", 900, 0),
    ],
)
def test_the_reports_of_abaqus_and_cfd_post(name, time, error):
    found = heatproof.check(WALL, FILES / name, time=time, tolerance=0.1)
    assert found.levels["max"][0] == pytest.approx(error, abs=1e-3)
    assert found.verdict == ("fail" if error else "pass")


def test_what_an_abaqus_report_leaves_open_is_named(table):
    frames = (FILES / "two-frames.rpt").read_text()
    with pytest.raises(heatproof.InputError, match="several steps"):
        heatproof.check(WALL, table(frames.replace("Step: Heat", "Step: Warm", 1)))
    with pytest.raises(heatproof.InputError, match="probe report"):
        heatproof.check(WALL, FILES / "probe.rpt", time=900)
    with pytest.warns(match="Step Time = 900"), pytest.raises(heatproof.InputError, match="--time"):
        heatproof.check(WALL, FILES / "two-parts.rpt")


def test_comsol_exports_one_point_with_each_value_under_its_name(table):
    text = "% Length unit: mm\n% X\n20\n% Y\n0\n% T (K) @ t=1\n1.02\n% T (K) @ t=2\n2.02\n"
    assert heatproof.check(results=table(text), exact="x + t").levels["max"][0] < 1e-12


@pytest.mark.parametrize("film", [[25, 25, 25], [25, 25.1, 25.12], [25, 20, 18]])
def test_a_film_without_a_unit_is_told_from_the_mesh_size_by_the_cells(film):
    table = {"cells": [100, 400, 1600], "h": film, "T": [116, 104, 101]}
    with pytest.warns(UserWarning, match="taken as a quantity"):
        rows = heatproof.estimate(table, dimension=2).set_index("quantity")
    assert rows.loc["T", "order"] == pytest.approx(2)
    assert rows.loc["h", "value"] == film[-1]


def test_a_unit_that_is_run_together_with_its_name_is_used(tmp_path):
    (tmp_path / "a.csv").write_text("TimeMin,TempF\n0,1\n2,3\n")
    assert read_curve(tmp_path / "a.csv", "t")[1] == ["2.0 Min", "3.0 F"]


@pytest.mark.parametrize("header", ["Time/1000 s,T", "t,q x1000"])
def test_a_factor_in_a_header_is_named(tmp_path, header):
    (tmp_path / "a.csv").write_text(f"{header}\n0,1\n2,3\n")
    with pytest.warns(UserWarning, match="not used as a factor"):
        read_curve(tmp_path / "a.csv", "t")


def test_a_clock_beside_a_result_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("x,clock,T\n0,00:10,5\n2,00:10,7\n")
    with pytest.warns(UserWarning, match="'clock' is not used"):
        heatproof.check(results=tmp_path / "a.csv", exact="5 + x")
