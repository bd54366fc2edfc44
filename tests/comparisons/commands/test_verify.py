import errno
import json
import os
import resource
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest

import heatproof
from comparisons.cases.solver_tests.catalogue import find_tests
from fem.external import processes
from fem.external.catalogue import SOLVERS
from fem.external.command import Command
from fem.external.function import Function

NUMPY_SOLVER = Path(__file__).parents[3] / "examples" / "numpy_solver.py"
OTHERS_SOLVERS = [adapter for name, adapter in SOLVERS.items() if name != "scikit-fem"]
COLUMNS = [
    "test",
    "case",
    "needs",
    "verdict",
    "observed_order",
    "expected_order",
    "error",
    "seconds",
    "reason",
    "suspects",
]


def python(code):
    return shlex.join([sys.executable, "-c", code])


@pytest.mark.parametrize("adapter", [*OTHERS_SOLVERS, Command(), Function(print)])
def test_a_new_need_is_declined_until_an_adapter_lists_it(adapter, monkeypatch):
    model = find_tests(["held"])[0].model(0, 1, adapter)
    adapter.require_statable(model)
    monkeypatch.setattr(heatproof.Model, "needs", "held magnetism")
    with pytest.raises(heatproof.NotApplicableError, match="cannot state: magnetism"):
        adapter.require_statable(model)


def test_a_users_solver_gets_only_the_needs_that_it_can_know_of():
    assert len(Command().states) == len(Function(print).states) == 18


def test_a_case_file_is_a_test_whatever_its_name(cli):
    Path("my *wall,\n.toml").write_text('case = "wall"')
    finished = cli(
        "verify",
        "scikit-fem",
        "my *wall,\n.toml",
        "held",
        "--time",
        3e3,
        "--jobs",
        1,
        "--format",
        "json",
    )
    rows = json.loads(finished.out)
    assert [(row["test"], row["verdict"]) for row in rows] == [
        ("my-wall", "pass"),
        ("held", "pass"),
    ]
    assert (list(rows[0]), finished.status) == (COLUMNS, 0)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("true", "wrote no file result.*"),
        ("false", "exit status 1"),
        (python("print('out of\x1b[2J luck'); exit(3)"), "Its log ends: out of [2J luck"),
        (python("import os; os.abort()"), "crashed"),
        (python("while True: print('x' * 9999)"), "printed over"),
        (python("open('result.csv', 'w')"), "cannot be judged"),
        (python("open('result.csv', 'w'); open('result.vtu', 'w')"), "several results"),
    ],
)
def test_a_faulty_program_fails_with_the_cause(cli, monkeypatch, command, words):
    monkeypatch.setattr(processes, "_MOST_LOG_MEGABYTES", 1)
    finished = cli("verify", "--command", command, "held", "--format", "csv", "--junit", "j.xml")
    assert finished.status == 1
    assert words in finished.table["reason"][0]
    assert words in ElementTree.parse("j.xml").find(".//failure").get("message")


def test_a_faulty_function_fails_that_test_alone():
    def solver(model):
        if "film" in model.needs:
            os._exit(1)
        if "flux" in model.needs:
            raise ZeroDivisionError("no flux")
        if "layers" in model.needs:
            raise heatproof.NotApplicableError("one material is enough")
        return SOLVERS["scikit-fem"].solve(model, Path(), 60)

    table = heatproof.verify(solver, "held", "film", "flux", "layers", jobs=2).table
    assert table["verdict"].tolist() == ["pass", "fail", "fail", "skipped"]
    assert "ZeroDivisionError: no flux" in table["reason"][2]


def test_a_function_may_return_nodal_values_or_the_same_file_on_every_level(tmp_path):
    def nodal(model):
        return SOLVERS["scikit-fem"].solve(model, Path(), 60)["T"]

    def in_one_file(model):
        rows = np.column_stack([model.as_dict()["mesh"]["nodes"], nodal(model)])
        np.savetxt(tmp_path / "same.txt", rows, header="x y T")
        return tmp_path / "same.txt"

    assert heatproof.verify(nodal, "held")
    assert heatproof.verify(in_one_file, "held")
    assert "one for each" in str(heatproof.verify(lambda model: np.ones(3), "held"))


