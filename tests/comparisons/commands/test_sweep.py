import json
import os
import shutil
import socket
from dataclasses import replace
from functools import partial
from pathlib import Path

import dask
import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import heatproof
from comparisons.cases.shell import CASE as SHELL
from comparisons.commands.sweep import command
from comparisons.commands.sweep.axes import read_axes
from comparisons.runtime import cluster
from problems.cases.spiral import Spiral

GRID = {"outer_radius": "0.9:3.3:7", "source_slope": [-0.5, 0.1]}
STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture(scope="module")
def serial():
    return heatproof.sweep("shell", GRID, jobs=1)


@pytest.fixture
def tried(monkeypatch):
    """The points that get computed."""
    points, try_point = [], command.try_point
    monkeypatch.setattr(
        command, "try_point", lambda trial, point: points.append(point) or try_point(trial, point)
    )
    return points


def test_bad_points_are_rows_that_say_so(serial):
    rows = serial.set_index(["outer_radius", "source_slope", "method"])
    assert len(rows) == 7 * 2 * 2
    assert "inner_radius" in rows.loc[(0.9, 0.1, "series-1"), "message"]
    assert "runaway" in rows.loc[(3.3, 0.1, "series-2"), "message"]
    assert "diverges" in rows.loc[(3.3, -0.5, "series-2"), "message"]
    assert rows["status"].value_counts().to_dict() == {"ok": 22, "invalid": 6}
    assert (rows["error"].isna() == (rows["status"] != "ok")).all()


def test_the_command_gives_the_papers_error_and_a_map(cli):
    finished = cli(
        *(
            "sweep",
            "shell",
            "--vary",
            "outer_radius=110 cm,160 cm",
            "--vary",
            "source=10:1e3:3:log",
        ),
        *("--method", "series-2", "--terms", "1", "--jobs", "1", "--format", "csv"),
    )
    assert finished.table["source"].tolist() == [10, 100, 1000] * 2
    assert finished.table["error"][[2, 5]].tolist() == pytest.approx([0.00031, 0.4156], rel=0.02)
    [folder] = Path("results").iterdir()
    pd.testing.assert_frame_equal(pd.read_csv(folder / "sweep.csv"), finished.table)
    assert (folder / "map-series-2.png").stat().st_size > 10_000
    assert "series-2 is within 1 % at 6 of 6 points" in finished.err


def test_names_reach_inside_and_values_may_be_words(tmp_path):
    films = heatproof.sweep("rod", {"side.film": [100, 1e4]}, methods=["fin"], jobs=1)
    assert films["error"][1] > 10 * films["error"][0]
    powers = heatproof.sweep("weld", {"power": [1e3]}, out=tmp_path, jobs=1)
    assert powers[["method", "status"]].to_numpy().tolist() == [["fem", "ok"]]
    vary = {"source": ["=cmd", "x", "<script>$"]}
    table = heatproof.sweep("spiral", vary, terms=4, out=tmp_path / "words", jobs=1)
    assert table["status"].tolist() == ["invalid", "ok", "invalid"]
    assert pd.read_csv(tmp_path / "words/sweep.csv")["source"][0] == "'=cmd"


def test_a_list_is_not_split_inside_a_formula():
    axes = read_axes(Spiral(), {"source": "atan2(y,x), besselj(0,x)"})
    assert axes == {"source": ["atan2(y,x)", "besselj(0,x)"]}


def test_fixed_data_need_only_be_valid_together_with_the_varied():
    table = heatproof.sweep(
        "shell", {"outer_radius": [2.1]}, parameters={"inner_radius": 2}, jobs=1
    )
    assert set(table["status"]) == {"ok"}


def test_a_solver_that_fails_or_dies_stops_no_other_point(tmp_path):
    def fragile(shell, r):
        if shell.source == 2:
            os._exit(1)
        if shell.source == 6:
            raise MemoryError
        return heatproof.Values(r / (shell.source != 3) if shell.source != 4 else 1 / 0)

    case = replace(SHELL, methods=(SHELL.reference, heatproof.Method("fragile", "", fragile)))
    table = heatproof.sweep(case, {"source": "1:6:6"}, jobs=2, out=tmp_path)
    assert table["status"].tolist() == ["ok", "failed", "failed", "failed", "ok", "failed"]
    for row, words in {
        1: "died",
        2: "no finite temperature",
        3: "ZeroDivisionError",
        5: "out of memory",
    }.items():
        assert words in table["message"][row]
    assert len((tmp_path / "points.jsonl").read_text().splitlines()) == 4


def test_an_interrupted_sweep_resumes_and_repeats_nothing(serial, tried, tmp_path):
    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        heatproof.sweep("shell", GRID, out=tmp_path, jobs=1, progress=interrupt)
    with (tmp_path / "points.jsonl").open("a") as file:
        file.write('{"point": [1.7, 0.1], "ro')  # as a power cut would leave it

    for _ in range(2):
        pd.testing.assert_frame_equal(heatproof.sweep("shell", GRID, out=tmp_path, jobs=1), serial)
        assert len(tried) == len(set(tried)) == 14


