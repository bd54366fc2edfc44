import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import heatproof
from comparisons.cases.catalogue import NAMES
from comparisons.cases.presets import PRESETS


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "shel"], ["unknown case", "Did you mean 'shell'"]),
        (["run", "shell", "--set", "conductivty=5"], ["Did you mean 'conductivity'"]),
        (["run", "shell", "--set", "outer_radius=0.5"], ["outer_radius", "inner_radius"]),
        (["run", "shell", "--set", "conductivity=-1"], ["conductivity", "greater than 0"]),
        (["run", "shell", "--set", "source=nan"], ["source", "finite"]),
        (["run", "shell", "--set", "outer_radius=3.13"], ["thermal runaway"]),
        (["run", "shell", "--set", "outer_radius=4 kg"], ["outer_radius", "kg"]),
        (["run", "shell", "--set", "source"], ["name=value"]),
        (["run", "shell", "--refine", "-1"], ["refine"]),
        (["run", "shell", "--jobs", "0"], ["jobs"]),
        (["run", "missing.toml"], ["missing.toml"]),
        (["run", "plate", "--set", "conductivity=[40, 30]"], ["conductivity", "3, not 2"]),
        (["run", "plate", "--set", "thresholds=[900, 700]"], ["thresholds", "rise"]),
        (["run", "plate", "--set", "conductivity=[40, -3, 5]"], ["conductivity.1"]),
        (["run", "shell", "plate", "--set", "source=5"], ["plate", "source"]),
    ],
)
def test_bad_data_get_one_message_and_leave_no_files(refuses, arguments, words):
    refuses(arguments, *words)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "points", "words"),
    [
        (["shell"], {"r": [1.05, 1.2]}, ["point 2", "outside", "1 ≤ r ≤ 1.1"]),
        (["shell"], {"z": [1.05]}, ["columns r"]),
        (["shell", "--method", "series1"], {"r": [1]}, ["Did you mean 'series-1'"]),
        (["shell", "--terms", "3"], {"r": [1]}, ["bessel", "terms"]),
        (["shell", "--refine", "1"], {"r": [1]}, ["bessel", "mesh"]),
        (["plate"], {"z": [0], "t": [-1]}, ["t must be"]),
        (["plate", "--set", "cooling=0"], {"z": [0], "t": ["inf"]}, ["no steady state"]),
    ],
)
def test_eval_refuses(refuses, points_file, arguments, points, words):
    refuses(["eval", *arguments, "--at", points_file(**points)], *words)


def test_a_folder_that_cannot_be_written_is_refused(refuses):
    Path("taken").write_text("mine")
    refuses(["run", "shell", "--out", "taken"], "taken")
    assert Path("taken").read_text() == "mine"


def test_eval_keeps_the_order_of_the_points_and_warns_on_standard_error(cli, points_file):
    finished = cli(
        *("eval", "shell", "--at", points_file(r=[3, 1, 2]), "--method", "series-2"),
        *("--set", "outer_radius=3", "--set", "source_slope=-0.5", "--format", "csv"),
    )
    assert list(finished.table) == ["r", "temperature", "error_estimate", "heat_flux"]
    assert finished.table["temperature"][:2].tolist() == pytest.approx([10, 100])
    assert finished.err.startswith("warning: series-2 diverges")


def test_a_long_table_has_one_header_and_every_row(cli, points_file):
    radii = np.linspace(1, 1.1, 25_001)
    finished = cli("eval", "shell", "--at", points_file(r=radii), "--format", "csv")
    assert finished.table["r"].to_numpy() == pytest.approx(radii, rel=1e-14)


@pytest.mark.parametrize("method", ["series-1", "series-2", "fem"])
def test_the_error_estimate_covers_the_error_of_every_method(method):
    points = {"r": [1.013, 1.051, 1.088]}
    found, exact = (heatproof.evaluate("shell", points, method=name) for name in (method, None))
    assert ((found["temperature"] - exact["temperature"]).abs() <= found["error_estimate"]).all()


@pytest.mark.parametrize(("method", "count"), [(None, 5000), ("fem", 1)])
def test_eval_tells_its_progress(method, count):
    told = []
    points = {"r": np.linspace(0.01, 0.02, count), "t": 1.0}
    heatproof.evaluate("weld", points, method=method, progress=lambda *both: told.append(both))
    shares = [done / total for done, total in told]
    assert 0 <= min(shares) < max(shares) == 1


def test_list_in_every_format(cli):
    assert cli("list", "--format", "csv").table["case"].tolist() == [*NAMES, *PRESETS]
    from_json = pd.read_json(io.StringIO(cli("list", "--format", "json").out))
    pd.testing.assert_frame_equal(from_json, heatproof.list_cases())
    for style, mark in {"table": "shell  ", "markdown": "| shell |", "latex": r"\toprule"}.items():
        assert mark in cli("list", "--format", style).out


@pytest.mark.parametrize("name", NAMES)
def test_show_writes_a_case_file_that_means_the_same(cli, name):
    shown = cli("show", name).out
    assert all(heading in shown for heading in ("Equation", "Conditions", "In x, y, z", "Source"))
    Path("case.toml").write_text(cli("show", name, "--toml").out, encoding="utf-8")
    assert cli("show", "case.toml").out == shown


def test_set_reaches_inside_and_overrides_the_file(cli):
    Path("mine.toml").write_text('case = "rod"\nradius = "2 mm"\nconductivity = 3\n')
    arguments = ("--set", "top.film=10", "--set", "conductivity=5", "--format", "json")
    rows = json.loads(cli("show", "mine.toml", *arguments).out)
    values = {row["parameter"]: row["value"] for row in rows}
    assert (values["radius"], values["conductivity"]) == ("0.002", "5.0")
    assert values["top"].startswith("{ film = 10.0, ambient =")


@pytest.mark.parametrize("argument", ["--help", "list"])
def test_short_commands_load_no_numerical_library(argument):
    command = [sys.executable, "-X", "importtime", "-m", "heatproof", argument]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported
    assert "numpy" not in imported