def test_out_keeps_the_input_and_the_result_of_a_solver_that_has_no_files(tmp_path):
    error = heatproof.verify("scikit-fem", "film", out=tmp_path).table["error"][0]
    assert (tmp_path / "film/level-2/model.json").is_file()
    results = sorted(tmp_path.glob("film/level-*/result.vtu"))
    again = heatproof.check(tmp_path / "film/case.toml", results, time=np.inf)
    assert again.levels["rms"].iloc[-1] == pytest.approx(error)


def test_the_solvers_own_script_is_never_overwritten(refuses):
    Path("solver.py").write_text("mine")
    command = shlex.join([sys.executable, "solver.py"])
    refuses(["verify", "--command", command, "--junit", "solver.py"], "solver.py is an input")
    assert Path("solver.py").read_text() == "mine"


@pytest.mark.parametrize(("preset", "time"), [("nafems-t3", "32"), ("nafems-t4", "inf")])
def test_a_benchmark_is_compared_at_the_time_of_its_target(tmp_path, preset, time):
    files = heatproof.write_model(preset, tmp_path, solver="json", level=0)
    assert files.check_command.endswith(f"--time {time}")


def test_a_load_with_too_many_values_is_refused(refuses, monkeypatch):
    monkeypatch.setattr("fem.model.samples._MOST_SAMPLES", 10_000)
    refuses(["model", "moving-beam", "--for", "json", "-o", "o"], "129 times", "coarser level")
    assert not Path("o").exists()


def test_a_function_that_hangs_times_out():
    result = heatproof.verify(lambda model: time.sleep(60), "held", timeout=0.1)
    assert "timed out" in result.table["reason"][0]


def test_a_solver_that_declines_everything_does_not_pass(cli):
    assert cli("verify", "--command", python("exit(77)"), "held").status == 3


def hanging(folder):
    """A program whose child leaves its session, and writes its pid into the folder."""
    child = f"import os, time; open(f'{folder}/{{os.getpid()}}.pid', 'w'); time.sleep(60)"
    start = f"subprocess.run([sys.executable, '-c', {child!r}], start_new_session=True)"
    return python(f"import subprocess, sys; {start}")


def survivors(folder):
    pids = [int(path.stem) for path in folder.glob("*.pid")]
    assert pids
    alive = [psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)]
    return [process for process in alive if process.status() != psutil.STATUS_ZOMBIE]


def test_a_time_out_leaves_no_process(tmp_path):
    result = heatproof.verify("held", command=hanging(tmp_path), timeout=2)
    assert "timed out" in result.table["reason"][0]
    assert not survivors(tmp_path)


@pytest.mark.parametrize(("name", "jobs"), [("SIGTERM", "2"), ("SIGHUP", "1")])
def test_an_interruption_leaves_no_process_and_no_file(tmp_path, name, jobs):
    arguments = [
        "verify",
        "--command",
        hanging(tmp_path),
        "--jobs",
        jobs,
        "--out",
        tmp_path / "out",
    ]
    with subprocess.Popen([sys.executable, "-m", "heatproof", *arguments]) as process:
        while not list(tmp_path.glob("*.pid")) and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(getattr(signal, name))
    assert process.returncode == 130
    assert not survivors(tmp_path)
    assert not (tmp_path / "out").exists()


def test_a_solver_ends_with_a_python_program_that_is_killed(tmp_path):
    solver = python(
        f"import os, time; open(f'{tmp_path}/{{os.getpid()}}.pid', 'w'); time.sleep(60)"
    )
    script = f"import heatproof; heatproof.verify('held', command={solver!r})"
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], env=environment) as process:
        while not list(tmp_path.glob("*.pid")) and process.poll() is None:
            time.sleep(0.05)
        process.kill()
    psutil.wait_procs(survivors(tmp_path), timeout=5)
    assert not survivors(tmp_path)


