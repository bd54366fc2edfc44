"""Crashes, interruptions and threads."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
import psutil
import pytest
from threadpoolctl import threadpool_info

import heatproof
from comparisons.cases.shell import CASE as SHELL
from comparisons.runtime.workers import on_processes
from comparisons.studies.defaults import studies_of

QUICK = replace(SHELL, studies=studies_of(SHELL)[:1], picture=None, profile=None, printed=None)


def with_study(name, function):
    return replace(QUICK, name=name, studies=(heatproof.Study("own", "", function), *QUICK.studies))


def raising(error):
    def study(problem, refine):
        raise error

    return study


@pytest.mark.parametrize(
    ("error", "verdict", "overall"),
    [
        (ZeroDivisionError("oh"), "fail", "fail"),
        (heatproof.UnsolvedError("oh"), "inconclusive", "inconclusive"),
        (heatproof.NotApplicableError("oh"), "skipped", "pass"),
    ],
)
def test_a_study_that_raises_is_no_pass_and_stops_no_other(error, verdict, overall):
    result = heatproof.run(with_study("odd", raising(error)))
    assert result.summary["verdict"].tolist() == [verdict, "pass"]
    assert "oh" in result.summary["reason"][0]
    assert result.verdict == overall


def test_a_process_that_dies_takes_no_other_study_with_it(tmp_path):
    dying = with_study("dying", lambda problem, refine: os._exit(1))
    result = heatproof.run(QUICK, dying, QUICK, out=tmp_path, jobs=2)

    summary = pd.read_csv(tmp_path / "summary.csv")
    assert summary["case"].tolist() == ["shell", "dying", "dying", "shell-2"]
    assert summary["verdict"].tolist() == ["pass", "fail", "pass", "pass"]
    assert result.verdict == "fail"
    assert "process died" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_studies_are_spread_longest_first_and_those_that_share_stay_together():
    def whereabouts(problem, refine):
        table = pd.DataFrame({"pid": [os.getpid()], "start": [time.monotonic()]})
        return heatproof.Outcome(table, "measured", "")

    costs = {"short": (None, 1), "a": ("x", 3), "long": (None, 5), "b": ("x", 3)}
    studies = tuple(heatproof.Study(name, "", whereabouts, *costs[name]) for name in costs)
    tables = heatproof.run(replace(QUICK, studies=studies), jobs=2).tables["shell"]
    assert list(tables) == list(costs)
    found = pd.concat(tables).droplevel(1)
    assert found["pid"]["a"] == found["pid"]["b"] != found["pid"]["long"]
    assert found["start"]["short"] > found["start"][["b", "long"]].min()


def test_a_lack_of_memory_is_no_failed_comparison(cli, monkeypatch):
    monkeypatch.setattr("comparisons.cases.shell.CASE", with_study("shell", raising(MemoryError())))
    finished = cli("run", "shell", "--format", "csv")
    assert (finished.status, finished.table["verdict"].tolist()) == (2, ["inconclusive", "pass"])
    assert finished.err.splitlines()[-1].startswith("error: out of memory")


def test_a_figure_that_cannot_be_drawn_costs_no_table(tmp_path):
    heatproof.run(replace(QUICK, profile=lambda problem: 1 / 0), out=tmp_path)
    assert "no figure of the methods" in (tmp_path / "report.md").read_text(encoding="utf-8")
    assert (tmp_path / "shell/radial-p1.csv").is_file()


@pytest.mark.parametrize(
    ("preset", "expected"),
    [
        ("nafems-t3", "slab-p1 slab-p2 fourier-numbers columns"),
        ("fuel-rod", "cylinder-p1 cylinder-p2 steady fourier-numbers columns"),
        ("steel-track", "fourier-numbers"),
        ("ice", "pooled-p1 pooled-p2 front energy"),
    ],
)
def test_a_preset_gets_only_the_studies_of_its_own_data(preset, expected, monkeypatch):
    nothing = heatproof.Outcome(pd.DataFrame(), "measured", "")
    monkeypatch.setattr("comparisons.commands.run.tasks.run_study", lambda *_: nothing)
    studies = heatproof.run(preset, jobs=1).summary["study"]
    assert [name for name in studies if name != "targets"] == expected.split()


def test_refine_adds_levels():
    tables = [heatproof.run(QUICK, refine=n).tables["shell"]["radial-p1"] for n in (0, 2)]
    assert len(tables[1]) == len(tables[0]) + 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_job_has_its_own_process_with_one_thread(jobs, monkeypatch):
    def threads(_):
        import numpy  # noqa: F401

        return os.getpid(), {library["num_threads"] for library in threadpool_info()}

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    answers = [answer for _, answer in on_processes(threads, range(2), jobs)]
    assert len({pid for pid, _ in answers}) == jobs
    assert [counts for _, counts in answers] == [{1}, {1}]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize(
    ("arguments", "stop", "left"),
    [
        (["run", "laser", "plate"], lambda pid: os.killpg(pid, signal.SIGINT), set()),
        (
            ["sweep", "shell", "--vary", "source=1:2:90000"],
            lambda pid: os.kill(pid, signal.SIGTERM),
            {"sweep.json", "points.jsonl"},
        ),
    ],
    ids=["ctrl-c", "terminated"],
)
def test_an_interruption_leaves_no_stray_file_or_process(tmp_path, arguments, stop, left):
    command = [sys.executable, "-m", "heatproof", *arguments, "--jobs", "2", "--out", tmp_path]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background of a shell ignores Ctrl-C, and would hand that down.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as started:
        parent = psutil.Process(started.pid)
        wait_until(lambda: sum(child.cpu_times().user > 1 for child in parent.children()) == 2)
        wait_until(lambda: all((tmp_path / name).exists() for name in left))
        children = parent.children(recursive=True)
        stop(started.pid)
        assert started.wait(60) == 130
        wait_until(lambda: all(map(is_gone, children)))
        assert b"Traceback" not in started.stderr.read()
    assert {path.name for path in Path(tmp_path).iterdir()} == left


@pytest.mark.skipif(os.name != "posix", reason="only there does a process see its parent go")
def test_workers_do_not_outlive_a_killed_parent():
    script = (
        "import time; from comparisons.runtime.workers import on_processes\n"
        "for _ in on_processes(time.sleep, [0, 600, 600], 2): print(flush=True)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as started:
        started.stdout.readline()
        children = psutil.Process(started.pid).children(recursive=True)
        started.kill()
    assert len(children) >= 2
    wait_until(lambda: all(map(is_gone, children)))