@pytest.mark.filterwarnings("ignore:.*another version")
def test_a_sweep_stored_in_format_1_still_resumes(tried, tmp_path):
    folder = shutil.copytree(STORED / "sweep-format-1", tmp_path / "sweep")
    saved = [json.loads(line) for line in (folder / "points.jsonl").read_text().splitlines()]
    table = heatproof.sweep("rod", {"side.film": "10:1000:3:log"}, out=folder, jobs=1)
    assert tried == [(1000,)]
    assert table["error"][:4].tolist() == [row["error"] for line in saved for row in line["rows"]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["rod", "--vary", "side.film=10:1000:4:log"], "'vary' differs"),
        (["rod", "--vary", "side.film=10:1000:3:log", "--set", "radius=2 mm"], "radius differs"),
        (["rod", "--vary", "side.film=10:1000:3:log", "--method", "fin"], "'methods' differs"),
        (["shell", "--vary", "source=1,2"], "'case' differs"),
    ],
)
def test_the_folder_of_another_sweep_is_left_alone(refuses, arguments, words):
    folder = Path(shutil.copytree(STORED / "sweep-format-1", "sweep"))
    before = {path: path.read_bytes() for path in folder.iterdir()}
    refuses(["sweep", *arguments, "--out", folder], "different sweep", words)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", "source=1:2:1000000000000"], "the most is 100,000"),
        (["--vary", "source=1:2:400", "--vary", "conductivity=1:2:400"], "160,000 points"),
        (["--vary", "sorce=1:2:3"], "Did you mean 'source'"),
        (["--vary", "source=1:2"], "a:b:n"),
        (["--vary", "source=1:2:0"], "2 or more"),
        (["--vary", "source=0:2:3:log"], "cannot be 0"),
        (["--vary", "source=1:nan:3"], "source"),
        (["--vary", "source=1,1"], "twice"),
        (["--vary", "source=[[0,1],[1,2]],5"], "a table cannot be varied"),
        (["--vary", "inner_temperature=20 °C,400 K"], "both K and °C"),
        (["--vary", "inner_temperature=20 °C:400 K:3"], "both K and °C"),
        (["--vary", "inner_temperature=400 K", "--set", "outer_temperature=5 °C"], "both K and"),
        (["--vary", "inner_temperature=400 K", "--vary", "outer_temperature=5 C"], "both K and"),
        (["--vary", "source"], "name=a:b:n"),
        (["--vary", "source=1,2", "--vary", "source=3"], "varied twice"),
        (["--vary", "outer_radius=1 s:2 s:3"], "outer_radius"),
        (["--vary", "outer_radius=0.1:0.5:3"], "no point"),
        (["--vary", "source=1,2", "--set", "condctivity=1"], "Did you mean"),
        (["--vary", "source=1,2", "--method", "bessel"], "measured from"),
        (["--vary", "source=1,2", "--method", "fem", "--terms", "2"], "terms"),
        (["--vary", "source=1,2", "--terms", "-1"], "negative"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_starts(refuses, arguments, words):
    refuses(["sweep", "shell", *arguments], words)
    assert list(Path().iterdir()) == []


def test_a_cluster_that_loses_a_worker_gives_the_serial_table(tmp_path):
    grid = GRID | {"conductivity": "40:60:6"}
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", scheduler_port=0, **options) as local:
        victim = psutil.Process(local.workers[0].pid)

        def kill_a_worker(done, total):
            if done == 3:
                victim.kill()

        address = local.scheduler_address
        table = heatproof.sweep("shell", grid, scheduler=address, progress=kill_a_worker)
        victim.wait(30)
    pd.testing.assert_frame_equal(table, heatproof.sweep("shell", grid, jobs=1), check_exact=True)


@pytest.mark.parametrize(
    ("lost", "words"), [("workers", "has no workers"), ("scheduler", "stopped working")]
)
@pytest.mark.filterwarnings("ignore:the cluster has no workers")
def test_a_sweep_stops_when_its_cluster_is_lost(monkeypatch, lost, words):
    for name in ("_SECONDS_FOR_A_WORKER", "_SECONDS_BETWEEN_LOOKS"):
        monkeypatch.setattr(cluster, name, 0.5)
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 3)
    monkeypatch.setattr(cluster, "_MOST_TASKS_AT_ONCE", 1)
    options = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "3s"}),
        LocalCluster(host="127.0.0.1", protocol="tcp", scheduler_port=0, **options) as local,
    ):

        def lose(done, total):
            if done == 1:
                local.sync(local.workers[0].close if lost == "workers" else local.scheduler.close)

        with pytest.raises(heatproof.UnsolvedError, match=words):
            heatproof.sweep("shell", GRID, scheduler=local.scheduler_address, progress=lose)


def test_a_scheduler_that_is_not_there(refuses, monkeypatch):
    refuses(["sweep", "shell", "--vary", "source=1,2", "--scheduler", "foo://"], "tcp://host:8786")
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        refuses(["sweep", "shell", "--vary", "source=1,2", "--scheduler", address], "cannot reach")


def test_a_sweep_with_no_record_of_its_files_opens_and_keeps_them(tmp_path):
    folder = shutil.copytree(STORED / "sweep-format-1", tmp_path / "sweep")
    for name in ("report.html", "sweep.csv"):
        (folder / name).write_text("edited")
    resume = partial(heatproof.sweep, "rod", {"side.film": "10:1000:3:log"}, out=folder, jobs=1)
    with pytest.warns(heatproof.HeatproofWarning, match="--force"):
        assert set(resume()["side.film"]) == {10, 100, 1000}
    assert (folder / "sweep.csv").read_text() == "edited"
    resume(force=True)
    assert (folder / "sweep.csv").read_text().startswith("side.film")


def test_a_datum_of_a_named_material_can_be_varied(cli):
    vary = "materials.timber_stud.conductivity=0.1,0.2"
    table = cli("sweep", "body", "--vary", vary, "--jobs", "1", "--format", "csv").table
    assert set(table["materials.timber_stud.conductivity"]) == {0.1, 0.2}
    assert (table["relative_error"] > 0).any()