@pytest.mark.parametrize(
    "command",
    [
        "sh -c 'yes > result.csv; true'",
        python("open('result.csv', 'w').write('0' * 400_000)"),
        python("raise OSError(28, 'No space left on device')"),
    ],
)
def test_a_full_disk_is_not_blamed_on_the_solver(refuses, command):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, limits[1]))
    try:
        refuses(["verify", "--command", command, "held"], "no fault of the solver", "make room")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_system_that_cannot_start_a_process_is_not_blamed_on_the_solver(refuses, monkeypatch):
    def popen(*_, **__):
        raise OSError(errno.EMFILE, "Too many open files")

    monkeypatch.setattr(processes.subprocess, "Popen", popen)
    refuses(["verify", "--command", "true", "held", "--jobs", 1], "Too many open files")


@pytest.mark.parametrize(
    ("degree", "rows", "verdict", "is_remarked"),
    [
        (1, lambda model: slice(-3), "inconclusive", True),
        (2, lambda model: slice(-3), "inconclusive", True),
        (1, lambda model: slice(1, None), "pass", True),
        (1, lambda model: slice(None, None, -1), "pass", False),
        (2, lambda model: slice(model.mesh.nvertices), "pass", False),
    ],
)
def test_a_result_that_lacks_nodes_is_remarked_on(degree, rows, verdict, is_remarked):
    def solver(model):
        whole = SOLVERS["scikit-fem"].solve(model, Path(), 60)
        x, y, temperature = np.column_stack([whole["points"], whole["T"]])[rows(model)].T
        return {"x": x, "y": y, "T": temperature}

    result = heatproof.verify(solver, "film", degree=degree)
    assert (result.verdict, "of the model's" in result.table["reason"][0]) == (verdict, is_remarked)


def test_paths_keep_working_and_no_shell_is_used(cli):
    Path("my code").mkdir()
    Path("my code/__main__.py").write_text(NUMPY_SOLVER.read_text())
    Path("model.json").write_text("not this one")
    for words in (["my code/__main__.py", "model.json"], ["my code", ";", "touch", "$PWD/made"]):
        assert cli("verify", "--command", shlex.join([sys.executable, *words]), "held").status == 0
    assert sorted(path.name for path in Path().iterdir()) == ["model.json", "my code"]


def test_out_keeps_every_level_and_never_replaces_a_users_file(cli, refuses):
    arguments = [
        "verify",
        "--command",
        shlex.join([sys.executable, str(NUMPY_SOLVER)]),
        "film",
        "--out",
        "o",
    ]
    assert [cli(*arguments).status for _ in range(2)] == [0, 0]
    kept = {path.name for path in Path("o/film/level-2").iterdir()}
    assert kept == {"model.json", "mesh.msh", "solver.log", "result.csv"}
    assert "Scorecard" in Path("o/report.html").read_text()

    Path("o/film/level-0/model.json").write_text("edited")
    refuses(arguments, "model.json", "--force")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["verify"], ["name a solver"]),
        (["verify", "calculx"], ["calculix"]),
        (["verify", "calculix"], ["apt install calculix-ccx"]),
        (["verify", "openfoam"], ["apt install openfoam"]),
        (["verify", "--command", "no-such-program x"], ["no-such-program"]),
        (["verify", "--command", "a 'b"], ["quotation"]),
        (["verify", "calculix", "--command", "x"], ["not both"]),
        (["verify", "scikit-fem", "flim"], ["film"]),
        (["verify", "scikit-fem", "--degree", 3], ["degree"]),
        (["verify", "scikit-fem", "--timeout", "nan"], ["timeout"]),
        (["verify", "scikit-fem", "--time", -1], ["time"]),
        (["verify", "scikit-fem", "melt", "--time", 1e6], ["end_time"]),
        (["verify", "scikit-fem", "melt", "--time", "inf"], ["steady"]),
        (["model", "quench", "--for", "json", "--set", "inner.film=1-t", "-o", "o"], ["0 or more"]),
        (["model", "film", "--for", "ansys", "-o", "o"], ["calculix"]),
        (["model", "radiation", "--for", "openfoam", "-o", "o"], ["radiation"]),
        (["model", "plate", "--for", "openfoam", "-o", "o"], ["surface-in-T"]),
        (["model", "film", "--for", "json", "--level", 99, "-o", "o"], ["level"]),
    ],
)
def test_bad_input_is_refused(refuses, monkeypatch, arguments, words):
    monkeypatch.setenv("PATH", "")
    refuses(arguments, *words)
    assert not list(Path().iterdir())
