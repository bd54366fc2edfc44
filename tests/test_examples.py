import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

import heatproof

EXAMPLE = str(Path(__file__).parents[1] / "examples" / "check_your_solver.py")


def test_the_example_passes_its_solver_and_fails_its_mistake(capsys):
    names = runpy.run_path(EXAMPLE, run_name="__main__")
    printed = capsys.readouterr().out
    assert re.findall(r"^(\w+): Order", printed, re.MULTILINE) == ["pass", "fail"]
    assert "The error stalls" in printed
    names["test_the_solver_converges"]()


def test_the_differences_on_a_block_pass_and_their_wrong_film_is_named(capsys):
    runpy.run_path(str(Path(EXAMPLE).with_name("block_differences.py")), run_name="__main__")
    printed = capsys.readouterr().out
    assert re.findall(r"^(\w+): Order", printed, re.MULTILINE) == ["pass", "fail"]
    assert "y_max.film were 2.0 % higher" in printed


@pytest.mark.parametrize(
    ("example", "tests"),
    [("grid_solver.py", ["3-d-heat-flow"]), ("mesh_free_solver.py", ["advection"])],
)
def test_the_solvers_that_bring_their_own_points_pass(example, tests):
    command = shlex.join([sys.executable, str(Path(EXAMPLE).with_name(example))])
    assert heatproof.verify(*tests, command=command, cells="grid", can="all").verdict == "pass"
